import json
import subprocess

import pytest

from instruments.drivers.fluke_1504 import Fluke1504
from instruments.simulation import console, memory
from instruments.simulation.laboratory import SimulatedLaboratory
from instruments.simulation.platinum import pure_ratio
from instruments.simulation.world import World
from tests import published
from tests.live.server import PATIENCE_S, command


@pytest.fixture
def simulated():
    with SimulatedLaboratory(speed=1e-9) as laboratory:
        yield laboratory


def do(laboratory, *lines):
    for line in lines:
        assert console.obey(laboratory, line) == "Done."


def at_water_point_mk(laboratory):
    """SPRT-1 at zero power, against its unstrained self."""
    do(laboratory, "move SPRT-1 TPW", "wait 1")
    ratio = (
        laboratory.world.resistance_ohm([1], 0) / laboratory.world.thermometers["SPRT-1"].r_tpw_ohm
    )
    return (ratio - 1) / 3.9885e-6


@pytest.mark.parametrize("point", published.DEFINED)
def test_its_own_scale_has_the_published_ratios(point):
    t90_k, wr = published.DEFINED[point]
    assert pure_ratio(t90_k) == pytest.approx(wr, abs=5e-9)


def test_strain_anneals_out_at_475_and_not_at_room_temperature(simulated):
    simulated.world.thermometers["SPRT-1"].strain_mk = 2.0
    do(simulated, "wait 100")
    head_mk = 30 * -0.0073
    assert at_water_point_mk(simulated) == pytest.approx(2 + head_mk, abs=0.02)
    do(simulated, "move SPRT-1 'annealing furnace'", "wait 8")
    assert at_water_point_mk(simulated) == pytest.approx(head_mk, abs=0.02)


@pytest.mark.parametrize(("flaw", "sign"), [("unstable", 1), ("wet", -1)])
def test_flaws_show_at_the_water_point(simulated, flaw, sign):
    sound_mk = at_water_point_mk(simulated)
    do(simulated, f"flaw SPRT-1 {flaw} on")
    assert sign * (at_water_point_mk(simulated) - sound_mk) >= 0.5


def test_a_plateau_sags_ends_and_can_be_realized_again(simulated):
    cell, depressions_mk = simulated.world.cells["Sn"], []
    for line in ("wait 0", "wait 9", "wait 10", "realize Sn"):
        do(simulated, line)
        depressions_mk.append(1000 * (505.078 - cell.temperature_k()) + 18 * 0.022)
    assert depressions_mk == pytest.approx([0.005, 0.01, 500, 0.005], abs=1e-6)


def test_a_warm_oil_bath_moves_the_resistors(simulated):
    do(simulated, "warm 'oil bath' 0.5")
    assert simulated.world.reference_ohm([100]) == pytest.approx(100.00042 * (1 + 1e-6), abs=1e-9)


@pytest.mark.parametrize(
    "line", ["move SPRT-9 Zn", "move SPRT-1 Pb", "wait nan", "fault f18 x", "'"]
)
def test_bad_lines(simulated, line):
    with pytest.raises(ValueError, match=r"there is no|not between|quotation"):
        console.obey(simulated, line)


def test_the_command():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command("simulate", "--json"), **pipes) as process:
        try:
            instruments = json.loads(process.stdout.readline())["instruments"]
            addresses = {each["model"]: each["address"] for each in instruments}
            assert all("::127.0.0.1::" in each for each in addresses.values())
            process.stdin.write("warm 'oil bath' 2\n")
            process.stdin.close()
            assert json.loads(process.stdout.readline()) == {"result": "Done."}
            with Fluke1504(addresses["Fluke 1504"], period_s=0) as readout:
                assert readout.read_temperature().value == pytest.approx(27, abs=0.003)
        finally:
            process.terminate()
        assert process.wait(PATIENCE_S) == 0


def test_the_world_is_kept_between_starts(tmp_path):
    file = tmp_path / "simulation.json"
    with memory.kept_in(file, first := World()):
        strain_mk = first.thermometers["SPRT-2"].strain_mk
        first.thermometers["SPRT-1"].strain_mk = 0.01
        first.furnaces["annealing furnace"].aim_at(500)
        first.move("SPRT-2", "annealing furnace")
    # Stopped for a day, with the furnace left on.
    saved = json.loads(file.read_text())
    file.write_text(json.dumps(saved | {"saved_at_s": saved["saved_at_s"] - 86400}))
    with memory.kept_in(file, second := World()):
        assert second.thermometers["SPRT-1"].strain_mk == pytest.approx(0.01, rel=1e-3)
        assert second.furnaces["annealing furnace"].temperature_c() == pytest.approx(500)
        assert (strain_mk > 0.5, second.thermometers["SPRT-2"].strain_mk < 1e-6) == (True, True)
