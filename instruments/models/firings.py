from typing import cast

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from common.models import Immutable, Versioned
from instruments.models.connected import Instrument
from instruments.types.firings import FiringBooking, StoredProgramme


class Firing(Versioned):
    """One annealing programme on one furnace."""

    class Phase(models.TextChoices):
        PREPARING = "preparing", "Going to the loading temperature"
        READY = "ready", "Ready: put the thermometers in"
        HEATING = "heating", "Heating"
        SOAKING = "soaking", "Soaking"
        COOLING = "cooling", "Cooling"
        ENDED = "ended", "Ended: take the thermometers out"

    furnace = models.ForeignKey(Instrument, models.PROTECT, related_name="firings")
    label = models.CharField(max_length=300)
    programme = models.JSONField()
    booking = models.JSONField()
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    phase = models.CharField(max_length=10, choices=Phase, default=Phase.PREPARING)
    soak_started_at = models.DateTimeField(null=True)
    soaked_h = models.FloatField(null=True)
    stop_reason = models.TextField(blank=True)  # set if it is not to count as an anneal
    message = models.TextField(blank=True)
    simulated = models.BooleanField(default=False)
    booked = models.BooleanField(default=False)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                "furnace", condition=~models.Q(phase="ended"), name="one_firing_at_a_time"
            )
        ]

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse("firing", args=[self.pk])

    @property
    def typed_programme(self) -> StoredProgramme:
        return cast(StoredProgramme, self.programme)

    @property
    def typed_booking(self) -> FiringBooking:
        return cast(FiringBooking, self.booking)


class FurnaceReading(Immutable):
    firing = models.ForeignKey(Firing, models.PROTECT, related_name="readings")
    at = models.DateTimeField(default=timezone.now)
    phase = models.CharField(max_length=10, choices=Firing.Phase)
    temperature_c = models.FloatField()
    text = models.TextField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.text
