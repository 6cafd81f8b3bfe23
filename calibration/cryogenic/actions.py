"""What a program may do at the oxygen point and in the cryostat."""

from django import forms

from calibration.action_types import (
    Action,
    Fields,
    Group,
    PageAction,
    declared_fields_of,
    port_of_each_job,
)
from calibration.cryogenic.forms import HeatingForm, ReadingsForm, RunForm


def _run_fields() -> Fields:
    """The form's own choices of ports depend on the benches, so they are plain text here."""
    return {
        **RunForm.base_fields,
        "first_socket": forms.CharField(label="Port of the standard"),
        "second_socket": forms.CharField(label="Port of the second standard"),
    }


ACTIONS: list[Action] = [
    PageAction(
        "record_cold",
        Group.CALIBRATION,
        "Record readings against a standard SPRT",
        declared_fields_of(ReadingsForm),
    ),
    PageAction(
        "record_heating",
        Group.CALIBRATION,
        "Record self-heating in vacuum",
        declared_fields_of(HeatingForm),
    ),
    PageAction(
        "start_cryostat",
        Group.CALIBRATION,
        "Start a run in the cryostat",
        _run_fields,
        patterned_fields=port_of_each_job(),
    ),
]
