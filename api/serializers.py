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

# The fields of a kind of equipment that are not among its `values`.
_NOT_VALUES = {"id", "version", "equipment_ptr", "confirmed_at", "address", "settings"}


def of(model: Any, names: str, **declared: Any) -> type[serializers.Serializer[Any]]:
    """A read-only serializer of a model's id, the fields in `names`, and the `declared` ones."""
    stored = ["id", *names.split()]
    # Without this, the schema would leave "" out of the values of a choice that may be blank.
    blank_choices = {
        field.name: {"allow_blank": True}
        for field in model._meta.fields
        if field.choices and field.blank and not field.null
    }
    options = {
        "model": model,
        "fields": [*stored, *declared],
        "read_only_fields": stored,
        "extra_kwargs": blank_choices,
    }
    attributes = {"Meta": type("Meta", (), options), **declared}
    return type(f"{model.__name__}Serializer", (serializers.ModelSerializer,), attributes)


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
        links = [action.link for action in guidance.actions]
        return asdict(guidance) | {
            "point": course.next_fixed_point,
            "actions": [
                {"title": link.label, "url": actions.address_of(link.url)} for link in links
            ],
        }


class EquipmentSerializer(serializers.ModelSerializer[Equipment]):
    kind = serializers.SerializerMethodField()
    values = serializers.SerializerMethodField(help_text="Those that its kind has.")

    class Meta:
        model = Equipment
        fields = [
            "id",
            "kind",
            "name",
            "serial_number",
            "certificate",
            "calibrated_on",
            "due_on",
            "in_service",
            "values",
        ]
        read_only_fields = fields

    def get_kind(self, item: Equipment) -> str:
        return str(item.as_its_kind()._meta.model_name)

    def get_values(self, item: Equipment) -> dict[str, Any]:
        of_its_kind = item.as_its_kind()
        return {
            field.name: field.value_from_object(of_its_kind)
            for field in of_its_kind._meta.local_fields
            if field.name not in _NOT_VALUES
        }
