"""Analyses, and the signatories' decisions about them."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self, cast

from django.db import models
from django.utils import timezone

from accounts.models import User
from calibration.models.jobs import Job
from calibration.stored import FixedPointResults, FixedPointSnapshot, Results, Snapshot, StoredCheck
from common.models import Immutable
from common.version import VERSION
from thermometry import sprt
from thermometry.its90 import FIXED_POINTS
from thermometry.sprt.checks import TITLES
from thermometry.uncertainty import evaluation


@dataclass(frozen=True)
class LabelledCheck(sprt.Check):
    """A check that carries its own title, instead of having one in `TITLES`."""

    label: str = ""

    @property
    def title(self) -> str:
        return self.label


class PointUncertainty(NamedTuple):
    point: str
    expanded_mk: float
    coverage_factor: float


class Analysis(Immutable):
    """A snapshot: `results` follow from `inputs` alone, whatever is changed later."""

    FORMAT_VERSION = 1

    job = models.ForeignKey(Job, models.PROTECT, related_name="analyses")
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    procedure = models.CharField(max_length=40)
    format_version = models.PositiveSmallIntegerField()
    software_version = models.CharField(max_length=40)
    inputs = models.JSONField()
    results = models.JSONField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Analysis {self.pk}"

    @property
    def typed_inputs(self) -> Snapshot[object]:
        """The keys that every procedure's snapshot has."""
        return cast(Snapshot[object], self.inputs)

    @property
    def typed_results(self) -> Results[StoredCheck]:
        """The keys that every procedure's results have."""
        return cast(Results[StoredCheck], self.results)

    @property
    def is_of_another_version(self) -> bool:
        return self.software_version != VERSION

    @property
    def checks(self) -> list[sprt.Check]:
        return [
            (LabelledCheck if "label" in stored else sprt.Check)(**stored)
            for stored in self.typed_results["checks"]
        ]

    @property
    def failed_checks(self) -> list[sprt.Check]:
        return [check for check in self.checks if not check.passed]

    @property
    def not_assessed(self) -> list[tuple[str, str]]:
        """The title of each check that could not be made, with the reason."""
        results = self.typed_results
        return [(TITLES[check["name"]], check["why"]) for check in results["not_assessed"]]

    # The rest are only for an analysis whose procedure `gives_fixed_point_ratios`.

    @property
    def fixed_point_inputs(self) -> FixedPointSnapshot:
        return cast(FixedPointSnapshot, self.inputs)

    @property
    def fixed_point_results(self) -> FixedPointResults:
        return cast(FixedPointResults, self.results)

    @property
    def uncertainties_mk(self) -> list[PointUncertainty]:
        """The expanded uncertainty at each fixed point, coldest first."""
        by_point = evaluation.at_points(self.fixed_point_results)
        return [
            PointUncertainty(point, by_point[point]["expanded_mk"], round(by_point[point]["k"], 2))
            for point in sorted(by_point, key=lambda point: FIXED_POINTS[point].t90_k)
        ]

    @property
    def coefficient_sets(self) -> list[sprt.CoefficientSet]:
        return sprt.Result.from_json(self.fixed_point_results).calibrations


class MonteCarloRun(models.Model):
    """A check of an analysis's linear uncertainty by Monte Carlo."""

    analysis = models.ForeignKey(Analysis, models.PROTECT, related_name="monte_carlo_runs")
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    current_ma = models.FloatField(null=True)
    draws = models.PositiveIntegerField()
    seed = models.PositiveIntegerField()
    probability = models.FloatField()
    digits = models.PositiveSmallIntegerField()
    done = models.PositiveIntegerField(default=0)  # draws so far
    results = models.JSONField(default=list)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        current = f"{self.current_ma:g} mA" if self.current_ma else "zero power"
        return f"{self.draws:,} draws at {current}, seed {self.seed}, {100 * self.probability:g} %"


class Decision(Immutable):
    """A signatory's decision, with the signatory's name and title as they were at the time."""

    signatory = models.ForeignKey(User, models.PROTECT, related_name="+")
    name = models.CharField(max_length=120)
    job_title = models.CharField(max_length=120, blank=True)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True

    @classmethod
    def by(cls, user: User, **fields: Any) -> Self:
        decision = cls(signatory=user, name=user.full_name, job_title=user.job_title, **fields)
        decision.save()
        return decision


class Concession(Decision):
    """Permission to report an analysis in spite of its failed checks."""

    analysis = models.OneToOneField(Analysis, models.PROTECT, related_name="concession")
    reason = models.TextField()

    def __str__(self) -> str:
        return self.reason


class Approval(Decision):
    analysis = models.ForeignKey(Analysis, models.PROTECT, related_name="approvals")
    report_number = models.CharField(max_length=40, unique=True)
    amendment = models.OneToOneField("Amendment", models.PROTECT, null=True, related_name="+")
    # These three are empty for reports that were issued without a digital signature.
    draft_sha256 = models.CharField(max_length=64, blank=True)
    token = models.CharField(max_length=32, blank=True, db_index=True)  # of its public page
    check_url = models.CharField(max_length=400, blank=True)

    def __str__(self) -> str:
        return self.report_number

    @property
    def is_withdrawn(self) -> bool:
        return hasattr(self, "withdrawal")

    @property
    def fate(self) -> str:
        """Why its results no longer stand; empty if they do."""
        if self.is_withdrawn:
            return "withdrawn"
        newest = self.analysis.job.approval
        if newest and newest.analysis_id != self.analysis_id:
            return "replaced, with new results"
        return ""


class Amendment(Decision):
    """The decision to replace an issued report."""

    replaces = models.ForeignKey(Approval, models.PROTECT, related_name="+")
    reason = models.TextField()
    details = models.JSONField()  # the job's details for the report, to go back to

    def __str__(self) -> str:
        return self.reason


class Withdrawal(Decision):
    approval = models.OneToOneField(Approval, models.PROTECT, related_name="withdrawal")
    reason = models.TextField()

    def __str__(self) -> str:
        return self.reason
