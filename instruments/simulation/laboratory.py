"""The simulated instruments, wired to one world and served together."""

from typing import Self

from instruments.simulation.devices import bridges, controllers, scanners, voltmeters
from instruments.simulation.wire import Wire
from instruments.simulation.world import World

DEMONSTRATION_SPEED = 50
# Nothing in an anneal depends on the clock's rate, so the visitor need not wait ten minutes.
DEMONSTRATION_ANNEALING_SPEED = 400


class SimulatedLaboratory:
    def __init__(self, speed: float = 1.0, seed: int = 1990) -> None:
        world = World(speed, seed)
        self.world = world
        hp_3488a = scanners.Hp3488A(world)
        hp_3495a = scanners.Hp3495A(world)
        keysight_34970a = scanners.Keysight34970A(world)
        thermocouple_scanner = scanners.ThermocoupleScanner(world)
        devices = {
            "f900": bridges.AslF900(world, hp_3488a),
            "3488a": hp_3488a,
            "f18": bridges.AslF18(world, hp_3495a),
            "3495a": hp_3495a,
            "1502a": bridges.Fluke1502(world, keysight_34970a),
            "34970a": keysight_34970a,
            "microk": bridges.IsotechMicroK(world),
            "millik": bridges.IsotechMilliK(world),
            "1594a": bridges.Fluke1594(world),
            "1504": bridges.Fluke1504(world),
            "3458a": voltmeters.Hp3458A(world, thermocouple_scanner),
            "thermocouple scanner": thermocouple_scanner,
            "34420a": voltmeters.Keysight34420A(world),
            "9116a": controllers.FlukeHart(world, "annealing furnace"),
            "comparison bath": controllers.FlukeHart(world, "comparison bath"),
            "eurotherm": controllers.Eurotherm(world, "high-temperature furnace"),
            "336": controllers.LakeShore336(world, "cryostat"),
        }
        self.wires = {name: Wire(device) for name, device in devices.items()}

    @classmethod
    def for_demonstration(cls) -> Self:
        laboratory = cls(DEMONSTRATION_SPEED)
        for name in ("annealing furnace", "high-temperature furnace"):
            furnace = laboratory.world.furnaces[name]
            furnace.pace = DEMONSTRATION_ANNEALING_SPEED / DEMONSTRATION_SPEED
        return laboratory

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for wire in self.wires.values():
            wire.server.shutdown()
            wire.server.server_close()

    def instruments(self) -> list[dict[str, str]]:
        return [
            {"name": name, "model": wire.device.model, "address": wire.address}
            for name, wire in self.wires.items()
        ]
