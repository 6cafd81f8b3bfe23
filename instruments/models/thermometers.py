"""The laboratory's own thermocouples and reference thermometers."""

from django.core.exceptions import ValidationError
from django.db import models

from instruments.models.equipment import Equipment, between
from thermometry import its90, scales, thermocouples
from thermometry.by_comparison.curves import PRT, SPRT, Curve
from thermometry.by_comparison.types import ReferenceAsUsed
from thermometry.cryostat import StandardAsUsed, StandardOnScale
from thermometry.files.coefficients import parse_coefficients, read_sprt
from thermometry.sprt.measurements import equivalent_mk

THERMOCOUPLE_POINTS = ("Ag", "Al", "Zn", "Sn", "In")


def type_choices() -> list[tuple[str, str]]:
    return [(kind, kind if "/" in kind else f"type {kind}") for kind in thermocouples.TYPES]


def _kind_choices() -> list[tuple[str, str]]:
    couples = ((key, f"{label} thermocouple") for key, label in type_choices())
    return [(SPRT, "SPRT"), (PRT, "industrial PRT"), *couples]


class CheckThermocouple(Equipment):
    kind = models.CharField("type", max_length=5, choices=type_choices, default="Au/Pt")
    point = models.CharField(
        "fixed point", max_length=5, choices=[(point, point) for point in THERMOCOUPLE_POINTS]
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
        return Curve(self.kind, parse_coefficients(self.coefficients))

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
        curve = self.curve
        named = curve.coefficients
        low_c, high_c = curve.range_c
        if not low_c <= self.low_c < self.high_c <= high_c:
            raise ValueError(f"they hold at most from {low_c:g} °C to {high_c:g} °C")
        nominal = Curve.nominal(self.kind, named.get("r_tpw_ohm") or named.get("r0_ohm"))
        limit_k = 1 if self.kind == SPRT else 10
        middle_c = (self.low_c + self.high_c) / 2
        for t90_c in (self.low_c, middle_c, min(self.high_c, nominal.range_c[1])):
            difference = curve.reading(t90_c) - nominal.reading(t90_c)
            if abs(difference) > limit_k * abs(nominal.slope(t90_c)):
                raise ValueError(f"at {t90_c:g} °C they are far from the nominal curve")

    def as_used(self) -> ReferenceAsUsed:
        return {
            "curve": {"kind": self.kind, "coefficients": dict(self.curve.coefficients)},
            "range_c": [self.low_c, self.high_c],
            "expanded_mk": self.expanded_uncertainty_mk,
            "drift_mk": self.drift_mk,
        }


def _coefficients(scale: str, names: str) -> "models.TextField[str, str]":
    return models.TextField(
        f"coefficients on the {scale}", blank=True, help_text=f"At 1 mA, one on each line: {names}"
    )


def _expanded(scale: str) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(
        f"largest U on the {scale}, k = 2 (mK)",
        null=True,
        blank=True,
        validators=between(0.01, 100),
    )


class StandardSprt(Equipment):
    """An SPRT that keeps a scale at the oxygen point and below (NBS SP 250-22 section VII.1)."""

    ipts68_coefficients = _coefficients(
        scales.IPTS_68, "r0_ohm, alpha, delta and c4, and for a cryostat a3 to d1."
    )
    ipts68_expanded_mk = _expanded(scales.IPTS_68)
    its90_coefficients = _coefficients(scales.ITS_90, "r_tpw_ohm, and a1, b1 and c1 to c5.")
    its90_expanded_mk = _expanded(scales.ITS_90)
    drift_mk = models.FloatField("largest drift since (mK)", validators=between(0, 100))

    PREFIXES = {scales.IPTS_68: "ipts68", scales.ITS_90: "its90"}

    class Meta:
        verbose_name = "standard SPRT"

    @property
    def on_scales(self) -> dict[str, tuple[str, float]]:
        """By each scale that it has coefficients for, their text and its uncertainty in mK."""
        return {
            scale: (text, getattr(self, f"{prefix}_expanded_mk"))
            for scale, prefix in self.PREFIXES.items()
            if (text := getattr(self, f"{prefix}_coefficients"))
        }

    def clean(self) -> None:
        super().clean()
        if not self.on_scales:
            raise ValidationError("It needs coefficients on at least one scale.")
        for scale, (text, expanded_mk) in self.on_scales.items():
            try:
                if read_sprt(scale, text).range_k[0] > 90:
                    raise ValueError("they must reach down to 90 K")
            except ValueError as error:
                message = f"They cannot be right: {error}."
                raise ValidationError({f"{self.PREFIXES[scale]}_coefficients": message}) from None
            if expanded_mk is None:
                raise ValidationError({f"{self.PREFIXES[scale]}_expanded_mk": "It needs this."})
        water_ohm = [
            read_sprt(scale, text).resistance_ohm(273.16)
            for scale, (text, _) in self.on_scales.items()
        ]
        if (apart_mk := equivalent_mk(max(water_ohm) - min(water_ohm), water_ohm[0])) > 1:
            raise ValidationError(
                f"The two scales' R(273.16 K) are {apart_mk:.1f} mK apart. Give both from the same "
                "day, and r0_ohm at 0 °C, which is 10 mK below the water point."
            )

    def as_used(self) -> StandardAsUsed:
        on_scales: dict[str, StandardOnScale] = {
            scale: {"coefficients": parse_coefficients(text), "expanded_mk": expanded_mk}
            for scale, (text, expanded_mk) in self.on_scales.items()
        }
        return {"name": self.name, "drift_mk": self.drift_mk, "scales": on_scales}
