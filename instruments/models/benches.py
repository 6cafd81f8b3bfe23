from typing import cast

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from common.models import Immutable, Versioned
from instruments.models.connected import Instrument
from instruments.models.equipment import Cell, Resistor, between
from instruments.types.runs import RunBooking, RunPlan, RunResult


class Bench(Versioned):
    """One bridge, with what is wired to it. The defaults are SP 250-81's, 4.4 and 6.4.7."""

    name = models.CharField(max_length=100, unique=True)
    bridge = models.OneToOneField(Instrument, models.PROTECT, related_name="+")
    scanner = models.OneToOneField(
        Instrument, models.PROTECT, null=True, blank=True, related_name="+"
    )
    oil_bath = models.OneToOneField(
        Instrument,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="oil bath read by",
    )
    oil_bath_c = models.FloatField("oil bath (°C)", default=25.0, validators=between(0, 60))
    oil_bath_limit_k = models.FloatField("within (K)", default=0.01, validators=between(0.001, 5))
    oil_bath_interval_s = models.FloatField(
        "read every (s)", default=3.0, validators=between(0.05, 60)
    )
    # Port number, or resistor id, to channels: the scanner's, or without one the bridge's own.
    ports = models.JSONField(default=dict)
    resistors = models.JSONField(default=dict)
    sets = models.IntegerField("sets per current", default=4, validators=between(1, 20))
    readings = models.IntegerField("readings per set", default=9, validators=between(2, 100))
    discarded = models.IntegerField(
        "balanced readings discarded first", default=3, validators=between(0, 20)
    )
    deviation_limit_microhm = models.FloatField(
        "limit of the standard deviation (µΩ)",
        default=1.0,
        validators=between(0.01, 1e4),
        help_text="For 25.5 Ω; in proportion for other thermometers.",
    )
    moves_simulated = models.BooleanField(
        "on a simulated bridge, put each thermometer into its cell by itself", default=False
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def instruments(self) -> list[Instrument]:
        return [wired for wired in (self.bridge, self.scanner, self.oil_bath) if wired]

    @property
    def port_numbers(self) -> list[int]:
        return sorted(map(int, self.ports))


class Run(models.Model):
    """The measurement of one thermometer in one place, at each of its currents."""

    class State(models.TextChoices):
        MEASURING = "measuring"
        PAUSED = "paused"
        MEASURED = "measured"  # its result is still to be booked
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    ACTIVE = (State.MEASURING, State.PAUSED, State.MEASURED)  # it keeps its instruments
    MOVING = (State.MEASURING, State.MEASURED)  # a worker will change its state

    bench = models.ForeignKey(Bench, models.PROTECT, related_name="runs")
    label = models.CharField(max_length=300)
    item = models.CharField(max_length=60, db_index=True)  # whose thermometer, such as "job:12"
    port = models.PositiveIntegerField()
    resistor = models.ForeignKey(Resistor, models.PROTECT, null=True, related_name="+")
    plan = models.JSONField()
    booking = models.JSONField()
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=10, choices=State, default=State.MEASURING, db_index=True)
    owner = models.UUIDField(null=True)  # only this worker may go on
    message = models.TextField(blank=True)
    simulated = models.BooleanField(default=False)
    results = models.JSONField(default=list)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                "bench",
                condition=models.Q(state__in=("measuring", "paused", "measured")),
                name="one_run_at_a_time",
            )
        ]

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.pk])

    @property
    def typed_plan(self) -> RunPlan:
        return cast(RunPlan, self.plan)

    @property
    def typed_booking(self) -> RunBooking:
        return cast(RunBooking, self.booking)

    @property
    def typed_results(self) -> list[RunResult]:
        """One result for each current, lowest first."""
        return cast(list[RunResult], self.results)

    @property
    def is_moving(self) -> bool:
        return self.state in Run.MOVING


class RawReading(Immutable):
    run = models.ForeignKey(Run, models.PROTECT, related_name="readings")
    at = models.DateTimeField(default=timezone.now)
    # One pass through one set. A set that is interrupted is taken again, in a new sweep.
    sweep = models.PositiveIntegerField()
    current_ma = models.FloatField()
    text = models.TextField()  # as the bridge sent it
    resistance_ohm = models.FloatField()
    oil_bath_c = models.FloatField(null=True)
    counted = models.BooleanField()  # balanced, and past the discarded ones

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.text


class RealizationTick(Immutable):
    cell = models.ForeignKey(Cell, models.PROTECT, related_name="ticks")
    done = models.PositiveSmallIntegerField()  # how many tasks of the cell's checklist are done
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.cell}: {self.done}"
