"""After any fault of the link: an error, and then the right channel's value."""

import contextlib
import os
import socket
import threading
import time
import tty

import pytest

from instruments.drivers.base import BridgeSetup
from instruments.drivers.errors import BadReplyError, InstrumentError, LinkError
from instruments.drivers.isotech_microk import IsotechMicroK
from instruments.simulation import wire
from tests.instruments.test_drivers import CHAINS, connect_port, settled_ohm

pytestmark = pytest.mark.slow

TIMEOUT_S = 0.6


def retrying(call):
    """A busy machine may add a timeout of its own. That is harmless; a wrong value is not."""
    for _ in range(20):
        with contextlib.suppress(LinkError, BadReplyError):
            return call()
    return call()


def strike(bench, name, fault, call):
    bench.wires[name].late_s = 1.5 * TIMEOUT_S
    bench.wires[name].set_fault(fault)
    with pytest.raises((LinkError, BadReplyError)):
        call()


@pytest.mark.parametrize("fault", wire.LINK_FAULTS)
@pytest.mark.parametrize("name", CHAINS)
def test_bridges(bench, name, fault):
    zinc, water = bench.put("SPRT-1", "Zn"), bench.put("SPRT-2", "TPW")
    bridge = bench.driver(name, timeout_s=TIMEOUT_S)
    retrying(lambda: connect_port(bench, name, bridge, 1))
    if name == "1594a":
        retrying(bridge.read)
    strike(bench, name, fault, bridge.read)
    assert retrying(lambda: settled_ohm(name, bridge)) / zinc.r_tpw_ohm == pytest.approx(
        2.5687, 1e-3
    )
    retrying(lambda: connect_port(bench, name, bridge, 2))
    assert retrying(lambda: settled_ohm(name, bridge)) == pytest.approx(water.r_tpw_ohm, 1e-4)


@contextlib.contextmanager
def serial_port(served):
    """A pseudo-terminal. Unlike a socket's, its late replies survive reopening."""
    near, far = os.openpty()
    tty.setraw(far)

    def converse():
        with contextlib.suppress(OSError):
            served.converse(lambda: os.read(near, 1024), lambda data: os.write(near, data))

    thread = threading.Thread(target=converse, daemon=True)
    thread.start()
    try:
        yield f"ASRL{os.ttyname(far)}::INSTR"
    finally:
        os.close(far)


@pytest.mark.parametrize("fault", ["silence", "late", "cut", "garbage"])
def test_on_a_serial_line_the_very_next_reading_is_of_the_new_channel(bench, fault):
    bench.put("SPRT-1", "Zn")
    water = bench.put("SPRT-2", "TPW")
    with serial_port(bench.wires["microk"]) as address:
        bridge = bench.driver("microk", address, timeout_s=TIMEOUT_S)
        retrying(lambda: bridge.configure(BridgeSetup(1, 100, channel=10)))
        strike(bench, "microk", fault, bridge.read)
        retrying(lambda: bridge.configure(BridgeSetup(1, 100, channel=11)))
        assert 100 * retrying(bridge.read).value == pytest.approx(water.r_tpw_ohm, 1e-4)


@pytest.mark.parametrize("fault", ["silence", "late", "cut", "garbage"])
@pytest.mark.parametrize(
    ("name", "setpoint_c"), [("9116a", 475), ("eurotherm", 475), ("336", -196)]
)
def test_a_late_temperature_is_never_taken_for_a_setpoint(bench, name, setpoint_c, fault):
    bench.wires[name].device.furnace.offset_c = 20
    with serial_port(bench.wires[name]) as address:
        controller = bench.driver(name, address, timeout_s=TIMEOUT_S, framing="8N1")
        retrying(controller.connect)
        strike(bench, name, fault, controller.read_temperature)
        assert retrying(controller.read_setpoint).value == pytest.approx(setpoint_c)


def test_a_bridge_that_lost_its_settings_gets_them_again(bench):
    bench.put("SPRT-1", "TPW")
    bridge, device = bench.driver("f900", timeout_s=TIMEOUT_S), bench.wires["f900"].device
    retrying(lambda: connect_port(bench, "f900", bridge, 1, 2.0))
    strike(bench, "f900", "drop", bridge.read)
    device.on_line, device.current_ma = False, 1.0
    retrying(bridge.read)
    assert device.current_ma == 2


def test_nothing_there():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"TCPIP::127.0.0.1::{unused.getsockname()[1]}::SOCKET"
        with IsotechMicroK(address) as bridge, pytest.raises(LinkError, match="refused"):
            bridge.connect()


def test_another_instrument_there(bench):
    bridge = bench.driver("microk", bench.wires["34420a"].address, timeout_s=2)
    with pytest.raises(BadReplyError, match="no Isotech microK: it answered 'HEWLETT"):
        bridge.connect()


def test_a_trickle_without_end_does_not_hold_a_read_open():
    def trickle(connection):
        for _ in range(3000):
            connection.sendall(b"1")
            time.sleep(0.05)

    server = wire.listen(trickle)
    address = f"TCPIP::127.0.0.1::{server.server_address[1]}::SOCKET"
    with server, IsotechMicroK(address, timeout_s=0.3) as bridge:
        with pytest.raises(InstrumentError, match=r"no whole reply within 0\.3 s"):
            bridge.connect()
        server.shutdown()
