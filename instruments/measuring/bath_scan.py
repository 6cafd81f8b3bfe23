"""Takes a bath through its set points, unattended (NIST SP 260-134 section 12)."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import partial
from statistics import linear_regression

from django.utils import timezone

from instruments.drivers.errors import InstrumentError
from instruments.measuring.claims import Claim
from instruments.measuring.scan_log import stage_in_hand
from instruments.measuring.unattended import UnattendedScan, Window, interleaved
from instruments.models import Scan
from instruments.types.scans import ComparisonResult
from thermometry.by_comparison.curves import Curve

NEAR_C = 5.0  # how near the bath must be to its set point, by the reference thermometer
_LOOKS_PER_WINDOW = 10


class BathScan(UnattendedScan):
    def __init__(self, claim: Claim[Scan], stack: ExitStack) -> None:
        self.plan = claim.row.comparison_plan
        super().__init__(claim, stack, self.plan["emf"])
        self.curve = Curve(**self.plan["standards"]["reference"]["curve"])

    def results(self) -> Iterator[ComparisonResult]:
        for set_point_c in self.plan["set_points_c"][stage_in_hand(self.claim.row) :]:
            yield self.take_stage(set_point_c, partial(self._compare, set_point_c))

    def leave(self) -> None:
        """The bath is not left hot or cold."""
        with suppress(InstrumentError):
            self.controller.set_temperature(self.plan["rest_c"])

    def _compare(self, set_point_c: float, deadline: float) -> ComparisonResult:
        plan = self.plan
        self._wait_until_stable(set_point_c, deadline)
        self.claim.say(f"Reading at {set_point_c:g} °C.")
        probes = [probe for probe in plan["probes"] if set_point_c in probe["set_points_c"]]
        rows = interleaved(self.read, plan["reference"], probes * plan["repeats"])
        return {"set_point_c": set_point_c, "day": str(timezone.localdate()), "rows": rows}

    def _wait_until_stable(self, set_point_c: float, deadline: float) -> None:
        plan = self.plan
        window = Window(plan["window_min"], least_count=4)
        going_to = f"Going to {set_point_c:g} °C"
        for reading in self.approach(plan["reference"], window, going_to, deadline):
            t90_c = self._temperature_c(reading.value)
            if abs(t90_c - set_point_c) <= NEAR_C:
                window.add(reading.at_s / self.minute_s, t90_c)
            else:
                window.clear()
            message = f"{going_to}: it is at {t90_c:.3f} °C."
            if window.is_full:
                drift_mk_per_min, band_mk = _drift_and_band(window)
                if abs(drift_mk_per_min) <= plan["drift_mk_per_min"] and band_mk <= plan["band_mk"]:
                    return
                message += f" It drifts by {drift_mk_per_min:.2f} mK/min, within {band_mk:.1f} mK."
            self.claim.say(message)
            self.claim.wait(plan["window_min"] / _LOOKS_PER_WINDOW * self.minute_s)
        raise InstrumentError(
            f"the bath was not stable at {set_point_c:g} °C within {plan['longest_wait_h']:g} h. "
            "Is the reference thermometer in it?"
        )

    def _temperature_c(self, reading: float) -> float:
        curve = self.curve
        try:
            return curve.temperature_c(curve.from_zero(reading, self.plan["junction_c"]))
        except ValueError as error:
            low_c, high_c = curve.range_c
            # On its way from the room, the reference may be outside its own range.
            if curve.is_resistance and 0.1 < reading / curve.reading(high_c) < 5:
                is_below = reading < curve.reading(low_c)
                return low_c - 2 * NEAR_C if is_below else high_c + 2 * NEAR_C
            raise InstrumentError(f"this is not the reference thermometer: {error}") from None


def _drift_and_band(window: Window) -> tuple[float, float]:
    """The slope of the best line in mK/min, and the furthest distance from that line in mK."""
    minutes = window.minutes
    slope, level_c = linear_regression(minutes, window.values)
    furthest_k = max(
        abs(t90_c - level_c - slope * minute)
        for minute, t90_c in zip(minutes, window.values, strict=True)
    )
    return 1000 * slope, 1000 * furthest_k
