from typing import cast

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from common.models import Immutable, Versioned
from instruments.models.benches import Run
from instruments.models.connected import Instrument
from instruments.models.equipment import between
from instruments.types.scans import (
    BridgeWiring,
    ComparisonPlan,
    ComparisonResult,
    CorrectionsPlan,
    CorrectionsResult,
    CryostatPlan,
    CryostatResult,
    EmfPlan,
    EmfResult,
    HeatingResult,
    Probe,
    ScanBooking,
    UnattendedPlan,
)


class EmfBench(Versioned):
    """A voltmeter and its scanner. The defaults are those of SP 260-134 section 10.4."""

    name = models.CharField(max_length=100, unique=True)
    voltmeter = models.OneToOneField(Instrument, models.PROTECT, related_name="+")
    scanner = models.OneToOneField(Instrument, models.PROTECT, related_name="+")
    shorts = models.JSONField(default=list)
    ports = models.JSONField(default=dict)  # port number to its channels, in parallel
    hold_channel = models.PositiveIntegerField(help_text="It rests there, and gives no data.")
    readings = models.IntegerField("readings per channel", default=10, validators=between(1, 100))
    interval_s = models.FloatField("one every (s)", default=0.5, validators=between(0, 10))
    settling_s = models.FloatField("after a wait of (s)", default=0.5, validators=between(0, 10))
    cycles = models.IntegerField(default=5, validators=between(2, 50))
    power_line_cycles = models.FloatField(default=10.0, validators=between(0.02, 200))
    deviation_limit_microv = models.FloatField(
        "limit of the cycles' standard deviation (µV)", default=0.1, validators=between(0.001, 100)
    )
    corrections_valid_h = models.FloatField(
        "channel corrections hold for (h)", default=24.0, validators=between(1, 9000)
    )
    moves_simulated = models.BooleanField(
        "with a simulated scanner, move the thermocouples and shorts by itself", default=False
    )

    class Meta:
        ordering = ["name"]
        verbose_name = "thermocouple bench"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("emf_bench", args=[self.pk])

    @property
    def instruments(self) -> list[Instrument]:
        return [self.voltmeter, self.scanner]

    @property
    def port_numbers(self) -> list[int]:
        return sorted(map(int, self.ports))


class Scan(models.Model):
    """One piece of work of a thermocouple bench, or one comparison through its set points."""

    class Kind(models.TextChoices):
        EMF = "emf"
        CORRECTIONS = "corrections"
        COMPARISON = "comparison"
        CRYOSTAT = "cryostat"  # or the oxygen point's block

    UNATTENDED = (Kind.COMPARISON, Kind.CRYOSTAT)

    kind = models.CharField(max_length=12, choices=Kind)
    label = models.CharField(max_length=300)
    items = models.JSONField(default=list)  # whose thermometers, such as "job:12"
    instruments = models.ManyToManyField(Instrument, related_name="scans")
    emf_bench = models.ForeignKey(EmfBench, models.PROTECT, null=True, related_name="scans")
    plan = models.JSONField()  # all that it needs, as it was at the start
    booking = models.JSONField(default=dict)
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=10, choices=Run.State, default=Run.State.MEASURING)
    owner = models.UUIDField(null=True)  # only this worker may go on
    message = models.TextField(blank=True)
    unbooked = models.TextField(blank=True)  # why a result was not taken
    simulated = models.BooleanField(default=False)
    results = models.JSONField(default=list)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse("scan", args=[self.pk])

    @property
    def is_moving(self) -> bool:
        return self.state in Run.MOVING

    @property
    def typed_booking(self) -> ScanBooking:
        return cast(ScanBooking, self.booking)

    # The plan and the results have a shape for each kind. Use those of the scan's own kind.

    @property
    def corrections_plan(self) -> CorrectionsPlan:
        return cast(CorrectionsPlan, self.plan)

    @property
    def corrections_v(self) -> CorrectionsResult:
        return cast(CorrectionsResult, self.results[0])

    @property
    def emf_plan(self) -> EmfPlan:
        return cast(EmfPlan, self.plan)

    @property
    def emf_result(self) -> EmfResult:
        return cast(EmfResult, self.results[0])

    @property
    def unattended_plan(self) -> UnattendedPlan:
        return cast(UnattendedPlan, self.plan)

    @property
    def unattended_results(self) -> list[ComparisonResult | CryostatResult | HeatingResult]:
        return cast(list[ComparisonResult | CryostatResult | HeatingResult], self.results)

    @property
    def comparison_plan(self) -> ComparisonPlan:
        return cast(ComparisonPlan, self.plan)

    @property
    def comparison_results(self) -> list[ComparisonResult]:
        return cast(list[ComparisonResult], self.results)

    @property
    def cryostat_plan(self) -> CryostatPlan:
        return cast(CryostatPlan, self.plan)

    @property
    def cryostat_results(self) -> list[CryostatResult | HeatingResult]:
        """One result for each stage that is done."""
        return cast(list[CryostatResult | HeatingResult], self.results)

    @property
    def heating_results(self) -> list[HeatingResult]:
        """The results of a cryostat's self-heating tests."""
        tests = [result for result in self.results if "standards" in result]
        return cast(list[HeatingResult], tests)

    @property
    def bridge_wiring(self) -> BridgeWiring | None:
        """The bench whose bridge it reads, if any. This holds for every kind."""
        return cast(BridgeWiring | None, self.plan.get("bench"))

    @property
    def all_probes(self) -> list[Probe]:
        """Every thermometer of an unattended scan, with the standards first."""
        if self.kind == Scan.Kind.CRYOSTAT:
            return [*self.cryostat_plan["standard_probes"], *self.cryostat_plan["probes"]]
        return [self.comparison_plan["reference"], *self.comparison_plan["probes"]]


class ScanReading(Immutable):
    scan = models.ForeignKey(Scan, models.PROTECT, related_name="readings")
    at = models.DateTimeField(default=timezone.now)
    stage = models.PositiveSmallIntegerField()  # the index of the result that it is for
    source = models.CharField(max_length=40)  # such as "channel 103" or "port 2"
    text = models.TextField()  # as the instrument sent it
    value = models.FloatField()  # in volts or ohms
    counted = models.BooleanField(default=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.text
