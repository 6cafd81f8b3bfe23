"""The laboratory's own thermocouples and reference thermometers."""

import re
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from instruments.models.equipment import Equipment, between
from thermometry import its90, thermocouples
from thermometry.by_comparison.curves import PRT, SPRT, Curve
from thermometry.files.numbers import parse_number

THERMOCOUPLE_POINTS = ("Ag", "Al", "Zn", "Sn", "In")


def type_choices() -> list[tuple[str, str]]:
    return [(each, each if "/" in each else f"type {each}") for each in thermocouples.TYPES]


def _kind_choices() -> list[tuple[str, str]]:
    couples = ((key, f"{label} thermocouple") for key, label in type_choices())
    return [(SPRT, "SPRT"), (PRT, "industrial PRT"), *couples]


class CheckThermocouple(Equipment):
    kind = models.CharField("type", max_length=5, choices=type_choices, default="Au/Pt")
    point = models.CharField(
        "fixed point", max_length=5, choices=[(each, each) for each in THERMOCOUPLE_POINTS]
    )

    class Meta:
        verbose_name = "check thermocouple"

    @property
    def t90_c(self) -> float:
        return its90.FIXED_POINTS[self.point].t90_c


class ReferenceThermometer(Equipment):
    kind = models.CharField("type", max_length=5, choices=_kind_choices)
    coefficients = models.TextField(
        help_text="One on each line, such as “a8 = -1.2e-4”. An SPRT has r_tpw_ohm and its ITS-90 "
        "coefficients; a PRT, r0_ohm, a, b and c; a thermocouple, in mV, d0, d1… of its deviation "
        "or a0, a1… of its whole function."
    )
    current_ma = models.FloatField(
        "they hold at (mA)",
        null=True,
        blank=True,
        validators=between(0.01, 50),
        help_text="For a resistance thermometer, which is read at this current.",
    )
    low_c = models.FloatField("calibrated from (°C)", validators=between(-270, 1820))
    high_c = models.FloatField("to (°C)", validators=between(-270, 1820))
    expanded_uncertainty_mk = models.FloatField(
        "largest expanded uncertainty, k = 2 (mK)", validators=between(0.01, 1e4)
    )
    drift_mk = models.FloatField("largest drift since (mK)", validators=between(0, 1e4))

    class Meta:
        verbose_name = "reference thermometer"

    @property
    def curve(self) -> Curve:
        found: dict[str, float] = {}
        for line in filter(str.strip, self.coefficients.splitlines()):
            match = re.fullmatch(r"\s*(\w+)\s*[=:]\s*(.+)", line)
            if not match or match[1].lower() in found:
                raise ValueError(f"“{line[:60]}” is not a new name with its value")
            found[match[1].lower()] = parse_number(match[2])
        return Curve(self.kind, found)

    def clean(self) -> None:
        super().clean()
        if not (self.kind and self.coefficients) or None in (self.low_c, self.high_c):
            return
        try:
            self._require_plausible()
        except ValueError as error:
            raise ValidationError({"coefficients": f"They cannot be right: {error}."}) from None
        if self.curve.is_resistance != (self.current_ma is not None):
            raise ValidationError(
                {"current_ma": "Only a resistance thermometer has one, and must."}
            )

    def _require_plausible(self) -> None:
        curve, named = self.curve, self.curve.coefficients
        low_c, high_c = curve.range_c
        if not low_c <= self.low_c < self.high_c <= high_c:
            raise ValueError(f"they hold at most from {low_c:g} °C to {high_c:g} °C")
        nominal = Curve.nominal(self.kind, named.get("r_tpw_ohm") or named.get("r0_ohm"))
        for t90_c in (
            self.low_c,
            (self.low_c + self.high_c) / 2,
            min(self.high_c, nominal.range_c[1]),
        ):
            if abs(curve.reading(t90_c) - nominal.reading(t90_c)) > (
                1 if self.kind == SPRT else 10
            ) * abs(nominal.slope(t90_c)):
                raise ValueError(f"at {t90_c:g} °C they are far from the nominal curve")

    def as_used(self) -> dict[str, Any]:
        return {
            "curve": {"kind": self.kind, "coefficients": self.curve.coefficients},
            "expanded_mk": self.expanded_uncertainty_mk,
            "drift_mk": self.drift_mk,
        }
