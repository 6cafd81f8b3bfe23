"""The services that the laboratory offers, and its limits."""

from django.core.validators import MinValueValidator
from django.db import models

from common.models import Confirmable, Versioned


class Service(Confirmable, Versioned):
    code = models.CharField(max_length=20, unique=True)
    name = models.CharField(max_length=200)
    # Empty for the rejection fee, which is charged and never ordered.
    procedure = models.CharField(max_length=40, blank=True, editable=False)
    parameters = models.JSONField(default=dict, editable=False)  # read by its procedure
    fee = models.DecimalField(
        max_digits=12, decimal_places=2, null=True, blank=True, validators=[MinValueValidator(0)]
    )
    offered = models.BooleanField(default=True)

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.code} {self.name}"

    @property
    def scale(self) -> str:
        return str(self.parameters.get("scale", "ITS-90"))

    @classmethod
    def for_rejection(cls) -> "Service":
        return cls.objects.get(procedure="")


class Limits(Confirmable, Versioned):
    """The one row of the laboratory's limits. `calibration.limits` says what they are."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    values = models.JSONField(default=dict)

    class Meta:
        verbose_name = "limits"

    def __str__(self) -> str:
        return "acceptance limits and non-uniqueness"
