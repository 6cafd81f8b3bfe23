"""The parameters of SP 250-81 Table 12, and a voltmeter's, with the limits that they start from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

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
    """Something about a piece of equipment that is tested or reviewed at an interval."""

    key: str
    section: str  # of the publication that describes it
    title: str
    kind: str  # of equipment
    figure: str  # what is measured, or for a review, what it looks at
    unit: str = ""
    example: float | Callable[[Subject], float] | None = None  # a limit, or None for a review
    months: int = 12  # between tests
    is_minimum: bool = False  # whether the limit is the least that is allowed
    applies: Callable[[Subject], bool] = lambda subject: True

    @property
    def element(self) -> str:
        return ELEMENTS[self.section[:3]]

    def example_limit(self, subject: Subject) -> float | None:
        return self.example(subject) if callable(self.example) else self.example

    def passes(self, value: float, limit: float) -> bool:
        # The margin keeps a value typed as the limit from failing by a rounding of its last bit.
        margin = 1e-9 * limit
        if self.is_minimum:
            return value >= limit - margin
        return abs(value) <= limit + margin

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


class Signal(NamedTuple):
    """A limit for customers' thermometers. Passing it gives a warning, and stops nothing."""

    label: str
    example: float


def _table_14(name: str, times: float = 2, least_mk: float = 0) -> Callable[[Subject], float]:
    """A limit that is a multiple of a component of SP 250-81 Table 14, at the subject's point."""

    def limit_mk(subject: Subject) -> float:
        point = "GaTP" if subject.point in ("Ga", "") else subject.point
        components = published.cell_budget(point).components
        size_mk = next(component.size for component in components if component.name == name)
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


_REPEATABILITY = "Repeatability of the realization"
_SAME_DESIGN = "Whether cell and furnace are still those that were tested together"
_ALL = (
    Parameter(
        key="purity",
        section="6.1.1",
        title="Sample purity",
        kind="cell",
        figure="Depression by impurities",
        unit="mK",
        example=_table_14("Chemical impurities"),
        months=6,
    ),
    Parameter(
        key="repeatability",
        section="6.1.2",
        title="Phase transition repeatability",
        kind="cell",
        figure="Standard deviation of realizations",
        unit="mK",
        example=_table_14(_REPEATABILITY),
    ),
    Parameter(
        key="pressure",
        section="6.1.3",
        title="Constant pressure",
        kind="cell",
        figure="Largest departure from the registered pressure",
        unit="kPa",
        example=0.027,
        applies=_is_open,
    ),
    Parameter(
        key="seal",
        section="6.1.3",
        title="Constant pressure",
        kind="cell",
        figure="Whether the check SPRT and the cell itself show that it is still sealed",
        applies=lambda cell: not _is_open(cell),
    ),
    Parameter(
        key="corrections",
        section="6.1.4",
        title="Cell corrections",
        kind="cell",
        figure="The corrections for head and gas pressure, and their uncertainties",
    ),
    Parameter(
        key="design", section="6.1.5", title="Design and assembly", kind="cell", figure=_SAME_DESIGN
    ),
    Parameter(
        key="gradient",
        section="6.2.1",
        title="Vertical gradient",
        kind="furnace",
        figure="Range over the crucible's length",
        unit="mK",
        example=10.0,
    ),
    Parameter(
        key="set_point",
        section="6.2.2",
        title="Set-point control",
        kind="furnace",
        figure="Half the range over 15 h or more",
        unit="mK",
        example=10.0,
        months=6,
    ),
    Parameter(
        key="interaction",
        section="6.2.3",
        title="Interaction with the cell",
        kind="furnace",
        figure=_SAME_DESIGN,
    ),
    Parameter(
        key="heat_flux",
        section="6.3.1",
        title="Heat flux",
        kind="cell",
        figure="Departure from the head at 3 cm",
        unit="mK",
        example=_table_14("Heat flux", least_mk=0.02),
    ),
    Parameter(
        key="depth",
        section="6.3.2",
        title="Immersion depth",
        kind="cell",
        figure="The depth, from the cell's dimensions and the sample's mass and density",
    ),
    Parameter(
        key="self_heating",
        section="6.3.3",
        title="Self-heating",
        kind="sprt",
        figure="Range of the zero-power values",
        unit="mK",
        example=0.07,
    ),
    Parameter(
        key="stability",
        section="6.3.4",
        title="Stability",
        kind="sprt",
        figure="Change of R(TPW) since its last plateau",
        unit="mK",
        example=0.75,
    ),
    Parameter(
        key="wetness",
        section="6.3.5",
        title="Wetness",
        kind="sprt",
        figure="Worst of the three tests, over its bound",
        unit="",
        example=1.0,
    ),
    Parameter(
        key="contamination",
        section="6.3.6",
        title="Contamination",
        kind="sprt",
        figure="Loss of W while R(TPW) rose",
        unit="mK",
        example=_table_14(_REPEATABILITY, times=4, least_mk=0.2),
    ),
    Parameter(
        key="light_piping",
        section="6.3.7",
        title="Light piping",
        kind="sprt",
        figure="Lights on, less lights off",
        unit="mK",
        example=0.02,
    ),
    Parameter(
        key="bridge_repeatability",
        section="6.4.1",
        title="Repeatability",
        kind="bridge",
        figure="Peak to peak over 10 h or more",
        unit="µΩ",
        example=4.0,
        months=6,
    ),
    Parameter(
        key="non_linearity",
        section="6.4.2",
        title="Non-linearity",
        kind="bridge",
        figure="Standard deviation from linearity",
        unit=RATIO,
        example=0.04,
    ),
    Parameter(
        key="ratio_error",
        section="6.4.3",
        title="Ratio error",
        kind="bridge",
        figure="Error at a ratio of 1",
        unit=RATIO,
        example=0.04,
        applies=_gives_ratio,
    ),
    Parameter(
        key="ohm",
        section="6.4.4",
        title="Ohm",
        kind="resistor",
        figure="Error of the register's value, now or in a year",
        unit="µΩ/Ω",
        example=0.2,
        months=24,
    ),
    Parameter(
        key="quadrature",
        section="6.4.5",
        title="AC quadrature",
        kind="bridge",
        figure="High frequency, less low",
        unit="mK",
        example=0.02,
        applies=_may_be_ac,
    ),
    Parameter(
        key="current",
        section="6.4.6",
        title="Current",
        kind="bridge",
        figure="Largest error of a current",
        unit="%",
        example=1.0,
    ),
    Parameter(
        key="readings",
        section="6.4.7",
        title="Number of readings",
        kind="bridge",
        figure="Standard deviation of the readings at one current",
        unit="µΩ",
        example=1.0,
    ),
    Parameter(
        key="duration",
        section="6.5.1",
        title="Duration of a realization",
        kind="cell",
        figure="Length of the plateau",
        unit="h",
        example=16.0,
        months=6,
        is_minimum=True,
        applies=lambda cell: cell.point != "TPW",
    ),
    Parameter(
        key="profile",
        section="6.5.2",
        title="Immersion profile",
        kind="cell",
        figure="Largest departure from the head over the lowest 3 cm",
        unit="mK",
        example=0.03,
    ),
    Parameter(
        key="check_sprt",
        section="6.6.1",
        title="Check SPRT",
        kind="sprt",
        figure="W from its centre line",
        unit="s′",
        example=3.0,
    ),
    Parameter(
        key="certification",
        section="6.6.2",
        title="Cell certification",
        kind="cell",
        figure="Difference from the reference cell, over what is allowed",
        unit="",
        example=1.0,
        months=60,
    ),
    Parameter(
        key="results",
        section="6.6.3",
        title="SPRT calibration results",
        kind="cell",
        figure="The redundant points and stability checks of the calibrations that used it",
    ),
    Parameter(
        key="comparisons",
        section="6.6.4",
        title="External comparisons",
        kind="cell",
        figure="Its agreement with other laboratories",
        months=60,
    ),
    # Three times the reproducibility at silver, by section 5.1.
    Parameter(
        key="check_thermocouple",
        section="6",
        title="Check thermocouple",
        kind="thermocouple",
        figure="Emf, from its centre line",
        unit="mK",
        example=8.4,
    ),
    Parameter(
        key="voltmeter_linearity",
        section="5.2",
        title="Non-linearity",
        kind="voltmeter",
        figure="Standard deviation from linearity, less the noise, for the 100 mV range",
        unit="µV",
        example=0.02,
    ),
    Parameter(
        key="voltmeter_gain",
        section="5.2",
        title="Gain",
        kind="voltmeter",
        figure="Largest error of a range",
        unit="µV/V",
        example=5.0,
    ),
)
PARAMETERS = {parameter.key: parameter for parameter in _ALL}
SIGNALS = {
    "recalibration": Signal("Change of R(TPW) that calls for recalibration (mK)", 1.0),
    "population": Signal(
        "Distance from other thermometers that is unusual (standard deviations)", 3.0
    ),
}


def of(subject: Subject) -> list[Parameter]:
    kind = subject.kind
    return [
        parameter for parameter in _ALL if parameter.kind == kind and parameter.applies(subject)
    ]
