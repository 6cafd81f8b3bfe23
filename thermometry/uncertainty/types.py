"""Budgets and the uncertainties of an ITS-90 calibration, as they are stored in JSON.

JSON has no infinity, so None stands for infinite degrees of freedom.
"""

from typing import Any, NotRequired, TypedDict


class StoredComponent(TypedDict):
    """A `Component` as JSON. `budgets.CHOICES` has the values of its text fields.

    A budget that a migration carried over from a cell's record lacks the optional keys, so read
    one through `Component.from_json`.
    """

    name: str
    size: float
    type: str
    distribution: str
    size_in: NotRequired[str]
    given_as: NotRequired[str]
    value: NotRequired[float | None]
    sensitivity: NotRequired[float]
    degrees_of_freedom: float | None
    scope: str
    acts_on: NotRequired[str]
    used_in: str


class StoredCoverage(TypedDict):
    """A `Coverage` as JSON. One of the two is None or absent."""

    factor: float | None
    probability: NotRequired[float | None]


class StoredBudget(TypedDict):
    """A `Budget` as JSON."""

    components: list[StoredComponent]
    coverage: StoredCoverage


class CellConditions(TypedDict):
    """The conditions in a cell that its corrections depend on."""

    immersion_cm: float
    pressure_kpa: float | None  # None at a triple point
    self_heating_mk: float  # external, for 1 mA in a 25.5 Ω SPRT


# What `evaluation.evaluate` gives.

# The degrees of freedom of one independent part, and then rows of its effects at the points in mK.
# It is a list because it is compared with what comes back from JSON.
FinitePart = list[Any]


class StoredCovariance(TypedDict):
    """A `PointCovariance` as JSON."""

    points: list[str]
    covariance_mk2: list[list[float]]
    finite_parts: list[FinitePart]


class StoredMiss(TypedDict):
    """A `Miss` as JSON."""

    size_mk: float
    blamed_mk: dict[str, float]
    suspected_mk: dict[str, float]


class StoredSubrange(TypedDict):
    """A `SubrangeUncertainty` as JSON. Its figures are expanded uncertainties."""

    subrange: str
    fixed_points_mk: dict[str, float]  # of its defining points
    non_uniqueness_1_mk: float
    non_uniqueness_3_mk: float
    extrapolation_mk: float


class PointParts(TypedDict):
    """The standard uncertainties in mK that make up a point's."""

    water: NotRequired[float]  # the water cell's share, where it is known apart from `own`
    own: float  # from the budgets
    instability: float  # from the changes of the thermometer's R(TPW)


class PointUncertainty(TypedDict):
    expanded_mk: NotRequired[float]  # release 0.1.0 has it only in `fixed_points_mk`
    k: float
    degrees_of_freedom: float | None
    is_raised: bool  # whether it was raised to the laboratory's best capability
    parts_mk: NotRequired[PointParts]  # not at the water point


class NamedCovariance(TypedDict):
    of: list[str]  # the points of the W values, and then the coefficients
    matrix: list[list[float]]


class EvaluatedBudget(TypedDict):
    """Everything from which the uncertainty at any temperature can be worked out again."""

    sets: list[StoredCovariance]  # one or more for each coefficient set
    rules: list[StoredCoverage]  # of the defining points' budgets; the largest k is used
    points: dict[str, PointUncertainty]
    capability_mk: dict[str, float]  # at k = 2, by point or subrange; 0 if none is declared
    # Release 0.1.0 did not store these three.
    water_mk: NotRequired[float]  # the water cell's expanded uncertainty
    misses: NotRequired[dict[str, StoredMiss]]  # by subrange
    r_tpw: NotRequired[PointUncertainty | None]  # of R(273.16 K); None if no resistor is known
    # The caller of `evaluate` adds these.
    method: NotRequired[str]  # "tabulated", "elementary" or "given"
    covariances: NotRequired[list[NamedCovariance]]  # elementary only: for each coefficient set
    versions: NotRequired[list[str]]  # the titles of the approved budgets that were used


class Evaluated(TypedDict):
    """The uncertainty of a calibration at the fixed points of the ITS-90."""

    fixed_points_mk: dict[str, float]  # expanded
    uncertainty: list[StoredSubrange]
    budget: NotRequired[EvaluatedBudget]  # the earliest analyses have none


# What `figures.as_json` gives.


class FigureRow(TypedDict):
    """The expanded uncertainties at one temperature."""

    t90_c: float
    subrange: str
    points_mk: float  # from the fixed points alone
    total_mk: float  # of a temperature found from W
    resistance_mk: float | None  # of one found with the report's R(273.16 K), if that is known
    k: float
    degrees_of_freedom: float | None
    is_extrapolated: bool
    is_raised: bool  # whether it was raised to the laboratory's best capability


class Figures(TypedDict):
    points_mk: dict[str, float]  # expanded
    r_tpw_mk: float | None  # of R(273.16 K), if that is known
    rows: list[FigureRow]
