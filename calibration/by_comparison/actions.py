"""What a program may do in a calibration by comparison."""

from django import forms

from calibration.action_types import (
    Action,
    Fields,
    Group,
    PageAction,
    declared_fields_of,
    port_of_each_job,
)
from calibration.by_comparison.forms import ComparisonForm, RunForm


def _run_fields() -> Fields:
    """The form's own choice of ports depends on the benches, so it is plain text here."""
    return {
        **RunForm.base_fields,
        "reference_socket": forms.CharField(label="The reference's port"),
    }


ACTIONS: list[Action] = [
    PageAction(
        "record_comparison",
        Group.CALIBRATION,
        "Record a comparison",
        declared_fields_of(ComparisonForm),
    ),
    PageAction(
        "start_comparison",
        Group.CALIBRATION,
        "Start a comparison",
        _run_fields,
        patterned_fields=port_of_each_job(),
    ),
]
