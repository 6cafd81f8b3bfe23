"""The JSON of a `Trial`'s outcome."""

from typing import NotRequired, TypedDict


class Series(TypedDict):
    label: str
    style: str  # "dots", "crosses", "line" or "dashes"
    points: list[list[float] | None]  # each is [x, y], and None breaks a line


class Plot(TypedDict):
    """The arguments of `common.charts.scatter_chart`."""

    series: list[Series]
    x_label: str
    y_label: str
    is_dated: NotRequired[bool]  # if True, each x is a date's ordinal


class ComponentFields(TypedDict, total=False):
    """The fields of a budget's `Component` that a test may set, besides its name and size."""

    type: str
    degrees_of_freedom: int
    distribution: str
    given_as: str
    acts_on: str
    size_in: str
    scope: str


class ProposedComponent(ComponentFields):
    name: str
    size: float


class StoredProposal(TypedDict):
    """A component that a test offers to the budget of a piece of equipment."""

    target: int  # the equipment's id
    target_name: str
    component: ProposedComponent


class Facts(TypedDict, total=False):
    """Results that other code builds on. Each comment names the methods that store the key."""

    depression_mk: float  # assay, freeze and melt
    difference_mk: float  # comparison and certification: this cell, less the reference cell
    trials: list[int]  # certification: the ids of the tests that it gathers
    bow: float  # calibrator: the largest bend of the fitted error, as a ratio
    true_currents_ma: list[list[float]]  # currents: each is [setting, true current]
    drift_ppm_per_year: float  # certificates
    deviation_microv: float  # check_emf: from the reference function
    is_alarm: bool  # chart
    water_before: int | None  # chart: the id of the point that R(TPW) was compared with


class RegisterEntry(TypedDict, total=False):
    """Values that a test offers to the register, by the names of the equipment's fields."""

    certificate: str
    calibrated_on: str  # an ISO date
    resistance_ohm: float
    drift_ppm_per_year: float


class StoredOutcome(TypedDict):
    """An `assurance.methods.base.Outcome` as it is stored. That class explains each field."""

    figures: dict[str, float | None]
    details: list[list[str]]
    plot: Plot | None
    proposals: list[StoredProposal]
    record: Plot | None
    notes: list[str]
    facts: Facts
    register: RegisterEntry
    used: list[int]
    failures: dict[str, str]
    doubtful_from: dict[str, str]
    rejection: str
    day: str
    renews: bool
    simulated: bool
