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
    group: str  # its heading on the page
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


def _acceptance_limits() -> Iterator[Limit]:
    group = "Stabilization"
    yield Limit("as_received_mk", group, "As received, against earlier values", 10.0)
    yield Limit("anneal_repeat_mk", group, "Change of R(TPW) over an anneal", 0.2)
    yield Limit("anneal_cycles", group, "Most anneals", 5, unit="")
    for point, limit_mk in _PLATEAU_MK.items():
        yield Limit(f"plateau_{point}_mk", "Change of the check SPRT", point, limit_mk)
    group = "Results"
    nist = sprt.Limits()
    yield Limit("tpw_step_mk", group, "Change of R(TPW) across one point", nist.tpw_step_mk)
    yield Limit("tpw_total_mk", group, "Total change of R(TPW)", nist.tpw_total_mk)
    yield Limit("redundant_ga_mk", group, "Gallium as a redundant point", nist.redundant_ga_mk)
    yield Limit("redundant_in_mk", group, "Indium as a redundant point", nist.redundant_in_mk)
    yield Limit("hg_extrapolation_mk", group, "Extrapolation to mercury", nist.hg_extrapolation_mk)
    span_ppm = plausibility.NOTABLE_SENSITIVITY_SPAN_PPM
    yield Limit("consistency_ppm", group, "Agreement of the points (not NIST's)", span_ppm, "ppm")


def _uncertainty_terms() -> Iterator[Limit]:
    for column, (number, numeral) in enumerate(((1, "I"), (3, "III"))):
        group = f"Non-uniqueness of type {numeral}, k = 2"
        for subrange, sizes_mk in published.NON_UNIQUENESS_MK.items():
            key = f"non_uniqueness_{number}_{subrange}_mk"
            yield Limit(key, group, subrange, sizes_mk[column], may_be_zero=True)
    group = "Other non-uniqueness, k = 2"
    yield _optional("non_uniqueness_ITS-90_mk", group, "Capsules below argon")
    yield _optional("non_uniqueness_IPTS-68_mk", group, "On the IPTS-68")
    group = "Uncertainty added by extrapolation, k = 2"
    for name, size_mk in published.EXTRAPOLATION_MK.items():
        yield Limit(f"extrapolation_{name}_mk", group, name, size_mk, may_be_zero=True)


def _capabilities() -> Iterator[Limit]:
    group = "Declared best capability at a fixed point, k = 2"
    for point in (*_PLATEAU_MK, "TPW"):
        yield _optional(f"capability_{point}_mk", group, point)
    group = "Declared best capability over a subrange, k = 2"
    for subrange in published.NON_UNIQUENESS_MK:
        yield _optional(f"capability_{subrange}_mk", group, subrange)


def _optional(key: str, group: str, label: str) -> Limit:
    return Limit(key, group, label, 0, may_be_zero=True, is_optional=True)


LIMITS = (*_acceptance_limits(), *_uncertainty_terms(), *_capabilities())


def example_values() -> dict[str, float]:
    return {limit.key: limit.example for limit in LIMITS if not limit.is_optional}


@request_cache.once
def current() -> dict[str, float]:
    values: dict[str, float] = Limits.objects.get().values
    return values


def without_capability(values: dict[str, float]) -> dict[str, float]:
    return {key: value for key, value in values.items() if not key.startswith("capability_")}


def is_capability_raised_since(earlier: dict[str, float]) -> bool:
    """Whether any declared best capability is larger today than in the limits `earlier`."""
    today = current()
    capability_keys = today.keys() - without_capability(today).keys()
    return any(today[key] > earlier.get(key, 0) for key in capability_keys)
