"""The criteria of NIST SP 250-81 sections 2.2 and 6.6.3."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import pairwise

from thermometry import formatting
from thermometry.sprt.measurements import equivalent_mk
from thermometry.sprt.types import StoredCheck

# These are the scale's own conditions on the platinum, so a laboratory cannot change them.
LEAST_W_GA = 1.11807
GREATEST_W_HG = 0.844235
LEAST_W_AG = 4.2844

TITLES = {
    "purity": "Purity of the platinum",
    "purity_ag": "Purity for use above 660.323 °C",
    "tpw_step": "Largest change of R(TPW) across one fixed point",
    "tpw_total": "Total change of R(TPW)",
    "redundant_ga": "Gallium, measured minus calculated",
    "redundant_in": "Indium, measured minus calculated",
    "redundant_steam": "Steam, measured minus calculated",
    "redundant_ar": "Argon, measured minus calculated",
    "hg_extrapolation": "Mercury, measured minus extrapolated",
    "consistency": "Agreement of the points in (W − 1)/(Wr − 1)",
    "anneal_repeat": "Change of R(TPW) over an anneal",
    "as_received_history": "As received, minus the last value here",
    "as_received_customer": "As received, minus the customer's value",
    "check_sprt": "Change of the check SPRT",
    "b_band": "B against A, from the middle of the band",
    "delta_band": "δ against α, from the middle of the band",
    "c4_band": "c4, from its usual value",
    "second_standard": "Second standard, less the first",
    "self_heating": "Self-heating in vacuum",
    "drift": "Drift during the comparison",
    "residual": "Largest residual of the fit",
}


@dataclass(frozen=True)
class Limits:
    """A laboratory's limits in mK. The defaults are those of section 6.6.3."""

    tpw_step_mk: float = 0.3
    tpw_total_mk: float = 0.75
    redundant_ga_mk: float = 0.2
    redundant_in_mk: float = 0.3
    hg_extrapolation_mk: float = 1.5

    @classmethod
    def among(cls, values: Mapping[str, float]) -> "Limits":
        """Picks these limits by name out of all of a laboratory's."""
        return cls(**{field.name: values[field.name] for field in fields(cls)})


@dataclass(frozen=True)
class Check:
    name: str
    value: float
    limit: float
    unit: str
    passed: bool
    relation: str = "±"  # how the value must stand to the limit: "±", "≤" or "≥"
    note: str = ""

    def as_json(self) -> StoredCheck:
        return {
            "name": self.name,
            "value": self.value,
            "limit": self.limit,
            "unit": self.unit,
            "passed": self.passed,
            "relation": self.relation,
            "note": self.note,
        }

    @property
    def title(self) -> str:
        return TITLES[self.name]

    @property
    def value_text(self) -> str:
        decimals = {"mK": 3, "ppm": 0, "": 8}.get(self.unit, 2)
        # A value that fails must not look equal to its limit.
        while (
            not self.passed
            and decimals < 12
            and formatting.fixed(abs(self.value), decimals)
            == formatting.fixed(self.limit, decimals)
        ):
            decimals += 1
        return f"{formatting.fixed(self.value, decimals)} {self.unit}".strip()

    @property
    def limit_text(self) -> str:
        return f"{self.relation} {formatting.plain(self.limit)} {self.unit}".strip()

    @property
    def summary(self) -> str:
        note = f" ({self.note})" if self.note else ""
        return f"{self.title}{note}: {self.value_text} (limit {self.limit_text})"


def within(name: str, value_mk: float, limit_mk: float, note: str = "") -> Check:
    return Check(name, value_mk, limit_mk, "mK", bool(abs(value_mk) <= limit_mk), note=note)


def at_most(name: str, value: float, limit: float, unit: str, note: str = "") -> Check:
    return Check(name, value, limit, unit, value <= limit, "≤", note)


def at_least(name: str, value: float, limit: float, unit: str, note: str = "") -> Check:
    return Check(name, value, limit, unit, value >= limit, "≥", note)


def purity_checks(ratios: Mapping[str, float]) -> list[Check]:
    """`ratios` are at the defined temperatures. Either of Ga and Hg is enough; Ag is extra."""
    purity = _purity_by_gallium_or_mercury(ratios)
    if "Ag" not in ratios:
        return [purity] if purity else []
    silver = at_least("purity_ag", ratios["Ag"], LEAST_W_AG, "", "W(Ag)")
    if purity is None:
        return [silver]
    if ratios["Ag"] < LEAST_W_AG:
        purity = replace(purity, passed=False, note=f"{purity.note}, overruled by a low W(Ag)")
    return [purity, silver]


def _purity_by_gallium_or_mercury(ratios: Mapping[str, float]) -> Check | None:
    mercury = None
    if "Hg" in ratios:
        mercury = at_most("purity", ratios["Hg"], GREATEST_W_HG, "", "W(Hg)")
    if "Ga" not in ratios:
        return mercury
    gallium = at_least("purity", ratios["Ga"], LEAST_W_GA, "", "W(Ga)")
    if mercury and mercury.passed and not gallium.passed:
        note = f"W(Ga); met instead by W(Hg) = {mercury.value_text} {mercury.limit_text}"
        return replace(gallium, passed=True, note=note)
    return gallium


def tpw_change_mk(r_tpw_ohm: Sequence[float]) -> float:
    """The whole span of the values, so that a return to the first one does not hide a change."""
    return equivalent_mk(max(r_tpw_ohm) - min(r_tpw_ohm), r_tpw_ohm[-1])


def stability_checks(r_tpw_ohm: Sequence[float], limits: Limits) -> list[Check]:
    if len(r_tpw_ohm) < 2:
        return []
    step_ohm = max(abs(after - before) for before, after in pairwise(r_tpw_ohm))
    step = within("tpw_step", equivalent_mk(step_ohm, r_tpw_ohm[-1]), limits.tpw_step_mk)
    total = within("tpw_total", tpw_change_mk(r_tpw_ohm), limits.tpw_total_mk)
    return [replace(step, relation="≤"), replace(total, relation="≤")]


def redundancy_checks(residuals_mk: Mapping[str, float], limits: Limits) -> list[Check]:
    """`residuals_mk` are measured minus calculated, by the upper subrange."""
    return [
        within(name, residuals_mk[point], limit_mk)
        for point, name, limit_mk in (
            ("Ga", "redundant_ga", limits.redundant_ga_mk),
            ("In", "redundant_in", limits.redundant_in_mk),
            ("Hg", "hg_extrapolation", limits.hg_extrapolation_mk),
        )
        if point in residuals_mk
    ]
