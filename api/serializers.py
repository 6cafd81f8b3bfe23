"""What is given out of each record. A name here is a promise; add, and never remove."""

from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from api import actions
from calibration.guidance import guide
from calibration.models import Job, Reading, Thermometer
from calibration.procedure import course_of
from instruments.models import Equipment

_IDENTITY = {"id", "version", "equipment_ptr", "confirmed_at", "address", "settings"}


def of(model: Any, names: str, **declared: Any) -> type[serializers.Serializer[Any]]:
    stored = ["id", *names.split()]
    blank = [f.name for f in model._meta.fields if f.choices and f.blank and not f.null]
    options = {"model": model, "fields": [*stored, *declared], "read_only_fields": stored}
    meta = type("Meta", (), options | {"extra_kwargs": {n: {"allow_blank": True} for n in blank}})
    title = f"{model.__name__}Serializer"
    return type(title, (serializers.ModelSerializer,), {"Meta": meta, **declared})


def text(source: str | None = None) -> serializers.CharField:
    return serializers.CharField(source=source, read_only=True, allow_null=True)


THERMOMETER = """version lab_id manufacturer model serial_number kind nominal_ohm sheath support
    diameter_mm thermocouple_type"""
_JOB = """version created_at customer order service batch step outcome outcome_reason hold_reason
    awaiting_call arrived_on passed_inspection condition insulation_megohm customer_r_tpw_ohm
    annealing_waiver set_points_c tolerance tolerance_c decision_rule table_unit table_quantity
    table_step recalibration_months ambient_low_c ambient_high_c humidity_low_percent
    humidity_high_percent analysis sent_back_reason issued_document fee shipped_on carrier
    tracking_number closed_at"""
ThermometerSerializer = of(Thermometer, THERMOMETER)
JobSerializer = of(Job, _JOB, status=text(), thermometer=ThermometerSerializer(read_only=True))
ReadingSerializer = of(Reading, "resistance_ohm current_ma immersion_cm pressure_kpa t90_c")


class NextActionSerializer(serializers.Serializer[Any]):
    title = serializers.CharField()
    url = serializers.CharField(allow_null=True, help_text="Null for what is done in a browser.")


class NextSerializer(serializers.Serializer[Any]):
    situation = serializers.CharField()
    in_progress = serializers.BooleanField(help_text="A worker has the job.")
    needs_attention = serializers.BooleanField()
    point = serializers.CharField(allow_null=True, help_text="The fixed point to measure next.")
    actions = NextActionSerializer(many=True)


class JobDetailSerializer(JobSerializer):  # type: ignore[misc,valid-type]
    next = serializers.SerializerMethodField()

    class Meta(JobSerializer.Meta):  # type: ignore[name-defined]
        fields = [*JobSerializer.Meta.fields, "next"]  # type: ignore[attr-defined]

    @extend_schema_field(NextSerializer)
    def get_next(self, job: Job) -> dict[str, Any]:
        course = course_of(job)
        guidance = guide(job, course)
        links = [each.link for each in guidance.actions]
        return asdict(guidance) | {
            "point": course.next_fixed_point,
            "actions": [{"title": e.label, "url": actions.address_of(e.url)} for e in links],
        }


class EquipmentSerializer(serializers.ModelSerializer[Equipment]):
    kind = serializers.SerializerMethodField()
    values = serializers.SerializerMethodField(help_text="Those that its kind has.")

    class Meta:
        model = Equipment
        fields = read_only_fields = [
            *("id", "kind", "name", "serial_number", "certificate", "calibrated_on", "due_on"),
            *("in_service", "values"),
        ]

    def get_kind(self, item: Equipment) -> str:
        return str(item.as_its_kind()._meta.model_name)

    def get_values(self, item: Equipment) -> dict[str, Any]:
        own = item.as_its_kind()
        fields = [each for each in own._meta.local_fields if each.name not in _IDENTITY]
        return {each.name: each.value_from_object(own) for each in fields}
