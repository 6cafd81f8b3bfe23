"""The content of a report on a curve that is fitted to measured points."""

from typing import NotRequired, TypedDict

from reports.layout.types import Calculated, Content, PrintedTable, Table, ValueRow


class CurveTable(Table, PrintedTable):
    pass


class PointRow(TypedDict):
    error_c: str  # against the nominal curve
    residual_c: str  # against the fitted one
    tolerance_c: NotRequired[str]
    name: str
    t90_c: str
    reading: str
    expanded_c: str
    k: str
    is_outlier: bool
    conforms: bool | None  # None if there is no tolerance


class UncertaintyRow(TypedDict):
    t90_c: str
    components_mk: list[str]
    expanded_mk: str
    k: str
    shorter_mk: list[str]  # the expanded uncertainty at each immersion of `shorter_cm`


class ProfileFigure(TypedDict):
    name: str  # of the point
    size: str  # the inhomogeneity, in µV
    plot: str  # SVG


class CurveNumbers(Calculated[CurveTable]):
    """The part of the content that follows from the results alone."""

    unit: str  # of a reading
    coefficients: list[ValueRow]
    points: list[PointRow]
    fit_note: str
    components: list[str]  # the names of an uncertainty row's `components_mk`
    uncertainty_rows: list[UncertaintyRow]
    plot: str  # SVG
    profiles: list[ProfileFigure]


class CurveMethod(TypedDict):
    """What a procedure says in its own words."""

    shorter_cm: NotRequired[tuple[int, ...]]  # immersions for which U is also given
    method_name: str
    method: list[str]  # paragraphs
    uncertainty_note: str
    conformity: NotRequired[str | None]
    failure_allowance: NotRequired[str]


class CurveContent(Content[CurveTable], CurveNumbers):
    shorter_cm: NotRequired[tuple[int, ...]]
    uncertainty_note: str
    conformity: NotRequired[str | None]
