"""Jobs, and the batches in which SPRTs go through the fixed points."""

from django.db import models
from django.urls import reverse
from django.utils import timezone

from calibration.models.orders import Customer, Order
from calibration.models.services import Service
from calibration.models.thermometers import Thermometer
from common.models import Versioned
from instruments.models.equipment import between
from thermometry import cvd
from thermometry.sprt import tables


class Step(models.IntegerChoices):
    LOGIN = 1
    STABILIZATION = 2
    CALIBRATION = 3
    ANALYSIS = 4
    LOGOUT = 5


class Outcome(models.TextChoices):
    APPROVED = "approved"
    REJECTED = "rejected"
    CANCELLED = "cancelled"


UNDECIDED = models.Q(outcome="") | models.Q(amendment__isnull=False)
_UNISSUED = models.Q(outcome="approved", issued_document="")
OPEN = models.Q(closed_at=None) | models.Q(amendment__isnull=False) | _UNISSUED


class Batch(models.Model):
    PLACES = 5

    code = models.CharField(max_length=20, unique=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("batch", args=[self.pk])


def _ambient(
    label: str, low: float, high: float
) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True, validators=between(low, high))


class Job(Versioned):
    """One visit of one thermometer. Only `calibration.workflow` changes it."""

    thermometer = models.ForeignKey(Thermometer, models.PROTECT, related_name="jobs")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="jobs")
    created_at = models.DateTimeField(default=timezone.now)

    # From the order, which may come before or after the thermometer.
    order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="jobs")
    service = models.ForeignKey(Service, models.PROTECT, null=True, related_name="+")
    customer_r_tpw_ohm = models.FloatField(null=True)
    annealing_waiver = models.TextField(blank=True)
    table_unit = models.CharField(
        "table's temperatures in", max_length=1, choices=list(tables.UNITS.items()), default="C"
    )
    table_quantity = models.CharField(
        "table of", max_length=10, choices=list(tables.QUANTITIES.items()), default="w"
    )
    table_step = models.FloatField(
        "table's step",
        choices=[(float(size), str(size)) for size in (0.1, 0.2, 0.5, 1, 2, 5, 10)],
        default=1.0,
    )
    recalibration_months = models.PositiveSmallIntegerField(
        "recalibration interval (months)",
        null=True,
        blank=True,
        validators=between(1, 240),
        help_text="Only if the customer asks for one on the report.",
    )
    set_points_c = models.JSONField(default=list)
    tolerance = models.CharField(
        "statement of conformity",
        max_length=3,
        blank=True,
        choices=[
            *((name, f"to class {name} of IEC 60751") for name in cvd.CLASSES),
            ("own", "to the customer's tolerance"),
        ],
    )
    tolerance_c = models.FloatField(
        "customer's tolerance (± °C)", null=True, blank=True, validators=between(0.001, 100)
    )
    decision_rule = models.CharField(
        max_length=10,
        blank=True,
        choices=[("simple", "simple acceptance"), ("guard_band", "guard band of U")],
    )
    fee_code = models.CharField(max_length=20, blank=True)
    fee = models.DecimalField(max_digits=12, decimal_places=2, null=True)

    # From the incoming inspection.
    arrived_on = models.DateField(null=True)
    passed_inspection = models.BooleanField(default=False)
    condition = models.TextField(blank=True)
    insulation_megohm = models.FloatField(null=True)

    # The room, over the time of the measurements.
    ambient_low_c = _ambient("lowest temperature (°C)", 0, 50)
    ambient_high_c = _ambient("highest temperature (°C)", 0, 50)
    humidity_low_percent = _ambient("lowest relative humidity (%)", 1, 100)
    humidity_high_percent = _ambient("highest relative humidity (%)", 1, 100)

    batch = models.ForeignKey(Batch, models.PROTECT, null=True, related_name="jobs")
    step = models.PositiveSmallIntegerField(choices=Step, default=Step.LOGIN)
    hold_reason = models.TextField(blank=True)
    awaiting_call = models.BooleanField(default=False)
    analysis = models.ForeignKey("Analysis", models.PROTECT, null=True, related_name="+")
    analysis_request = models.UUIDField(null=True)  # the request whose result is awaited
    draft_request = models.UUIDField(null=True)  # the request whose draft may be approved
    # The newest approval, and the amendment that is under way.
    approval = models.ForeignKey("Approval", models.PROTECT, null=True, related_name="+")
    amendment = models.ForeignKey("Amendment", models.PROTECT, null=True, related_name="+")
    sent_back_reason = models.TextField(blank=True)
    outcome = models.CharField(max_length=10, choices=Outcome, blank=True)
    outcome_reason = models.TextField(blank=True)
    # The number of the report or letter that leaves with the thermometer, once it is stored.
    issued_document = models.CharField(max_length=40, blank=True)

    shipped_on = models.DateField(null=True)
    carrier = models.CharField(max_length=120, blank=True)
    tracking_number = models.CharField(max_length=120, blank=True)
    closed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["id"], condition=OPEN, name="open_jobs"),
            models.Index(fields=["outcome", "step"]),
        ]
        constraints = [
            models.UniqueConstraint(
                "thermometer", condition=models.Q(closed_at=None), name="one_visit_at_a_time"
            ),
            models.CheckConstraint(
                condition=models.Q(shipped_on=None) | ~models.Q(outcome=""),
                name="nothing_ships_undecided",
            ),
        ]

    def __str__(self) -> str:
        return f"Job {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.pk])

    @property
    def ordered_service(self) -> Service:
        assert self.service is not None, "every job past login has an order"
        return self.service

    @property
    def table_symbol(self) -> str:
        return tables.symbol(self.table_quantity, self.ordered_service.scale)

    @property
    def is_held(self) -> bool:
        return bool(self.hold_reason) or self.awaiting_call

    @property
    def is_decided(self) -> bool:
        return bool(self.outcome) and not self.amendment_id

    @property
    def is_closed(self) -> bool:
        return bool(self.closed_at) and not self.amendment_id

    @property
    def is_active(self) -> bool:
        return not (self.is_decided or self.is_held)

    @property
    def is_judged_as_of_today(self) -> bool:
        """Whether today's standards apply to it.

        An amendment keeps the standards of the issued report, unless it is told otherwise.
        """
        if not self.amendment:
            return True
        if not self.analysis or self.analysis == self.amendment.replaces.analysis:
            return False
        inputs = self.analysis.typed_inputs
        return "as_today" in inputs and inputs["as_today"]

    @property
    def is_withdrawn(self) -> bool:
        if self.outcome != Outcome.APPROVED or not self.approval:
            return False
        return self.approval.is_withdrawn

    @property
    def status(self) -> str:
        """Where the job stands, in one phrase that may be shown to the customer too."""
        if self.is_held:
            return "On hold"
        if self.amendment_id:
            return "Report being amended"
        if self.is_withdrawn:
            return "Report withdrawn"
        if self.outcome == Outcome.APPROVED:
            return "Report approved, shipped" if self.shipped_on else "Report approved"
        if self.outcome:
            return self.get_outcome_display() + (", returned" if self.shipped_on else "")
        if self.step == Step.LOGIN:
            if not self.arrived_on:
                return "Waiting for the thermometer"
            return "Waiting for the order" if self.passed_inspection else "Under inspection"
        return "Awaiting approval" if self.step == Step.LOGOUT else self.get_step_display()

    @property
    def progress(self) -> list[tuple[str, str]]:
        """Each step's name, with "done", "current", "stopped" or "ahead"."""
        return [(str(step.label), self._state_of(step)) for step in Step]

    def _state_of(self, step: Step) -> str:
        if step < self.step:
            return "done"
        if step > self.step:
            return "ahead"
        if self.outcome in (Outcome.REJECTED, Outcome.CANCELLED):
            return "stopped"
        return "done" if self.is_closed else "current"
