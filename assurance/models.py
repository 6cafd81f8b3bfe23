from datetime import date
from typing import Any, cast

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from assurance.parameters import PARAMETERS, Parameter
from assurance.subjects import Subject
from assurance.types import Facts, StoredOutcome
from calibration.models import Job, Plateau, SpecialTest
from common.fingerprints import fields_of
from common.models import Immutable
from instruments.models import Bench, Cell, CheckSprt, Equipment
from instruments.types.equipment import Identity


class Entered(Immutable):
    """A record with who entered it, and when. `by` is None if Triplepoint made it."""

    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True


class About(models.Model):
    """A record about equipment, a job or a special test. Exactly one of the three is set."""

    equipment = models.ForeignKey(Equipment, models.PROTECT, null=True, related_name="+")
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    special_test = models.ForeignKey(SpecialTest, models.PROTECT, null=True, related_name="+")

    class Meta:
        abstract = True

    @property
    def subject(self) -> Subject:
        row = self.equipment or self.job or self.special_test
        assert row is not None, "it is stored with one"
        return Subject.of(row)


class Rule(Entered):
    """The laboratory's own limit and interval for a parameter.

    The newest rule applies. Where there is none, the parameter's example applies.
    """

    equipment = models.ForeignKey(Equipment, models.PROTECT, null=True, related_name="+")
    parameter = models.CharField(max_length=30)
    limit = models.FloatField(null=True)
    months = models.PositiveSmallIntegerField(null=True)
    waiver = models.TextField(blank=True)  # why it does not apply

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.parameter


class Trial(About, Entered):
    """One test or review. `outcome` follows from the stored file and `options` alone, unless it
    was worked out from other records.
    """

    method = models.CharField(max_length=30)
    title = models.CharField(max_length=100)
    day = models.DateField()
    options = models.JSONField(default=dict)
    outcome = models.JSONField(default=dict)
    used = models.JSONField(default=list)  # the other equipment, as it was that day
    note = models.TextField(blank=True)
    file_name = models.CharField(max_length=255, blank=True)
    stored_name = models.CharField(max_length=200, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)
    simulated = models.BooleanField(default=False)
    # False for a simulated test of real equipment, which vouches for nothing.
    counts = models.BooleanField(default=True)

    class Meta:
        ordering = ["-day", "-id"]

    def __str__(self) -> str:
        return f"{self.title} of {self.day}"

    def get_absolute_url(self) -> str:
        return reverse("trial", args=[self.pk])

    def sealed_contents(self) -> list[Any]:
        names = (
            "equipment_id job_id special_test_id method title day options outcome used note "
            "file_name stored_name sha256 simulated counts by_id at"
        )
        findings = [
            fields_of(finding, "parameter value limit passed renews")
            for finding in self.findings.all()
        ]
        return [fields_of(self, names), findings]

    @property
    def typed_outcome(self) -> StoredOutcome:
        return cast(StoredOutcome, self.outcome)

    @property
    def facts(self) -> Facts:
        return self.typed_outcome["facts"]

    @property
    def typed_used(self) -> list[Identity]:
        return cast(list[Identity], self.used)

    @property
    def used_ids(self) -> set[int]:
        """The ids of the other equipment that the test used."""
        return {identity["id"] for identity in self.typed_used}

    @property
    def is_void(self) -> bool:
        return hasattr(self, "voiding")

    @property
    def has_failed(self) -> bool:
        return any(finding.passed is False for finding in self.findings.all())


class Finding(Immutable):
    """A test's figure and verdict for one parameter."""

    trial = models.ForeignKey(Trial, models.PROTECT, related_name="findings")
    parameter = models.CharField(max_length=30, db_index=True)
    value = models.FloatField(null=True)
    limit = models.FloatField(null=True)
    passed = models.BooleanField(null=True)  # None for a customer's cell or bridge: not judged
    renews = models.BooleanField(default=True)  # a spot check does not move the due date

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        if self.value is None:
            return self.about.title
        limit = "" if self.limit is None else f" (limit {self.limit_text})"
        return f"{self.about.title}: {self.value_text}{limit}"

    @property
    def about(self) -> Parameter:
        return PARAMETERS[self.parameter]

    @property
    def value_text(self) -> str:
        return self.about.value_text(self.value)

    @property
    def limit_text(self) -> str:
        return self.about.limit_text(self.limit)


class Voiding(Entered):
    """The record that a test was made void, and why."""

    trial = models.OneToOneField(Trial, models.PROTECT, related_name="voiding")
    reason = models.TextField()

    def __str__(self) -> str:
        return self.reason

    def sealed_contents(self) -> list[Any]:
        return fields_of(self, "trial_id reason by_id at")


class Sitting(About):
    """A guided test on a bench. Each of its steps is a run."""

    method = models.CharField(max_length=30)
    title = models.CharField(max_length=100)
    options = models.JSONField()
    bench = models.ForeignKey(Bench, models.PROTECT, related_name="+")
    port = models.PositiveIntegerField()
    thermometer = models.ForeignKey(CheckSprt, models.PROTECT, null=True, related_name="+")
    hours = models.FloatField(null=True)
    run_ids = models.JSONField(default=dict)  # the id of each step's latest run, by its number
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)
    message = models.TextField(blank=True)  # why its readings gave no result
    trial = models.OneToOneField(Trial, models.PROTECT, null=True, related_name="sitting")
    is_open = models.BooleanField(default=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.title} on {self.bench}"

    def get_absolute_url(self) -> str:
        return reverse("sitting", args=[self.pk])


class ChartPoint(Immutable):
    """A check SPRT's values on one plateau. A point with no plateau is from before Triplepoint."""

    check_sprt = models.ForeignKey(CheckSprt, models.PROTECT, related_name="+")
    plateau = models.OneToOneField(Plateau, models.PROTECT, null=True, related_name="chart_point")
    cell = models.ForeignKey(Cell, models.PROTECT, null=True, related_name="+")
    day = models.DateField()
    values = models.JSONField()  # [[current_ma, w, r_tpw_ohm]], at the defined temperatures
    has_own_water = models.BooleanField(default=True)
    counts = models.BooleanField(default=True)

    class Meta:
        ordering = ["day", "id"]

    def __str__(self) -> str:
        return f"{self.day} (point {self.pk})"

    @property
    def position(self) -> tuple[date, int]:
        """A key that sorts points in their order on the chart."""
        return self.day, self.pk


class ChartMark(Entered):
    """What a person has noted on a check SPRT's control charts."""

    class Kind(models.TextChoices):
        BUMP = "bump"  # after `point`
        BASELINE = "baseline"  # from `point` to `last`
        EXCLUSION = "exclusion"
        RETRACTION = "retraction"  # of the mark `retracted`

    check_sprt = models.ForeignKey(CheckSprt, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=10, choices=Kind)
    point = models.ForeignKey(ChartPoint, models.PROTECT, null=True, related_name="+")
    last = models.ForeignKey(ChartPoint, models.PROTECT, null=True, related_name="+")
    rules = models.JSONField(default=list)
    retracted = models.OneToOneField("self", models.PROTECT, null=True, related_name="retraction")
    reason = models.TextField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        if self.kind == self.Kind.BUMP:
            return f"Bump after {self.point}"
        if self.kind == self.Kind.BASELINE:
            return f"Baseline from {self.point} to {self.last}"
        if self.kind == self.Kind.EXCLUSION:
            return f"{self.point} left out"
        return f"Taken back: {self.retracted}"


class Reminder(Immutable):
    """The record that a reminder was sent, so that it is sent only once."""

    equipment = models.ForeignKey(Equipment, models.PROTECT, related_name="+")
    parameter = models.CharField(max_length=30)
    due_on = models.DateField()
    days_before = models.PositiveSmallIntegerField()

    def __str__(self) -> str:
        return f"{self.parameter}, due on {self.due_on}"
