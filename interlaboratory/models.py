"""A comparison, its thermometers and laboratories, and what they submit."""

import secrets
from datetime import date, timedelta
from typing import Any, TypedDict

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from calibration.models import Approval
from common.fingerprints import fields_of
from common.models import Immutable, Versioned
from instruments.models.equipment import between
from reports.models import Certificate
from thermometry.comparisons import METHODS, submissions
from thermometry.comparisons.submissions import Submitted


def new_token() -> str:
    return secrets.token_urlsafe(24)


def _table(label: str, columns: str) -> "models.TextField[str, str]":
    return models.TextField(label, blank=True, help_text=f"Its columns: {columns}")


class Exclusion(TypedDict):
    """A laboratory's result at one point, which is left out of the reference value."""

    participant: int  # its id
    point: str
    reason: str


class Comparison(Versioned):
    class Kind(models.TextChoices):
        CIRCULATION = "circulation", "comparison between laboratories"
        PROGRAMME = "programme", "measurement assurance programme"

    name = models.CharField(max_length=100, unique=True)
    kind = models.CharField(max_length=12, choices=Kind, default=Kind.CIRCULATION)
    protocol = models.TextField(blank=True, help_text="Participants see it, and the report has it.")
    # The fixed points, hottest first.
    points: "models.JSONField[list[str], list[str]]" = models.JSONField(default=list)
    report_days = models.PositiveSmallIntegerField(
        "results are due after (days)", default=42, validators=between(1, 730)
    )
    step_mk = models.FloatField(
        "flag a step of R(TPW) above (mK)", default=2.0, validators=between(0.01, 100)
    )
    method = models.CharField(
        "reference value, with no parent",
        max_length=20,
        choices=list(METHODS.items()),
        default="weighted-mean",
    )
    parent = models.CharField("parent comparison", max_length=100, blank=True)
    shares_parent = models.BooleanField(
        "count what the links have in common in full, unlike APMP-K3", default=True
    )
    links = _table(
        "links",
        "lab, point, parent_difference_mk, cell_change_mk (new less old), "
        "uncorrelated_expanded_uncertainty_mk, parent_reference_expanded_uncertainty_mk, and if "
        "wanted cell_change_expanded_uncertainty_mk.",
    )
    parent_results = _table(
        "the parent's results", "lab, point, difference_mk, and its own expanded_uncertainty_mk."
    )
    loops = _table(
        "loop uncertainties",
        "loop, point, expanded_uncertainty_mk. Any that is not here is calculated from R(TPW).",
    )
    exclusions: "models.JSONField[list[Exclusion], list[Exclusion]]" = models.JSONField(
        default=list
    )

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("comparison", args=[self.pk])

    @property
    def is_programme(self) -> bool:
        return self.kind == self.Kind.PROGRAMME

    @property
    def pilot(self) -> "Participant":
        return self.participants.get(is_pilot=True)

    @property
    def stays(self) -> "models.QuerySet[Stay]":
        stays = Stay.objects.filter(artefact__comparison=self)
        return stays.select_related("artefact__comparison", "participant")

    @property
    def reports(self) -> "models.QuerySet[Certificate]":
        return Certificate.objects.filter(about=f"comparison:{self.pk}")


class Artefact(Versioned):
    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="artefacts")
    serial_number = models.CharField(max_length=100)
    description = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["id"]
        verbose_name = "travelling thermometer"

    def __str__(self) -> str:
        return f"s/n {self.serial_number}"


class Participant(Versioned):
    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="participants")
    name = models.CharField("short name", max_length=20)
    email = models.EmailField("e-mail", blank=True)
    is_pilot = models.BooleanField(default=False, editable=False)
    token = models.CharField(max_length=40, unique=True, default=new_token, editable=False)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> str:
        return reverse("participant_home", args=[self.token])


class Stay(Versioned):
    """One thermometer at one laboratory, for one calibration."""

    artefact = models.ForeignKey(
        Artefact, models.PROTECT, related_name="stays", verbose_name="thermometer"
    )
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="stays", verbose_name="laboratory"
    )
    loop = models.CharField(
        max_length=10, help_text="Its results are set against the pilot's in the same loop."
    )
    run = models.CharField("name of the run", max_length=20, blank=True)
    due_from = models.DateField("planned arrival", null=True, blank=True)
    due_until = models.DateField("planned departure", null=True, blank=True)
    arrived_on = models.DateField(null=True, blank=True)
    left_on = models.DateField(null=True, blank=True)
    place = models.PositiveSmallIntegerField("place in the circulation", validators=between(1, 999))
    is_reopened = models.BooleanField(
        "it may submit again, though a draft has been released", default=False
    )
    withdrawn_because = models.TextField(
        blank=True, help_text="With a reason here, the stay is dropped, and the report says why."
    )

    class Meta:
        ordering = ["artefact_id", "place", "id"]

    def __str__(self) -> str:
        return f"{self.run or self.participant} with {self.artefact}"

    def get_absolute_url(self) -> str:
        return reverse("stay", args=[self.pk])

    @property
    def submission(self) -> "Submission | None":
        return self.submissions.last()

    @property
    def results_due_on(self) -> date | None:
        left_on = self.left_on or self.due_until
        if left_on is None:
            return None
        return left_on + timedelta(self.artefact.comparison.report_days)

    @property
    def lateness(self) -> str:
        """A phrase about the latest step that is overdue, or "" if none is."""
        if self.withdrawn_because:
            return ""
        has_results = self.submissions.exists()
        if not has_results and (days := _days_late(self.results_due_on)):
            return f"Its results are {days} days late"
        if self.arrived_on and not self.left_on and (days := _days_late(self.due_until)):
            return f"It is to be sent on, {days} days late"
        if not (self.arrived_on or has_results) and (days := _days_late(self.due_from)):
            return f"Its arrival is {days} days late"
        return ""


def _days_late(due_on: date | None) -> int:
    if due_on is None:
        return 0
    return max((timezone.localdate() - due_on).days, 0)


class Submission(Immutable):
    """A laboratory's results from one stay. If there are several, the newest counts."""

    stay = models.ForeignKey(Stay, models.PROTECT, related_name="submissions")
    values: "models.JSONField[Submitted, Submitted]" = models.JSONField()
    at = models.DateTimeField(default=timezone.now)
    entered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    approval = models.ForeignKey(Approval, models.PROTECT, null=True, related_name="+")
    is_after_release = models.BooleanField(default=False)
    file_name = models.CharField(max_length=255, blank=True)
    stored_name = models.CharField(max_length=200, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Results of {self.stay}"

    @property
    def missing(self) -> list[str]:
        """The parts that it lacks. Results that came from a job or an import need none."""
        was_asked = not (self.approval_id or self.values.get("is_imported"))
        return submissions.missing(self.values) if was_asked else []

    def sealed_contents(self) -> list[Any]:
        names = "stay_id values at entered_by_id approval_id is_after_release"
        return fields_of(self, f"{names} file_name stored_name sha256")


class Release(Immutable):
    """An approved report, shown to every participant."""

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="releases")
    report = models.OneToOneField(Certificate, models.PROTECT, related_name="release")
    at = models.DateTimeField(default=timezone.now)
    released_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.report)

    def sealed_contents(self) -> list[Any]:
        return fields_of(self, "comparison_id report_id at released_by_id")
