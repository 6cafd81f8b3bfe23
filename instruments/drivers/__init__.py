"""Instrument drivers, over PyVISA. None has met real hardware. They need no Django."""

from typing import Any

from instruments.drivers.asl_f18 import AslF18
from instruments.drivers.asl_f900 import AslF900
from instruments.drivers.base import Driver
from instruments.drivers.eurotherm import Eurotherm
from instruments.drivers.fluke_1502 import Fluke1502
from instruments.drivers.fluke_1504 import Fluke1504
from instruments.drivers.fluke_1594 import Fluke1594
from instruments.drivers.fluke_hart import FlukeHart
from instruments.drivers.hp_3458a import Hp3458A
from instruments.drivers.hp_3488a import Hp3488A
from instruments.drivers.hp_3495a import Hp3495A
from instruments.drivers.isotech_microk import IsotechMicroK
from instruments.drivers.isotech_millik import IsotechMilliK
from instruments.drivers.keysight_34420a import Keysight34420A
from instruments.drivers.keysight_34970a import Keysight34970A
from instruments.drivers.lakeshore_336 import LakeShore336

__all__ = ["DRIVERS"]

# The keys are stored with each instrument, so they never change.
DRIVERS: dict[str, type[Driver[Any]]] = {
    "asl-f18": AslF18,
    "asl-f900": AslF900,
    "isotech-microk": IsotechMicroK,
    "isotech-millik": IsotechMilliK,
    "fluke-1594": Fluke1594,
    "fluke-1502": Fluke1502,
    "fluke-1504": Fluke1504,
    "hp-3488a": Hp3488A,
    "hp-3495a": Hp3495A,
    "keysight-34970a": Keysight34970A,
    "hp-3458a": Hp3458A,
    "keysight-34420a": Keysight34420A,
    "fluke-hart": FlukeHart,
    "eurotherm": Eurotherm,
    "lakeshore-336": LakeShore336,
}
