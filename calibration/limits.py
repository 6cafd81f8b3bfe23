"""The laboratory's limits: what there are, and the example values they start from."""

from collections.abc import Iterator
from dataclasses import dataclass

from calibration.models import Limits
from common import request_cache
from thermometry import sprt
from thermometry.sprt import plausibility
from thermometry.uncertainty import published


@dataclass(frozen=True)
class Limit:
    key: str
    group: str
    label: str
    example: float
    unit: str = "mK"
    may_be_zero: bool = False
    is_optional: bool = False


# NIST SP 250-81 Table 6.
_PLATEAU_MK = {
    "Ag": 0.3,
    "Al": 0.2,
    "Zn": 0.2,
    "Sn": 0.1,
    "In": 0.05,
    "Ga": 0.02,
    "Hg": 0.05,
    "Ar": 0.03,
}


def _limits() -> Iterator[Limit]:
    group = "Stabilization"
    yield Limit("as_received_mk", group, "As received, against earlier values", 10.0)
    yield Limit("anneal_repeat_mk", group, "Change of R(TPW) over an anneal", 0.2)
    yield Limit("anneal_cycles", group, "Most anneals", 5, unit="")
    for point, limit_mk in _PLATEAU_MK.items():
        yield Limit(f"plateau_{point}_mk", "Change of the check SPRT", point, limit_mk)
    group, nist = "Results", sprt.Limits()
    yield Limit("tpw_step_mk", group, "Change of R(TPW) across one point", nist.tpw_step_mk)
    yield Limit("tpw_total_mk", group, "Total change of R(TPW)", nist.tpw_total_mk)
    yield Limit("redundant_ga_mk", group, "Gallium as a redundant point", nist.redundant_ga_mk)
    yield Limit("redundant_in_mk", group, "Indium as a redundant point", nist.redundant_in_mk)
    yield Limit("hg_extrapolation_mk", group, "Extrapolation to mercury", nist.hg_extrapolation_mk)
    span_ppm = plausibility.NOTABLE_SENSITIVITY_SPAN_PPM
    yield Limit("consistency_ppm", group, "Agreement of the points (not NIST's)", span_ppm, "ppm")
    for index, (number, numeral) in enumerate(((1, "I"), (3, "III"))):
        group = f"Non-uniqueness of type {numeral}, k = 2"
        for name, sizes_mk in published.NON_UNIQUENESS_MK.items():
            key = f"non_uniqueness_{number}_{name}_mk"
            yield Limit(key, group, name, sizes_mk[index], may_be_zero=True)
    for scale, label in (("ITS-90", "Capsules below argon"), ("IPTS-68", "On the IPTS-68")):
        key, group = f"non_uniqueness_{scale}_mk", "Other non-uniqueness, k = 2"
        yield Limit(key, group, label, 0, may_be_zero=True, is_optional=True)
    for name, size_mk in published.EXTRAPOLATION_MK.items():
        group = "Uncertainty added by extrapolation, k = 2"
        yield Limit(f"extrapolation_{name}_mk", group, name, size_mk, may_be_zero=True)
    for kind, names in (
        ("at a fixed point", [*_PLATEAU_MK, "TPW"]),
        ("over a subrange", published.NON_UNIQUENESS_MK),
    ):
        group = f"Declared best capability {kind}, k = 2"
        for name in names:
            yield Limit(f"capability_{name}_mk", group, name, 0, may_be_zero=True, is_optional=True)


LIMITS = tuple(_limits())


def example_values() -> dict[str, float]:
    return {limit.key: limit.example for limit in LIMITS if not limit.is_optional}


@request_cache.once
def current() -> dict[str, float]:
    values: dict[str, float] = Limits.objects.get().values
    return values


def without_capability(values: dict[str, float]) -> dict[str, float]:
    return {key: value for key, value in values.items() if not key.startswith("capability_")}


def is_capability_raised_since(earlier: dict[str, float]) -> bool:
    now = current()
    return any(
        now[key] > earlier.get(key, 0) for key in now.keys() - without_capability(now).keys()
    )
