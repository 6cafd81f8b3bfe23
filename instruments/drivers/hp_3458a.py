from collections.abc import Sequence
from dataclasses import dataclass

from instruments.drivers import settings
from instruments.drivers.base import Sample, Voltmeter
from instruments.drivers.errors import InstrumentError
from instruments.drivers.settings import LinkSettings


@dataclass(frozen=True)
class Hp3458Settings(LinkSettings):
    timeout_s: float = settings.timeout(15.0)


class Hp3458A(Voltmeter[Hp3458Settings]):
    model = "HP 3458A"
    evidence = "Manual pages and public drivers. Its overload value is unconfirmed."
    Settings = Hp3458Settings
    identity_query = "ID?"
    identity_form = r"HP ?3458A"

    def _greeting(self) -> Sequence[str]:
        # It runs freely after power-up.
        return ["END ALWAYS", "TARM HOLD"]

    def _apply(self, range_v: float, power_line_cycles: float) -> None:
        self._send("PRESET NORM", "TARM HOLD", "OFORMAT ASCII", f"DCV {range_v:g}", "TRIG AUTO")
        self._send(f"NPLC {power_line_cycles:g}", "AZERO ON", "NRDGS 1,AUTO", "MEM OFF")
        error = self._ask("ERRSTR?", r"(\d+),.*")
        if int(error[1]):
            raise InstrumentError(f"it reports {error[0]}")

    def _read(self) -> Sample:
        return self._ask_sample("TARM SGL,1", "V", r"([+-]?\d+\.?\d*E[+-]\d\d)")
