"""The content of a report on the IPTS-68, or on a capsule from the cryostat."""

from typing import Literal, NotRequired, TypedDict

from reports.layout.types import (
    Assessed,
    Calculated,
    CoefficientRow,
    Content,
    InterpolatedTable,
    RTpwUncertainty,
    Table,
    WaterPoint,
)


class TablePart(InterpolatedTable):
    has_marks: bool  # whether any row is marked as outside the scale


class CryogenicTable(Table):
    quantity: str  # a key of `thermometry.sprt.tables.QUANTITIES`
    parts: list[TablePart]  # the fine one below 90 K, if there is one, and then the rest


class Point(TypedDict):
    name: str
    how: str  # "comparison" or "cell"
    t_k: str
    ratios: list[str]  # W at each current
    expanded_mk: str  # empty if none is stated


class ComparedPoint(TypedDict):
    t_k: str
    resistance_ohm: str
    residual_mk: str  # empty if nothing was fitted
    components_mk: list[str]
    expanded_mk: str
    is_outside: bool  # of the scale


class UncertaintyRow(TypedDict):
    t_k: str
    t_c: str
    expanded_mk: str
    resistance_mk: NotRequired[str]  # of R; empty if none is stated
    is_outside: bool


class Plot(TypedDict):
    image: str  # SVG


class CryogenicNumbers(Calculated[CryogenicTable], Assessed):
    """The part of the content that follows from the results alone."""

    year: str  # of the scale, as in T68
    set_titles: list[str]  # one for each current, of which the working current is the last
    currents_ma: list[str]
    coefficients: list[CoefficientRow]
    r_tpw: NotRequired[RTpwUncertainty | None]
    purity: str
    points: list[Point]
    comparison: list[ComparedPoint]
    components: list[str]  # the names of a compared point's `components_mk`
    residual_plot: str | Literal[False]  # SVG; False if nothing was fitted
    uncertainty_note: str
    uncertainty_rows: list[UncertaintyRow]
    plots: list[Plot]


class CryogenicContent(Content[CryogenicTable], CryogenicNumbers, WaterPoint):
    pass
