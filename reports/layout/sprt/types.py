"""The content of a report on an SPRT at the fixed points of the ITS-90."""

from typing import NotRequired, TypedDict

from reports.layout.types import (
    Assessed,
    Calculated,
    CoefficientRow,
    Content,
    InterpolatedTable,
    PrintedCoverage,
    RTpwUncertainty,
    Table,
    WaterPoint,
)


class SprtTable(Table, InterpolatedTable):
    quantity: str  # a key of `thermometry.sprt.tables.QUANTITIES`
    set: str  # the title of the coefficients that it is calculated from


class Subrange(TypedDict):
    name: str
    range: str  # in which it is defined
    equation: str


class Point(PrintedCoverage):
    is_raised: bool  # to the laboratory's best capability
    name: str
    t90_k: str
    t90_c: str
    ratios: list[str]  # W at each current
    use: str  # "calibration" or "check"
    expanded_mk: str  # empty if none is stated


class PartSizes(TypedDict):
    """Standard uncertainties, in mK."""

    water: NotRequired[str]
    own: str
    instability: str


class PointParts(PartSizes):
    """What a fixed point's uncertainty is made of."""

    name: str
    w_mk: str  # the expanded uncertainty of W
    is_raised: bool
    resistance_mk: NotRequired[str]  # the expanded uncertainty of R


class Maximum(Subrange):
    """The largest expanded uncertainties of a subrange."""

    k: NotRequired[str]  # 2 if it is absent
    expanded_mk: str  # between its fixed points
    use_range: str
    in_use_k: NotRequired[str]
    in_use_mk: str  # over its range of use
    resistance_mk: NotRequired[str]  # of R; empty if none is stated


class UncertaintyRow(PrintedCoverage):
    """The expanded uncertainties at one temperature."""

    subrange: str
    is_extrapolated: bool
    is_raised: bool
    t90_c: str
    points_mk: str  # from the fixed points alone
    total_mk: str
    resistance_mk: NotRequired[str]  # of R; empty if none is stated
    user_tpw_mk: str  # what the user's own water point would add


class OnFailures(TypedDict, total=False):
    points_note: str  # under the table of fixed points
    failure_allowance: str


class UncertaintyStatement(OnFailures):
    k: str  # empty if it is not the same throughout
    budget_method: NotRequired[str]  # "tabulated" if it is absent
    uncertainty_note: str
    budget_versions: list[str]


class ReadoutRow(TypedDict):
    fields: list[str]  # its name on each readout
    name: str  # its name in the report
    texts: list[str]  # one for each current


class ReadoutPair(TypedDict):
    """A temperature, with the resistances that a readout should turn into it."""

    t90_c: str
    in_other_unit: str
    texts: list[str]  # one for each current


class Readout(TypedDict):
    has_fields: bool  # whether the readouts have fields for these subranges
    rows: list[ReadoutRow]
    pairs: list[ReadoutPair]
    other_unit: str  # the symbol of the table's unit; empty for °C
    as_subrange_4_mk: str  # empty unless the lower subrange is Hg-Ga
    has_d: bool


class SprtNumbers(Calculated[SprtTable], Assessed, UncertaintyStatement):
    """The part of the content that follows from the results alone."""

    set_titles: list[str]  # one for each current, of which the working current is the last
    currents_ma: list[str]
    subranges: list[Subrange]
    handover: NotRequired[str]  # which subrange to use where two overlap; otherwise empty
    coefficients: list[CoefficientRow]
    r_tpw: NotRequired[RTpwUncertainty | None]
    purity: str
    points: list[Point]
    parts: NotRequired[list[PointParts]]
    maxima: list[Maximum]
    uncertainty_rows: list[UncertaintyRow]
    plots: list[tuple[Subrange, str]]  # each is SVG
    user_tpw_plot: str
    user_tpw_mk: str
    readout: Readout


class SprtContent(Content[SprtTable], SprtNumbers, WaterPoint):
    pass
