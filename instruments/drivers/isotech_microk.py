from dataclasses import dataclass

from instruments.drivers import settings
from instruments.drivers.base import Bridge, BridgeSetup, Sample
from instruments.drivers.errors import OverloadError, UnsupportedError
from instruments.drivers.settings import LinkSettings, setting

_INTERNAL_STANDARDS = {1.0: 201, 10.0: 202, 25.0: 203, 100.0: 204, 400.0: 205}  # ohms to channel


@dataclass(frozen=True)
class MicroKSettings(LinkSettings):
    timeout_s: float = settings.timeout(10.0)
    line_ending: str = settings.line_ending("CR LF")
    greatest_current_ma: float = setting(10.0, "Greatest current (mA)", between=(0.01, 100))


class IsotechMicroK(Bridge[MicroKSettings]):
    """Its inputs are channels 1 to 3, and a microsKanner's are 10 to 19."""

    model = "Isotech microK"
    evidence = "Manual pages, four public drivers and a real log. Its identity is unconfirmed."
    selects_input = True
    selects_reference = True
    Settings = MicroKSettings
    identity_form = r"(?i).*(micro ?K|isothermal).*"

    def _current_ma(self, asked_ma: float) -> float:
        if not 0 < asked_ma <= self.settings.greatest_current_ma:
            raise UnsupportedError(f"the most is {self.settings.greatest_current_ma:g} mA")
        return asked_ma

    def _apply(self, setup: BridgeSetup) -> None:
        # Every query carries its whole set-up, so this only checks that there is a reference.
        self._reference(setup)

    def _reference(self, setup: BridgeSetup) -> int:
        if channel := setup.reference_channel or _INTERNAL_STANDARDS.get(setup.reference_ohm):
            return channel
        raise UnsupportedError(f"it has no internal standard of {setup.reference_ohm:g} Ω")

    def _read(self, setup: BridgeSetup) -> Sample:
        range_ohm = max(setup.largest_ohm, setup.reference_ohm)
        sample = self._ask_sample(
            f"MEAS:RAT{setup.channel}:REF{self._reference(setup)}? "
            f"{range_ohm:g},{setup.current_ma:g}",
            "ratio",
            r"(-?\d\.\d+E[+-]\d{3})",
        )
        # What it sends for an open input is not known.
        if not 0 < sample.value * setup.reference_ohm <= 1.1 * range_ohm:
            raise OverloadError(f"{sample.text} is outside the range: an open lead or overload")
        return sample
