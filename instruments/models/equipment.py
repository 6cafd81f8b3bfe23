from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone

from common.models import Confirmable, Versioned
from common.refusals import Link, Refusal, link
from instruments.models.budgets import BudgetVersion
from instruments.models.holds import Hold
from instruments.types.equipment import Identity, ResistorValue
from thermometry import its90, uncertainty
from thermometry.sprt.measurements import IMMERSION_RANGE_CM, PRESSURE_RANGE_KPA
from thermometry.uncertainty import published
from thermometry.uncertainty.budgets import Tabulated
from thermometry.uncertainty.types import CellConditions

_CELL_POINTS = ("Ag", "Al", "Zn", "Sn", "In", "GaTP", "Ga", "TPW", "Hg", "Ar")


def point_choices() -> list[tuple[str, str]]:
    return [(name, f"{name}, {its90.FIXED_POINTS[name].description}") for name in _CELL_POINTS]


def check_point_choices() -> list[tuple[str, str]]:
    """The points that have plateaus; one check SPRT serves either kind of gallium cell."""
    return [(name, name) for name in _CELL_POINTS if name not in ("GaTP", "TPW")]


def between(low: float, high: float) -> list[Any]:
    return [MinValueValidator(low), MaxValueValidator(high)]


def require_fitting_pressure(point: str, pressure_kpa: float | None) -> None:
    if point not in _CELL_POINTS:
        return
    is_triple_point = its90.FIXED_POINTS[point].is_triple_point
    if is_triple_point and pressure_kpa is not None:
        raise ValidationError({"pressure_kpa": "A triple point sets its own pressure."})
    if not is_triple_point and pressure_kpa is None:
        raise ValidationError({"pressure_kpa": "A freezing or melting point needs one."})


class Equipment(Versioned):
    name = models.CharField(max_length=100, unique=True)
    serial_number = models.CharField(max_length=100, blank=True)
    certificate = models.CharField(max_length=200, blank=True, help_text="Its number and issuer.")
    own_report = models.ForeignKey(
        "calibration.Approval",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="equipment_resting_on_it",
        verbose_name="report from this laboratory",
        help_text="If this laboratory calibrated it, the number of that report.",
    )
    calibrated_on = models.DateField(null=True, blank=True)
    due_on = models.DateField(
        "valid until", null=True, blank=True, help_text="It cannot be used after this day."
    )
    in_service = models.BooleanField(default=True)
    # Its first checks are due one interval after this.
    registered_on = models.DateField(default=timezone.localdate, editable=False)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("equipment", args=[self.as_its_kind()._meta.model_name, self.pk])

    def as_its_kind(self) -> "Equipment":
        """This row as a `Cell`, a `Resistor` and so on. A foreign key gives only the base."""
        if self._meta.parents:
            return self
        kinds = (relation.name for relation in self._meta.related_objects if relation.one_to_one)
        own_kind = next(kind for kind in kinds if hasattr(self, kind))
        specific: Equipment = getattr(self, own_kind)
        return specific

    def clean(self) -> None:
        if self.calibrated_on and self.due_on and self.due_on < self.calibrated_on:
            raise ValidationError({"due_on": "This is before the day it was calibrated."})

    def require_usable(self, day: date, *, despite_holds: bool = False) -> None:
        remedy = Link(f"See {self}", self.get_absolute_url())
        if not self.in_service:
            raise Refusal(f"{self} is not in service.", remedy)
        if self.due_on and self.due_on < day:
            raise Refusal(f"The certificate of {self} expired on {self.due_on}.", remedy)
        if not despite_holds:
            self.require_not_held()

    def require_not_held(self) -> None:
        if hold := self.blocking_holds().first():
            held = hold.equipment
            who = f"{self}" if held.pk == self.pk else f"{self} is kept in {held}, which"
            raise Refusal(
                f"{who} is on hold until the quality manager releases it: {hold.reason}",
                link("See the hold", "assurance_of", held.pk),
            )

    def blocking_holds(self) -> "models.QuerySet[Hold]":
        """Its own open holds, and those of the furnace or bath that it is kept in."""
        concerned = [self.pk, getattr(self, "kept_in_id", None)]
        return Hold.objects.filter(equipment__in=filter(None, concerned), released_at=None)

    def identity(self) -> Identity:
        return {
            "id": self.pk,
            "name": self.name,
            "serial_number": self.serial_number,
            "certificate": self.certificate,
            "calibrated_on": self.calibrated_on.isoformat() if self.calibrated_on else None,
        }


def _optional(
    label: str, low: float, high: float
) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True, validators=between(low, high))


class Furnace(Equipment):
    """What keeps a cell, a resistor or a comparison at its temperature."""

    temperature_c = models.FloatField("usual temperature (°C)", validators=between(-270, 970))
    # The rest are for comparisons.
    lowest_c = _optional("usable from (°C)", -270, 1800)
    highest_c = _optional("to (°C)", -270, 1800)
    uniformity_mk = _optional("largest difference between two places (mK)", 0.01, 1e4)
    stability_mk = _optional("half the range of its swing (mK)", 0.01, 1e4)
    controller = models.OneToOneField(
        "Instrument",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="With one, a comparison runs unattended.",
    )

    class Meta:
        verbose_name = "furnace or bath"

    def clean(self) -> None:
        super().clean()
        figures = [self.lowest_c, self.highest_c, self.uniformity_mk, self.stability_mk]
        is_for_comparisons = self.controller_id or any(figure is not None for figure in figures)
        if is_for_comparisons and None in figures:
            raise ValidationError("For comparisons, it needs its range, uniformity and swing.")


def _kept_in(related_name: str) -> "models.ForeignKey[Furnace | None, Furnace | None]":
    return models.ForeignKey(
        Furnace,
        models.PROTECT,
        null=True,
        blank=True,
        related_name=related_name,
        help_text="A hold on that furnace or bath stops its use too.",
    )


class Cell(Confirmable, Equipment):
    point = models.CharField("fixed point", max_length=5, choices=point_choices)
    immersion_cm = models.FloatField(
        "immersion depth (cm)",
        validators=between(*IMMERSION_RANGE_CM),
        help_text="From the sensor's midpoint up to the surface of the sample.",
    )
    pressure_kpa = models.FloatField(
        "gas pressure (kPa)",
        null=True,
        blank=True,
        validators=between(*PRESSURE_RANGE_KPA),
        help_text="At a freezing or melting point. Leave it empty for a triple point.",
    )
    self_heating_mk = models.FloatField(
        "external self-heating (mK)",
        validators=between(0, 5),
        help_text="For 1 mA in a 25.5 Ω SPRT. It is scaled by power for other thermometers.",
    )
    kept_in = _kept_in("cells")

    def clean(self) -> None:
        super().clean()
        require_fitting_pressure(self.point, self.pressure_kpa)

    @property
    def conditions(self) -> CellConditions:
        return {
            "immersion_cm": self.immersion_cm,
            "pressure_kpa": self.pressure_kpa,
            "self_heating_mk": self.self_heating_mk,
        }

    @property
    def budget(self) -> uncertainty.Budget:
        """The version in force, or the published budget while the cell is still the example."""
        version = BudgetVersion.in_force(self)
        return version.budget if version else published.cell_budget(self.point)

    @property
    def tabulated(self) -> Tabulated:
        return self.budget.at_cell(self.point, self.conditions)

    @property
    def correction_mk(self) -> float:
        """The corrections for hydrostatic head and for gas pressure, added together."""
        head_mk = its90.hydrostatic_correction_mk(self.point, self.immersion_cm)
        if self.pressure_kpa is None:
            return head_mk
        return head_mk + its90.gas_pressure_correction_mk(self.point, self.pressure_kpa)

    @classmethod
    def serving(cls, point: str) -> "models.QuerySet[Cell]":
        """The cells in service for a point of the scale."""
        points = [point, "GaTP"] if point == "Ga" else [point]
        return cls.objects.filter(in_service=True, point__in=points)


class Resistor(Equipment):
    resistance_ohm = models.FloatField("certified resistance (Ω)", validators=between(1e-3, 1e6))
    expanded_uncertainty_ppm = models.FloatField(
        "its uncertainty, k = 2 (µΩ/Ω)", validators=between(0, 1000)
    )
    drift_ppm_per_year = models.FloatField(
        "drift since then (µΩ/Ω per year)", default=0.0, validators=between(-100, 100)
    )
    certified_at_c = models.FloatField("certified at (°C)", default=25.0, validators=between(0, 60))
    coefficient_ppm_per_k = models.FloatField(
        "temperature coefficient (µΩ/Ω per K)", default=0.0, validators=between(-100, 100)
    )
    kept_in = _kept_in("resistors")

    class Meta:
        verbose_name = "reference resistor"

    def value_on(self, day: date, *, despite_holds: bool = False) -> ResistorValue:
        """What a ratio is multiplied by that day, before the temperature correction."""
        self.require_usable(day, despite_holds=despite_holds)
        if self.calibrated_on is None or self.calibrated_on > day:
            raise Refusal(
                f"{self} has no certificate dated {day} or earlier.",
                Link(f"See {self}", self.get_absolute_url()),
            )
        years = (day - self.calibrated_on).days / 365.25
        return {
            "resistance_ohm": self.resistance_ohm * (1 + 1e-6 * self.drift_ppm_per_year * years),
            "certified_at_c": self.certified_at_c,
            "coefficient_ppm_per_k": self.coefficient_ppm_per_k,
        }


class ManualBridge(Equipment):
    """A bridge that is not connected. Its results are typed in or uploaded."""

    class Meta:
        verbose_name = "bridge read by hand"


class CheckSprt(Equipment):
    point = models.CharField("fixed point", max_length=5, choices=check_point_choices)
    r_tpw_ohm = models.FloatField(
        "R(TPW) (Ω)",
        validators=between(0.1, 200),
        help_text="It turns the change over a plateau into millikelvins.",
    )

    class Meta:
        verbose_name = "check SPRT"

    @classmethod
    def serving(cls, point: str) -> "models.QuerySet[CheckSprt]":
        return cls.objects.filter(in_service=True, point=point)
