"""Each driver against its simulator, over loopback."""

import math
from statistics import fmean

import pytest

from instruments.drivers import DRIVERS
from instruments.drivers.base import BridgeSetup
from instruments.drivers.errors import (
    BadReplyError,
    InstrumentError,
    LinkError,
    OverloadError,
    UnsupportedError,
)
from tests import published
from tests.live.server import wait_for

STANDARD_OHM = 100.000_42
# For ports 1 and 2: the bridge, its scanner and their channels; then what a ratio is of, and the
# noise or resolution in Ω.
CHAINS = {
    "f900": ("3488a", {1: [100, 202], 2: [101, 202]}, STANDARD_OHM, 4e-7),
    "f18": ("3495a", {1: [0, 12], 2: [1, 12]}, STANDARD_OHM, 5e-6),
    "1502a": ("34970a", {1: [101], 2: [102]}, 1, 5e-4),
    "microk": (None, {1: 10, 2: 11}, 100, 2e-6),
    "millik": (None, {1: 1, 2: 2}, 1, 2e-5),
    "1594a": (None, {1: 1, 2: 2}, 100, 5e-6),
}


def connect_port(bench, name, bridge, port, current_ma=1.0):
    scanner, channels, _, _ = CHAINS[name]
    if scanner:
        if not hasattr(bridge, "scanner"):
            bridge.scanner = bench.driver(scanner)
        bridge.scanner.select(channels[port])
        # A 3495A does not say when it has switched.
        wait_for(lambda: bench.wires[scanner].device.closed == set(channels[port]), "the relays")
    return bridge.configure(BridgeSetup(current_ma, 100, channel=1 if scanner else channels[port]))


def settled_ohm(name, bridge):
    values = [each.value for each in (bridge.read() for _ in range(16)) if each.balanced]
    return fmean(values[-6:]) * CHAINS[name][2]


def expected_ohm(thermometer, point, head_mk, current_ma):
    """From the thermometer's hidden constants, by the tests' own ITS-90."""
    t90_k = published.T90_K[point]
    tpw_power_mw = current_ma**2 * thermometer.r_tpw_ohm / 1000
    heating_mk = tpw_power_mw * (45 * published.wr(t90_k) + 0.1 / 0.0255)
    hidden = {"a8": thermometer.a, "b8": thermometer.b}
    return thermometer.r_tpw_ohm * published.w_at(hidden, t90_k + (head_mk + heating_mk) / 1000)


def test_every_driver_has_a_simulator_and_passes_its_connection_test(bench):
    assert {each["model"] for each in bench.instruments()} == {d.model for d in DRIVERS.values()}
    for name in bench.wires:
        assert bench.driver(name).test()
    assert bench.wires["f900"].device.on_line is False


@pytest.mark.parametrize("name", CHAINS)
def test_a_bridge_reads_the_thermometer_on_the_chosen_port(bench, name):
    first, second = bench.put("SPRT-1", "Zn"), bench.put("SPRT-2", "Sn")
    bridge, tolerance_ohm = bench.driver(name), 2 * CHAINS[name][3]
    for port, expected in (
        (1, expected_ohm(first, "Zn", 18 * 0.027, 1)),
        (2, expected_ohm(second, "Sn", 18 * 0.022, 1)),
    ):
        connect_port(bench, name, bridge, port)
        assert settled_ohm(name, bridge) == pytest.approx(expected, abs=tolerance_ohm)
    sample = bridge.read()
    assert bridge.value_in(sample.text) == sample.value


@pytest.mark.parametrize("name", ["f900", "f18", "microk", "millik"])
def test_the_second_current_really_flows(bench, name):
    thermometer, bridge = bench.put("SPRT-1", "Zn"), bench.driver(name)
    connect_port(bench, name, bridge, 1)
    current_ma = connect_port(bench, name, bridge, 1, 1.414)
    assert current_ma == (1.414 if name == "microk" else math.sqrt(2))
    expected = expected_ohm(thermometer, "Zn", 18 * 0.027, current_ma)
    assert settled_ohm(name, bridge) == pytest.approx(expected, abs=2 * CHAINS[name][3])


@pytest.mark.parametrize(
    ("asked_ma", "command"),
    [(1, "C3"), (1.414, "C13"), (2, "C4"), (5, "C5"), (7.07, "C15"), (14.14, "C16"), (20, "C7")],
)
def test_the_currents_of_section_4_4_on_an_asl_bridge(bench, asked_ma, command):
    bridge = bench.driver("f18")
    bridge.configure(BridgeSetup(asked_ma, 1.1, reference_ohm=1))
    assert {("sent", command), ("sent", "SRC0")} <= set(bridge.link.exchange)


def test_a_forced_rebalance_comes_from_each_side_in_turn(bench):
    bench.put("SPRT-1", "TPW")
    bridge = bench.driver("f900")
    connect_port(bench, "f900", bridge, 1)
    letters = []
    for _ in range(2):
        settled_ohm("f900", bridge)
        bridge.rebalance()
        sample = bridge.read()
        letters.append((sample.text[-1], sample.balanced))
    assert letters == [("L", False), ("H", False)]


@pytest.mark.parametrize(
    ("name", "setup", "cause"),
    [
        ("f18", BridgeSetup(3, 100), "no current of 3 mA"),
        ("f18", BridgeSetup(1, 90, reference_ohm=10), "past the ratio of 1.3"),
        ("microk", BridgeSetup(20, 1), "the most is 10 mA"),
        ("microk", BridgeSetup(1, 50, reference_ohm=50), "no internal standard"),
        ("millik", BridgeSetup(2, 100), "only 1, 1.414 mA"),
        ("1594a", BridgeSetup(1.414, 100), "set at the panel, to 1 mA"),
        ("1504", BridgeSetup(1, 100), "its own current"),
    ],
)
def test_a_setup_that_the_bridge_lacks_leaves_it_unusable(bench, name, setup, cause):
    bridge = bench.driver(name)
    with pytest.raises(UnsupportedError, match=cause):
        bridge.configure(setup)
    with pytest.raises(InstrumentError, match="not been configured"):
        bridge.read()


@pytest.mark.parametrize("fault", ["overload", "open lead"])
@pytest.mark.parametrize("name", CHAINS)
def test_no_number_comes_from_an_open_or_overloaded_input(bench, name, fault):
    thermometer, bridge = bench.put("SPRT-1", "TPW"), bench.driver(name)
    connect_port(bench, name, bridge, 1)
    thermometer.open_lead = fault == "open lead"
    bench.wires[name].device.overloaded = fault == "overload"
    with pytest.raises(OverloadError):
        bridge.read()


@pytest.mark.parametrize(("name", "absent"), [("3488a", 310), ("34970a", 201), ("3495a", 80)])
def test_a_scanner_opens_everything_and_refuses_a_channel_that_it_lacks(bench, name, absent):
    scanner, device = bench.driver(name), bench.wires[name].device
    for channels in ([device.first_port], []):
        scanner.select(channels)
        wait_for(lambda channels=channels: device.closed == set(channels), "the relays")
    with pytest.raises(InstrumentError, match=str(absent)):
        scanner.select([absent])


@pytest.mark.parametrize("name", ["3458a", "34420a"])
def test_voltmeters(bench, name):
    voltmeter = bench.driver(name)
    voltmeter.configure(0.1, 10)
    for emf_v in (0.016_120_49, -0.000_25):
        bench.world.emf_v = emf_v
        sample = voltmeter.read()
        assert voltmeter.value_in(sample.text) == sample.value == pytest.approx(emf_v, abs=5e-8)
    bench.world.emf_v = 0.5
    with pytest.raises(OverloadError):
        voltmeter.read()


@pytest.mark.parametrize(
    ("name", "settings", "furnace", "target_c"),
    [
        ("9116a", {}, "annealing furnace", 675),
        ("eurotherm", {}, "high-temperature furnace", 975),
        ("eurotherm", {"number_form": "integer"}, "high-temperature furnace", 975),
        ("336", {}, "cryostat", -250),
    ],
)
def test_a_controller_ramps_and_refuses(bench, name, settings, furnace, target_c):
    controller, place = bench.driver(name, **settings), bench.world.furnaces[furnace]
    start_c = controller.read_temperature().value
    bench.world.speed = 1e-9  # stop the clock
    controller.set_temperature(target_c, 2.0)
    bench.world.advance(20 * 60)
    # 40 K in 20 minutes, less the furnace's lag of about 2 minutes.
    assert abs(controller.read_temperature().value - start_c) == pytest.approx(36.3, abs=0.5)
    controller.set_temperature(target_c)
    bench.world.advance(3600)
    assert controller.read_temperature().value == pytest.approx(target_c, abs=0.05)
    with pytest.raises(InstrumentError):
        controller.set_temperature(1500)
    with pytest.raises(InstrumentError):
        controller.set_temperature(start_c, 3200)
    assert place.setpoint_c == pytest.approx(target_c)


def test_a_furnace_showing_fahrenheit_is_not_set(bench):
    bench.wires["9116a"].device.unit = "F"
    with pytest.raises(BadReplyError, match=r"887\.00 F"):
        bench.driver("9116a").set_temperature(675)
    assert bench.world.furnaces["annealing furnace"].setpoint_c == 475


@pytest.mark.parametrize(
    ("name", "settings", "furnace"),
    [("336", {}, "cryostat"), ("eurotherm", {"has_break_flag": True}, "high-temperature furnace")],
)
def test_a_broken_control_sensor(bench, name, settings, furnace):
    bench.world.furnaces[furnace].sensor_broken = True
    with pytest.raises(OverloadError):
        bench.driver(name, **settings).read_temperature()


def test_modbus_frames_and_sparing_the_controllers_memory(bench):
    place = bench.world.furnaces["high-temperature furnace"]
    place.offset_c = 231.928 - 475
    controller = bench.driver("eurotherm")
    assert controller.read_temperature().value == pytest.approx(231.928, abs=1e-4)
    assert list(controller.link.exchange)[-2:] == [
        ("sent", "01 03 80 02 00 02 4c 0b"),
        ("received", "01 03 04 43 67 ed 91 d2 94"),
    ]
    for _ in range(3):
        controller.set_temperature(675, 5)
    assert bench.wires["eurotherm"].device.writes == 2
    with pytest.raises(BadReplyError, match="check the form of numbers"):
        bench.driver(
            "eurotherm", number_form="float, low word first", timeout_s=2
        ).read_temperature()
    with pytest.raises(LinkError):
        bench.driver("eurotherm", unit=2, timeout_s=0.2).connect()


def test_the_oil_bath_through_a_thermistor_readout(bench):
    readout = bench.driver("1504")
    bench.world.furnaces["oil bath"].offset_c = 0.05
    assert readout.read_temperature().value == pytest.approx(25.05, abs=0.003)
