from instruments.drivers.base import BridgeSetup
from instruments.drivers.errors import UnsupportedError
from instruments.drivers.fluke_1502 import Fluke1502


class Fluke1504(Fluke1502):
    """The thermistor model. Configure it with a current of 0, for its own."""

    model = "Fluke 1504"
    identity_form = r"(HART|FLUKE),1504,.*"

    def _current_ma(self, asked_ma: float) -> float:
        if asked_ma:
            raise UnsupportedError("it chooses its own current, for a thermistor")
        return 0.0

    def _apply(self, setup: BridgeSetup) -> None:
        self._send("FI=0")
