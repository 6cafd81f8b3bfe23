"""The programme's answers to `calibration.evidence`."""

import re
from collections.abc import Sequence
from datetime import date, datetime

from django.urls import Resolver404, resolve

from assurance import programme
from assurance.models import Trial
from calibration.evidence import CurrentTest
from instruments.models import Hold


def current_tests(bridge_id: int, until: date) -> list[CurrentTest]:
    tests = Trial.objects.filter(equipment=bridge_id, method="currents", day__lte=until)
    return [(test.day, _currents_ma(test)) for test in tests.filter(counts=True, voiding=None)]


def _currents_ma(test: Trial) -> Sequence[Sequence[float]]:
    if pairs := test.facts.get("true_currents_ma"):
        return list(pairs)
    # The first release kept them only as they were shown, to six digits.
    shown = (f"{name} {text}" for name, text in test.typed_outcome["details"])
    matches = (re.fullmatch(r"True current for (\S+) mA (\S+) mA", line) for line in shown)
    return [[float(match[1]), float(match[2])] for match in matches if match]


def was_cleared(hold: Hold, day: date, moment: datetime) -> bool:
    """Whether the hold's test was made void, or a test up to `day` had passed by `moment`."""
    failed = _failed_test(hold)
    if failed and failed.is_void:
        return True
    passed = programme.counted(day).filter(
        trial__equipment=hold.equipment_id,
        trial__at__range=(hold.placed_at, moment),
        parameter=hold.cause,
        passed=True,
    )
    # Passing one kind of test does not undo the failure of another.
    return (passed.filter(trial__method=failed.method) if failed else passed).exists()


def _failed_test(hold: Hold) -> Trial | None:
    """A hold knows its evidence only by that page's address."""
    try:
        page = resolve(hold.url)
    except Resolver404:
        return None
    return Trial.objects.get(pk=page.kwargs["pk"]) if page.url_name == "trial" else None
