"""What `analysis.analyse` takes and gives. All of it can be stored as JSON.

A reading is in ohms for a resistance thermometer, and in millivolts for a thermocouple.
"""

from typing import NotRequired, TypedDict


class StoredCurve(TypedDict):
    """The arguments of a `Curve`."""

    kind: str  # "sprt", "prt" or a type of thermocouple
    coefficients: dict[str, float]


# What it takes


class ReferenceAsUsed(TypedDict):
    """The figures of the reference thermometer, as they were when it was used."""

    curve: StoredCurve
    range_c: list[float]  # the lowest and highest calibrated temperature
    expanded_mk: float  # the largest expanded uncertainty, with k = 2
    drift_mk: float  # the largest drift since the calibration


class BathFigures(TypedDict):
    """The figures of a comparison bath or a cryostat's block."""

    uniformity_mk: float  # the largest difference between two places
    stability_mk: float  # half the range of its swing


class Row(TypedDict):
    """One reading of the test thermometer. It has either `t90_c`, or `before` and `after`."""

    reading: float
    t90_c: NotRequired[float]  # the reference's temperature
    before: NotRequired[float]  # the reference's readings
    after: NotRequired[float]
    share: NotRequired[float]  # the fraction of the time between them that had passed; else 0.5


class Readings(TypedDict):
    reference: ReferenceAsUsed
    junction_c: float  # of any thermocouple's reference junction
    rows: list[Row]


class Visit(Readings):
    """The readings at one set point."""

    bath: BathFigures
    set_point_c: float


class Conformity(TypedDict):
    """The tolerance that the order asks about, which is `constant_c + share * |t|`."""

    constant_c: float
    share: float
    rule: str  # a key of `analysis.DECISION_RULES`
    name: str  # of a class of IEC 60751; empty for the customer's own tolerance


# What it gives


class StoredFit(TypedDict):
    reduced_chi_squared: float
    degrees_of_freedom: int
    covariance: list[list[float]]  # of the fitted coefficients


class FittedCurve(TypedDict):
    curve: StoredCurve
    fit: StoredFit


class FurthestReading(TypedDict):
    """The reading that is furthest from the median of its set point."""

    reading: int  # its number, from 1
    score: float  # its distance, in standard uncertainties without the repeatability


class MeasuredPoint(TypedDict):
    """A set point, before any curve is fitted."""

    set_point_c: float
    t90_c: float  # the reference's mean temperature
    reading: float  # the mean at `t90_c`, with any reference junction at 0 °C
    furthest: FurthestReading
    count: int  # of readings
    components_mk: dict[str, float]  # standard uncertainties, by the keys of `analysis.COMPONENTS`


class Point(MeasuredPoint):
    error_mk: float  # the temperature by the nominal curve, less the true one
    residual_mk: float
    score: float  # the residual in standard uncertainties, allowing for the point's leverage
    expanded_mk: float
    k: float  # the coverage factor
    # These two are there if the order has a tolerance.
    tolerance_mk: NotRequired[float]
    conforms: NotRequired[bool]
    is_outlier: NotRequired[bool]  # added by the caller, who has the limit of `score`


class Gain(TypedDict):
    """The greatest ratio of the curve's uncertainty to that of its larger neighbouring point."""

    size: float
    at_c: float


class Comparison(FittedCurve):
    range_c: list[float]  # the lowest and highest temperature at which the curve holds
    gain: Gain
    points: list[Point]  # by rising temperature
    nominal_ohm: float | None  # R0 of an industrial PRT's nominal curve
