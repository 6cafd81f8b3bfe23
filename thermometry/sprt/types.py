"""An SPRT's readings and results, as an analysis stores them and `fit --json` prints them."""

from typing import NotRequired, TypedDict, final


class StoredCheck(TypedDict):
    """A `Check` as JSON. `Check(**stored)` reads it."""

    name: str
    value: float
    limit: float
    unit: str
    passed: bool
    relation: str
    note: str


class StoredReading(TypedDict):
    """A `Reading` as JSON. `Reading(**stored)` reads it."""

    point: str
    resistance_ohm: float
    current_ma: float | None
    immersion_cm: float | None
    pressure_kpa: float | None
    t90_c: float | None
    self_heating_mk: float
    where: str


class StoredSet(TypedDict):
    """What the results at one current have on either scale."""

    current_ma: float | None  # 0 for zero power, and None if it was not stated
    ratios: dict[str, float]  # W by point, at `temperatures_k`
    temperatures_k: dict[str, float]
    coefficients: dict[str, float]
    tpw_change_mk: float | None  # the span of R(TPW); None if it was measured only once


@final
class StoredCoefficientSet(StoredSet):
    """A `CoefficientSet` as JSON."""

    r_tpw_ohm: float
    w_al: float | None  # W(660.323 °C), which only the subrange to silver needs
    residuals_mk: dict[str, float]  # measured minus calculated, at the redundant points


class StoredResult(TypedDict):
    """A `Result` as JSON."""

    scale: str
    format_version: int
    subranges: list[str]
    calibrations: list[StoredCoefficientSet]  # zero power is first, and the working current last
    checks: list[StoredCheck]
    warnings: list[str]


@final
class ScaleSet(StoredSet):
    """The results at one current on the IPTS-68, or from a cryostat on the ITS-90."""

    assumed: list[str]  # the constants that were not measured, of "B" and "c4"
    r_tpw_ohm: NotRequired[float]  # on the ITS-90 only
    # On the IPTS-68 only.
    r0_ohm: NotRequired[float]
    range_c: NotRequired[list[float]]  # the lowest and highest temperature of use
    residuals_mk: NotRequired[dict[str, float]]  # measured minus calculated, at the check points


class ScaleResult(TypedDict):
    """A calibration on the IPTS-68, or from a cryostat on the ITS-90, without its uncertainty."""

    scale: str
    format_version: int
    calibrations: list[ScaleSet]  # zero power is first, and the working current last
    checks: list[StoredCheck]
    warnings: list[str]
    # The fixed points whose W comes from a standard SPRT. A fit of a file does not have this key.
    compared: NotRequired[list[str]]
