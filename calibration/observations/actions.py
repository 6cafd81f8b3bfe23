"""What a program may do with the observations and scans of any procedure."""

from typing import Any

from django.shortcuts import get_object_or_404

from calibration.action_types import (
    Action,
    Call,
    DirectAction,
    Done,
    Group,
    PageAction,
    Prepared,
    declared_fields_of,
    fields_of,
)
from calibration.observations import booking
from calibration.observations.forms import SetAsideForm
from common.forms import Form
from instruments.models import Scan


def _book_scan(call: Call, pk: int) -> Prepared:
    scan = get_object_or_404(Scan, pk=pk)

    def act(data: dict[str, Any]) -> Done:
        if scan.booking:
            booking.book(scan.pk, call.user)
        return Done()

    return Prepared(Form(call.data), act)


ACTIONS: list[Action] = [
    PageAction(
        "set_observations_aside",
        Group.CALIBRATION,
        "Set records aside",
        declared_fields_of(SetAsideForm),
    ),
    DirectAction(
        "book_scan",
        Group.CALIBRATION,
        "Record a scan's results, which were refused before",
        fields_of(Form),
        _book_scan,
    ),
]
