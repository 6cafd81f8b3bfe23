"""What is recorded of an SPRT in stabilization and at the fixed points."""

from django.db import models
from django.utils import timezone

from accounts.models import User
from calibration.models.jobs import Batch, Job
from common.models import Immutable
from instruments.models import Cell, CheckSprt, Equipment, Firing, Resistor, Run
from thermometry import its90, sprt
from thermometry.its90.fixed_points import scale_point
from thermometry.sprt.checks import within


class Recorded(Immutable):
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True


class Anneal(Recorded):
    job = models.ForeignKey(Job, models.PROTECT, related_name="anneals")
    temperature_c = models.FloatField()
    duration_h = models.FloatField()
    departure = models.TextField(blank=True)  # why it differs from the protocol
    consent = models.TextField(blank=True)  # who agreed, where the customer must be asked
    firing = models.ForeignKey(Firing, models.PROTECT, null=True, related_name="anneals")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.duration_h:g} h at {self.temperature_c:g} °C"


class Plateau(models.Model):
    """One realization of a fixed point for a batch, opened and closed by a check SPRT."""

    class State(models.TextChoices):
        OPEN = "open"
        ACCEPTED = "accepted"
        FAILED = "failed"
        ABANDONED = "abandoned"

    batch = models.ForeignKey(Batch, models.PROTECT, related_name="plateaus")
    cell = models.ForeignKey(Cell, models.PROTECT, related_name="+")
    check_sprt = models.ForeignKey(CheckSprt, models.PROTECT, related_name="+")
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    opened_at = models.DateTimeField(default=timezone.now)
    closed_at = models.DateTimeField(null=True, db_index=True)
    change_mk = models.FloatField(null=True)  # of the check SPRT, from opening to closing
    limit_mk = models.FloatField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                "batch", condition=models.Q(state="open"), name="one_open_plateau"
            )
        ]

    def __str__(self) -> str:
        return f"{self.point} plateau"

    @property
    def point(self) -> str:
        return scale_point(self.cell.point)

    @property
    def opening(self) -> "Measurement":
        return self.measurements.get(purpose=Measurement.Purpose.OPENING)

    @property
    def verdict(self) -> sprt.Check | None:
        if self.change_mk is None or self.limit_mk is None:
            return None
        return within("check_sprt", self.change_mk, self.limit_mk)


class Upload(Recorded):
    """A file of results, kept as it was received."""

    job = models.ForeignKey(Job, models.PROTECT, related_name="uploads")
    name = models.CharField(max_length=255)
    stored_name = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64, db_index=True)
    warnings = models.JSONField(default=list)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class Measurement(Recorded):
    """One visit of one thermometer to one cell: a job's thermometer, or a plateau's check SPRT."""

    class Purpose(models.TextChoices):
        AS_RECEIVED = "as_received", "as received"
        AFTER_ANNEAL = "after_anneal", "after an anneal"
        CALIBRATION = "calibration", "calibration"
        OPENING = "opening", "opening check"
        CLOSING = "closing", "closing check"
        CHECK_WATER = "check_water", "check SPRT's water point"

    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="measurements")
    purpose = models.CharField(max_length=15, choices=Purpose)
    # The place in measuring order. A retyped measurement takes that of the one it replaces.
    sequence = models.PositiveIntegerField(default=0)
    point = models.CharField(max_length=5)
    measured_on = models.DateField()
    cell = models.ForeignKey(Cell, models.PROTECT, related_name="measurements")
    resistor = models.ForeignKey(Resistor, models.PROTECT, null=True, related_name="measurements")
    bridge = models.ForeignKey(Equipment, models.PROTECT, null=True, related_name="+")  # if no run
    plateau = models.ForeignKey(Plateau, models.PROTECT, null=True, related_name="measurements")
    anneal = models.ForeignKey(Anneal, models.PROTECT, null=True, related_name="measurements")
    upload = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="measurements")
    run = models.OneToOneField(Run, models.PROTECT, null=True, related_name="measurement")
    already_corrected = models.BooleanField()
    # The cell's immersion, pressure and self-heating on the day. Null while they were only the
    # example's, so that the laboratory's own count once it has entered them.
    conditions = models.JSONField(null=True)
    nominal_ohm = models.FloatField()
    checks = models.JSONField(default=list)  # those of stabilization, made when it was recorded
    simulated = models.BooleanField()

    class Meta:
        ordering = ["sequence", "id"]

    def __str__(self) -> str:
        return f"{self.point} of {self.measured_on}"

    @property
    def counts(self) -> bool:
        """Whether it has not been set aside."""
        return not hasattr(self, "set_aside")

    @property
    def verdicts(self) -> list[sprt.Check]:
        return [sprt.Check(**stored) for stored in self.checks]

    def with_corrections(self) -> sprt.Measurement:
        return self.correct([reading.as_given() for reading in self.readings.all()])

    def correct(self, readings: list[sprt.Reading]) -> sprt.Measurement:
        """Attach the cell's corrections, unless the resistances already have them."""
        if self.already_corrected:
            return sprt.Measurement(tuple(readings))
        return sprt.Measurement(tuple(self._with_conditions(reading) for reading in readings))

    def _with_conditions(self, reading: sprt.Reading) -> sprt.Reading:
        """A reading's own depth and pressure take precedence over the cell's."""
        conditions = self.conditions or self.cell.conditions
        immersion_cm = reading.immersion_cm
        if immersion_cm is None:
            immersion_cm = conditions["immersion_cm"]
        pressure_kpa = reading.pressure_kpa
        if pressure_kpa is None:
            pressure_kpa = conditions["pressure_kpa"]
        self_heating_mk = its90.external_self_heating_mk(
            reading.current_ma or 0.0, conditions["self_heating_mk"], self.nominal_ohm
        )
        return sprt.Reading(
            reading.point,
            reading.resistance_ohm,
            reading.current_ma,
            immersion_cm,
            pressure_kpa,
            reading.t90_c,
            self_heating_mk,
            reading.where,
        )

    @property
    def r_tpw_ohm(self) -> float | None:
        """R(273.16 K) at the working current, for a measurement at the water point."""
        if self.point != "TPW":
            return None
        corrected = self.with_corrections()
        return corrected.at(corrected.sets_ma[-1]).r_tpw_ohm


class Reading(Immutable):
    """A resistance at one current, as it was typed, uploaded or measured."""

    measurement = models.ForeignKey(Measurement, models.PROTECT, related_name="readings")
    resistance_ohm = models.FloatField()
    current_ma = models.FloatField()
    immersion_cm = models.FloatField(null=True)
    pressure_kpa = models.FloatField(null=True)
    t90_c = models.FloatField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.resistance_ohm!r} Ω at {self.current_ma:g} mA"

    def as_given(self) -> sprt.Reading:
        return sprt.Reading(
            self.measurement.point,
            self.resistance_ohm,
            self.current_ma,
            self.immersion_cm,
            self.pressure_kpa,
            self.t90_c,
        )


class SetAside(Recorded):
    """Says that a measurement or an anneal does not count. The record itself stays."""

    class Cause(models.TextChoices):
        MISTAKE = "mistake"
        PLATEAU = "plateau"
        MEASURE_AGAIN = "measure_again"
        NEW_RUN = "new_run"

    # Exactly one of these two is set.
    measurement = models.OneToOneField(
        Measurement, models.PROTECT, null=True, related_name="set_aside"
    )
    anneal = models.OneToOneField(Anneal, models.PROTECT, null=True, related_name="set_aside")
    cause = models.CharField(max_length=15, choices=Cause)
    reason = models.TextField()

    def __str__(self) -> str:
        return self.reason


class Waiver(Recorded):
    """Permission to skip a redundant point."""

    job = models.ForeignKey(Job, models.PROTECT, related_name="waivers")
    point = models.CharField(max_length=5)
    reason = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint("job", "point", name="one_waiver_per_point")]

    def __str__(self) -> str:
        return f"{self.point} waived"
