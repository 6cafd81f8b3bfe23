import math
from dataclasses import dataclass

from instruments.drivers import settings
from instruments.drivers.base import Bridge, BridgeSetup, Sample
from instruments.drivers.currents import matching_ma
from instruments.drivers.errors import OverloadError, UnsupportedError
from instruments.drivers.settings import LinkSettings, setting

_SOURCE_CODES = {1: 0, 10: 1, 100: 2}  # by source impedance in ohms
_UPSET = 2e-5  # a change of ratio so large that the bridge must search again


@dataclass(frozen=True)
class F18Settings(LinkSettings):
    timeout_s: float = settings.timeout(15.0)
    pause_s: float = settings.pause(1.5)
    line_ending: str = settings.line_ending("CR LF")
    currents_ma: tuple[float, ...] = setting(
        (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0),
        "Currents of the codes C0, C1, … (mA)",
        "C10, C11, … are these times √2.",
    )
    gain_code: int = setting(5, "Gain code", "n gives 10ⁿ.", between=(0, 9))
    bandwidth_code: int | None = setting(
        0, "Bandwidth code", "Leave it empty to keep the bridge's own.", between=(0, 9)
    )
    frequency_code: int = setting(0, "Frequency code", "0 is low, 1 is high.", between=(0, 1))
    decimals: int = setting(7, "Decimals in a loaded ratio", between=(6, 10))
    asks_for_ratio: bool = setting(True, "Send ? before each read")


class AslF18(Bridge[F18Settings]):
    model = "ASL F18"
    evidence = "One laboratory's public driver. The width of a reading is unconfirmed."
    Settings = F18Settings
    # It has no identity. Its settings come as a record of fixed length, unlike any reading.
    identity_query = "Q"
    identity_form = r".{40,72}"

    _last_ratio = 0.5
    _upset = _UPSET

    def rebalance(self) -> None:
        # It starts from above and from below by turns, so that any bias of the approach cancels.
        self._upset = -self._upset
        ratio = min(max(self._last_ratio + self._upset, 0), 1.299)
        with self._talking():
            self._send(f"P{ratio:.{self.settings.decimals}f}", "AU")

    def _codes(self) -> dict[float, int]:
        """By current in mA, the number of its C command."""
        plain = {current_ma: code for code, current_ma in enumerate(self.settings.currents_ma)}
        times_root_two = {
            current_ma * math.sqrt(2): code + 10 for current_ma, code in plain.items()
        }
        return plain | times_root_two

    def _current_ma(self, asked_ma: float) -> float:
        return matching_ma(asked_ma, list(self._codes()))

    def _apply(self, setup: BridgeSetup) -> None:
        if setup.largest_ohm >= 1.3 * setup.reference_ohm:
            raise UnsupportedError(
                f"{setup.largest_ohm:g} Ω is past the ratio of 1.3 to {setup.reference_ohm:g} Ω"
            )
        source_ohm = min(_SOURCE_CODES, key=lambda ohm: abs(math.log(ohm / setup.reference_ohm)))
        # The current comes first: going on line may have changed it.
        self._send("ONL", f"C{self._codes()[self._current_ma(setup.current_ma)]}")
        self._send("CHK0", "MET0", f"SRC{_SOURCE_CODES[source_ohm]}")
        self._send(f"FRQ{self.settings.frequency_code}", f"G{self.settings.gain_code}")
        if self.settings.bandwidth_code is not None:
            self._send(f"B{self.settings.bandwidth_code}")
        self._send("AU")

    def _read(self, setup: BridgeSetup) -> Sample:
        match = self._ask("?" if self.settings.asks_for_ratio else "", r"([+-]?\d\.\d+) ?([BLHE])")
        if match[2] == "E":
            raise OverloadError(
                f"the bridge reports an error: an open lead or overload ({match[0]})"
            )
        self._last_ratio = float(match[1])
        return Sample(self._last_ratio, "ratio", match[0], balanced=match[2] == "B")

    def _release(self) -> None:
        if self._setup:
            self._send("OFL")
