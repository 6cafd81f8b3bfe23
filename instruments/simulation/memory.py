"""Keeps the simulated world between starts, so that an annealed thermometer stays annealed."""

import json
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from instruments.simulation.world import World

_SAVED_EVERY_S = 5


@contextmanager
def kept_in(file: Path, world: World) -> Iterator[None]:
    """Load the world, and save it at the end and every few seconds, in case of a kill."""
    if file.exists():
        _load(file, world)
    ended = threading.Event()

    def keep_saving() -> None:
        while not ended.wait(_SAVED_EVERY_S):
            _save(file, world)

    saver = threading.Thread(target=keep_saving, daemon=True)
    saver.start()
    try:
        yield
    finally:
        ended.set()
        saver.join()
        _save(file, world)


def _save(file: Path, world: World) -> None:
    with world.lock:
        world.catch_up()
        state = {
            "saved_at_s": time.time(),
            "setpoints_c": {name: furnace.setpoint_c for name, furnace in world.furnaces.items()},
            "thermometers": {
                name: {"place": thermometer.place, "strain_mk": thermometer.strain_mk}
                for name, thermometer in world.thermometers.items()
            },
        }
    unfinished = file.with_suffix(".unfinished")
    unfinished.write_text(json.dumps(state))
    unfinished.replace(file)


def _load(file: Path, world: World) -> None:
    state = json.loads(file.read_text())
    with world.lock:
        for name, setpoint_c in state["setpoints_c"].items():
            world.furnaces[name] = replace(world.furnaces[name], setpoint_c=setpoint_c)
        for name, saved in state["thermometers"].items():
            world.move(name, saved["place"])
            world.thermometers[name].strain_mk = saved["strain_mk"]
        # A furnace goes on heating while no computer watches it.
        world.advance(max(time.time() - state["saved_at_s"], 0) * world.speed)
