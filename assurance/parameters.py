"""The parameters of SP 250-81 Table 12, and a voltmeter's, with the limits that they start from."""

from collections.abc import Callable
from dataclasses import dataclass

from assurance.subjects import Subject
from instruments.models import Instrument
from thermometry import formatting
from thermometry.uncertainty import published

ELEMENTS = {
    "6.1": "Fixed-point cell",
    "6.2": "Furnace or bath",
    "6.3": "SPRT",
    "6.4": "Measurement system",
    "6.5": "Realization technique",
    "6.6": "Control artefacts",
    "6": "Check thermocouple (SP 260-134)",
    "5.2": "Voltmeter (SP 260-134)",
}
RATIO = "× 10⁻⁶"


@dataclass(frozen=True)
class Parameter:
    key: str
    section: str
    title: str
    kind: str  # of equipment
    figure: str  # what is measured, or for a review, what it looks at
    unit: str = ""
    example: float | Callable[[Subject], float] | None = None  # of a limit; a review has none
    months: int = 12
    is_minimum: bool = False
    applies: Callable[[Subject], bool] = lambda subject: True

    @property
    def element(self) -> str:
        return ELEMENTS[self.section[:3]]

    def example_limit(self, subject: Subject) -> float | None:
        return self.example(subject) if callable(self.example) else self.example

    def passes(self, value: float, limit: float) -> bool:
        # So that a value typed as the limit does not fail by a rounding of its last bit.
        margin = 1e-9 * limit
        return value >= limit - margin if self.is_minimum else abs(value) <= limit + margin

    def value_text(self, value: float | None) -> str:
        if value is None:
            return "–"
        digits = (
            formatting.significant(value, 3) if abs(value) >= 0.01 else formatting.fixed(value, 4)
        )
        return f"{digits} {self.unit}".strip()

    def limit_text(self, limit: float | None) -> str:
        if limit is None:
            return "–"
        return f"{'≥' if self.is_minimum else '≤'} {formatting.plain(limit)} {self.unit}".strip()


def _table_14(component: str, times: float = 2, least_mk: float = 0) -> Callable[[Subject], float]:
    def limit_mk(subject: Subject) -> float:
        point = "GaTP" if subject.point in ("Ga", "") else subject.point
        size_mk = next(
            c.size for c in published.cell_budget(point).components if c.name == component
        )
        return max(times * size_mk, least_mk)

    return limit_mk


def _is_open(cell: Subject) -> bool:
    return cell.row.pressure_kpa is not None


def _gives_ratio(bridge: Subject) -> bool:
    row = bridge.row
    return not isinstance(row, Instrument) or getattr(row.driver_class, "gives_ratio", False)


def _may_be_ac(bridge: Subject) -> bool:
    row = bridge.row
    return not isinstance(row, Instrument) or hasattr(row.driver_class.Settings, "frequency_code")


_P = Parameter
_REPEATABILITY = "Repeatability of the realization"
_SAME_DESIGN = "Whether cell and furnace are still those that were tested together"
# fmt: off
_ALL = (
    _P("purity", "6.1.1", "Sample purity", "cell", "Depression by impurities", "mK",
       _table_14("Chemical impurities"), 6),
    _P("repeatability", "6.1.2", "Phase transition repeatability", "cell",
       "Standard deviation of realizations", "mK", _table_14(_REPEATABILITY)),
    _P("pressure", "6.1.3", "Constant pressure", "cell",
       "Largest departure from the registered pressure", "kPa", 0.027, applies=_is_open),
    _P("seal", "6.1.3", "Constant pressure", "cell",
       "Whether the check SPRT and the cell itself show that it is still sealed",
       applies=lambda cell: not _is_open(cell)),
    _P("corrections", "6.1.4", "Cell corrections", "cell",
       "The corrections for head and gas pressure, and their uncertainties"),
    _P("design", "6.1.5", "Design and assembly", "cell", _SAME_DESIGN),
    _P("gradient", "6.2.1", "Vertical gradient", "furnace", "Range over the crucible's length",
       "mK", 10.0),
    _P("set_point", "6.2.2", "Set-point control", "furnace", "Half the range over 15 h or more",
       "mK", 10.0, 6),
    _P("interaction", "6.2.3", "Interaction with the cell", "furnace", _SAME_DESIGN),
    _P("heat_flux", "6.3.1", "Heat flux", "cell", "Departure from the head at 3 cm", "mK",
       _table_14("Heat flux", least_mk=0.02)),
    _P("depth", "6.3.2", "Immersion depth", "cell",
       "The depth, from the cell's dimensions and the sample's mass and density"),
    _P("self_heating", "6.3.3", "Self-heating", "sprt", "Range of the zero-power values", "mK",
       0.07),
    _P("stability", "6.3.4", "Stability", "sprt", "Change of R(TPW) since its last plateau", "mK",
       0.75),
    _P("wetness", "6.3.5", "Wetness", "sprt", "Worst of the three tests, over its bound", "", 1.0),
    _P("contamination", "6.3.6", "Contamination", "sprt", "Loss of W while R(TPW) rose", "mK",
       _table_14(_REPEATABILITY, 4, 0.2)),
    _P("light_piping", "6.3.7", "Light piping", "sprt", "Lights on, less lights off", "mK", 0.02),
    _P("bridge_repeatability", "6.4.1", "Repeatability", "bridge",
       "Peak to peak over 10 h or more", "µΩ", 4.0, 6),
    _P("non_linearity", "6.4.2", "Non-linearity", "bridge", "Standard deviation from linearity",
       RATIO, 0.04),
    _P("ratio_error", "6.4.3", "Ratio error", "bridge", "Error at a ratio of 1", RATIO, 0.04,
       applies=_gives_ratio),
    _P("ohm", "6.4.4", "Ohm", "resistor", "Error of the register's value, now or in a year",
       "µΩ/Ω", 0.2, 24),
    _P("quadrature", "6.4.5", "AC quadrature", "bridge", "High frequency, less low", "mK", 0.02,
       applies=_may_be_ac),
    _P("current", "6.4.6", "Current", "bridge", "Largest error of a current", "%", 1.0),
    _P("readings", "6.4.7", "Number of readings", "bridge",
       "Standard deviation of the readings at one current", "µΩ", 1.0),
    _P("duration", "6.5.1", "Duration of a realization", "cell", "Length of the plateau", "h",
       16.0, 6, is_minimum=True, applies=lambda cell: cell.point != "TPW"),
    _P("profile", "6.5.2", "Immersion profile", "cell",
       "Largest departure from the head over the lowest 3 cm", "mK", 0.03),
    _P("check_sprt", "6.6.1", "Check SPRT", "sprt", "W from its centre line", "s′", 3.0),
    _P("certification", "6.6.2", "Cell certification", "cell",
       "Difference from the reference cell, over what is allowed", "", 1.0, 60),
    _P("results", "6.6.3", "SPRT calibration results", "cell",
       "The redundant points and stability checks of the calibrations that used it"),
    _P("comparisons", "6.6.4", "External comparisons", "cell",
       "Its agreement with other laboratories", months=60),
    # Three times the reproducibility at silver, by section 5.1.
    _P("check_thermocouple", "6", "Check thermocouple", "thermocouple", "Emf, from its centre line",
       "mK", 8.4),
    _P("voltmeter_linearity", "5.2", "Non-linearity", "voltmeter",
       "Standard deviation from linearity, less the noise, for the 100 mV range", "µV", 0.02),
    _P("voltmeter_gain", "5.2", "Gain", "voltmeter", "Largest error of a range", "µV/V", 5.0),
)
# fmt: on
PARAMETERS = {each.key: each for each in _ALL}
# Limits for customers' thermometers, with their examples.
SIGNALS = {
    "recalibration": ("Change of R(TPW) that calls for recalibration (mK)", 1.0),
    "population": ("Distance from other thermometers that is unusual (standard deviations)", 3.0),
}


def of(subject: Subject) -> list[Parameter]:
    kind = subject.kind
    return [each for each in _ALL if each.kind == kind and each.applies(subject)]
