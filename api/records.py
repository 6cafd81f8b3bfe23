"""The records that can be read."""

from typing import Any

from django import forms
from django.db import models
from django.http import Http404, HttpResponse
from django_filters import rest_framework as filters
from django_filters.utils import get_model_field
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import serializers as fields
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from accounts.models import AuditEntry
from api import serializers
from api.serializers import of, text
from assurance.models import Finding, Trial
from calibration import models as calibration
from common import files
from instruments import models as instruments
from instruments.views.equipment import KINDS
from interlaboratory.models import Comparison
from reports import delivery
from reports.models import Certificate, Document

_RECORDED = "recorded_by recorded_at"
_FILE = {(200, "*/*"): OpenApiTypes.BINARY}


@extend_schema_field(OpenApiTypes.INT)
class _Id(filters.Filter):
    """Filters by a related record's id. An unknown id finds nothing, and is not an error."""

    field_class = forms.IntegerField


class Records(viewsets.ReadOnlyModelViewSet[Any]):
    lookup_value_regex = "[0-9]{1,9}"
    search_fields: list[str] = []
    filterset_class: Any = None
    detail_serializer: Any = None

    def get_serializer_class(self) -> Any:
        if self.action == "retrieve" and self.detail_serializer:
            return self.detail_serializer
        return self.serializer_class

    def filter_queryset(self, queryset: Any) -> Any:
        """Refuse an unknown filter, since a misspelt one would give every record."""
        if self.action != "list":
            return queryset
        known = {*self.filterset_class.base_filters, "page", "page_size", "q"}
        if unknown := set(self.request.GET) - known:
            raise ValidationError({name: ["There is no such filter."] for name in unknown})
        if self.request.GET.get("q") and not self.search_fields:
            raise ValidationError({"q": ["These records have no text to search."]})
        return super().filter_queryset(queryset)


class WithFile(Records):
    @extend_schema(responses=_FILE, filters=False, summary="The file, as it was uploaded")
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponse:
        row = self.get_object()
        if not row.stored_name:
            raise Http404
        name = getattr(row, "file_name", "") or str(row)
        return files.send(row.stored_name, row.sha256, name, "application/octet-stream")


class Documents(Records):
    _KINDS = ("pdf", "xml", "json", "csv")

    @extend_schema(
        responses=_FILE,
        filters=False,
        summary="The stored bytes. See its standing first",
        parameters=[OpenApiParameter("kind", enum=_KINDS, default="pdf")],
    )
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponse:
        kind = request.GET.get("kind", "pdf")
        if kind not in self._KINDS:
            raise ValidationError({"kind": [f"Choose from {', '.join(self._KINDS)}."]})
        return delivery.send(self.get_object(), kind)


def _filter_set(model: Any, names: str) -> Any:
    """Filters for `names`, each of which is a field's name or `name=path__to__field`.

    A day or a moment is filtered by its two ends, as `name_from` and `name_until`.
    """
    declared: dict[str, filters.Filter] = {}
    for spec in names.split():
        name, _, path = spec.partition("=")
        path = path or name
        field = get_model_field(model, path)
        if isinstance(field, models.DateField):
            day = "date__" if isinstance(field, models.DateTimeField) else ""
            for end, lookup in (("from", "gte"), ("until", "lte")):
                declared[f"{name}_{end}"] = filters.DateFilter(path, day + lookup)
        elif field.is_relation:
            declared[name] = _Id(path, min_value=0, max_value=2**31 - 1)
        else:
            declared[name] = filters.FilterSet.filter_for_field(field, path)
    meta = type("Meta", (), {"model": model, "fields": []})
    return type(f"{model.__name__}Filters", (filters.FilterSet,), {"Meta": meta, **declared})


def _records(
    rows: Any,
    shown: Any,
    filtered: str = "",
    searched: str = "",
    base: type[Records] = Records,
    detail: Any = None,
) -> type[Records]:
    """The view of one kind of record. `shown` is a serializer, or the names of its fields."""
    model = rows.model
    options = {
        "queryset": rows.order_by("-pk"),
        "serializer_class": of(model, shown) if isinstance(shown, str) else shown,
        "detail_serializer": detail,
        "filterset_class": _filter_set(model, filtered),
        "search_fields": searched.split(),
        "__doc__": "Newest first.",
    }
    return type(f"{model.__name__}Records", (base,), options)


def _flag() -> fields.BooleanField:
    return fields.BooleanField(read_only=True)


RECORDS = {
    "jobs": _records(
        calibration.Job.objects.select_related("thermometer", "approval__withdrawal"),
        serializers.JobSerializer,
        """thermometer customer order batch service step outcome arrived_on created_at shipped_on
        lab_id=thermometer__lab_id serial_number=thermometer__serial_number""",
        "thermometer__lab_id thermometer__serial_number customer__name order__number",
        detail=serializers.JobDetailSerializer,
    ),
    "orders": _records(
        calibration.Order.objects.all(),
        of(
            calibration.Order,
            """version customer number received_on estimated_completion report_name contact_name
            contact_phone return_address shipping_method shipping_account insurance""",
            contact_email=text(),
        ),
        "customer number received_on",
        "number customer__name contact_name",
    ),
    "customers": _records(
        calibration.Customer.objects.all(), "version name address", "name", "name address"
    ),
    "thermometers": _records(
        calibration.Thermometer.objects.all(),
        serializers.ThermometerSerializer,
        "lab_id manufacturer model serial_number kind",
        "lab_id manufacturer model serial_number",
    ),
    "services": _records(
        calibration.Service.objects.all(),
        "code name procedure parameters fee offered",
        "code offered",
        "code name",
    ),
    "batches": _records(
        calibration.Batch.objects.prefetch_related("jobs"), "code created_at jobs", "code"
    ),
    "plateaus": _records(
        calibration.Plateau.objects.all(),
        "batch cell check_sprt state opened_at closed_at change_mk limit_mk",
        "batch state",
    ),
    "measurements": _records(
        calibration.Measurement.objects.select_related("set_aside").prefetch_related("readings"),
        of(
            calibration.Measurement,
            f"""job purpose sequence point measured_on cell resistor bridge plateau upload run
            already_corrected conditions checks simulated {_RECORDED}""",
            counts=_flag(),
            readings=serializers.ReadingSerializer(many=True, read_only=True),
        ),
        "job plateau cell purpose point measured_on",
    ),
    "anneals": _records(
        calibration.Anneal.objects.select_related("set_aside"),
        of(
            calibration.Anneal,
            f"job temperature_c duration_h departure consent firing {_RECORDED}",
            set_aside_because=text("set_aside.reason"),
        ),
        "job",
    ),
    "observations": _records(
        calibration.Observation.objects.select_related("set_aside"),
        of(
            calibration.Observation,
            f"job kind point measured_on values used scan file_name simulated {_RECORDED}",
            counts=_flag(),
        ),
        "job kind measured_on",
        base=WithFile,
    ),
    "uploads": _records(
        calibration.Upload.objects.all(),
        f"job name sha256 warnings {_RECORDED}",
        "job",
        base=WithFile,
    ),
    "analyses": _records(
        calibration.Analysis.objects.all(),
        "job created_at procedure format_version software_version inputs results",
        "job created_at",
    ),
    "documents": _records(
        Document.objects.select_related("job", "successor", "approval__withdrawal"),
        of(Document, "job analysis kind number sha256 created_at replaces", standing=text()),
        "job kind number created_at",
        "number",
        Documents,
    ),
    "earlier-certificates": _records(
        calibration.EarlierCertificate.objects.select_related("voiding"),
        of(
            calibration.EarlierCertificate,
            "thermometer issuer number calibrated_on scale current_ma coefficients points",
            void_because=text("voiding.reason"),
        ),
        "thermometer calibrated_on",
        "issuer number",
        WithFile,
    ),
    "equipment": _records(
        instruments.Equipment.objects.select_related(*KINDS),
        serializers.EquipmentSerializer,
        "name serial_number in_service due_on",
        "name serial_number",
    ),
    "budgets": _records(
        instruments.BudgetVersion.objects.all(),
        "subject number contents note approver_name approved_at in_force_on",
        "subject",
    ),
    "holds": _records(
        instruments.Hold.objects.all(),
        "equipment cause reason doubtful_from placed_at released_at release_reason",
        "equipment placed_at",
    ),
    "benches": _records(instruments.Bench.objects.all(), "name bridge scanner ports"),
    "emf-benches": _records(instruments.EmfBench.objects.all(), "name voltmeter scanner ports"),
    "runs": _records(
        instruments.Run.objects.all(),
        "bench label item port started_at state message simulated results",
        "bench item state started_at",
    ),
    "raw-readings": _records(
        instruments.RawReading.objects.all(),
        "run at sweep current_ma text resistance_ohm oil_bath_c counted",
        "run",
    ),
    "scans": _records(
        instruments.Scan.objects.all(),
        "kind label items started_at state message simulated results",
        "kind state started_at",
    ),
    "scan-readings": _records(
        instruments.ScanReading.objects.all(), "scan at stage source text value counted", "scan"
    ),
    "firings": _records(
        instruments.Firing.objects.all(),
        "furnace label programme phase soak_started_at soaked_h stop_reason message simulated",
        "furnace phase",
    ),
    "equipment-tests": _records(
        Trial.objects.select_related("voiding").prefetch_related("findings"),
        of(
            Trial,
            "equipment job special_test method title day options outcome note simulated counts",
            is_void=_flag(),
            findings=of(Finding, "parameter value limit passed")(many=True, read_only=True),
        ),
        "equipment job method day",
        "title note",
        WithFile,
    ),
    "special-tests": _records(
        calibration.SpecialTest.objects.all(),
        """order kind manufacturer model serial_number wanted fee arrived_on shipped_on
        cancel_reason""",
        "order kind",
        "serial_number",
    ),
    "certificates": _records(
        Certificate.objects.all(),
        of(Certificate, "about special_test content created_at", standing=text()),
        "about",
    ),
    "comparisons": _records(
        Comparison.objects.all(), "name kind protocol points method parent", "kind", "name parent"
    ),
    "audit": _records(
        AuditEntry.objects.all(),
        "at user actor action subject summary details previous_sha256 sha256",
        "subject action user at",
        "summary actor",
    ),
}


def as_it_is_now(row: models.Model) -> Any:
    """A record, read again and given as a GET of its own address gives it."""
    views: list[Any] = list(RECORDS.values())
    (view,) = (view for view in views if view.queryset.model is type(row))
    serializer = view.detail_serializer or view.serializer_class
    return serializer(view.queryset.get(pk=row.pk)).data
