"""The programme over a period, for an assessor."""

from collections import defaultdict
from datetime import date
from typing import Any

from django.db.models import Q
from django.utils import timezone

from accounts.models import Laboratory
from assurance import control_charts, programme, subjects
from assurance.models import Finding, Trial
from assurance.subjects import Subject
from common import charts
from instruments.models import Equipment, Hold
from reports import paperwork


def _subjects(first: date, last: date) -> list[Subject]:
    """Those in service, and any retired one that was tested in the period."""
    tested = Trial.objects.filter(day__range=(first, last)).values("equipment")
    retired = Equipment.objects.filter(in_service=False, pk__in=tested)
    listed = [*subjects.in_service(), *map(Subject.of, retired)]
    had = set(Trial.objects.filter(day__lte=last).values_list("equipment", flat=True))
    return [each for each in listed if each.row.registered_on <= last or each.row.pk in had]


def _row(standing: programme.Standing, found: list[Finding]) -> dict[str, Any]:
    counted = [each for each in found if not each.trial.is_void]
    failed = [each for each in counted if each.passed is False]
    history = [f"{len(counted)}"]
    if failed:
        history.append(
            "failed "
            + ", ".join(str(each.trial.day) for each in failed[:6])
            + " …" * (len(failed) > 6)
        )
    if voided := len(found) - len(counted):
        history.append(f"{voided} void")
    last, rule = standing.last, standing.rule
    return {
        "title": f"{standing.parameter.section} {standing.parameter.title}",
        "limit": standing.limit_text + ("" if rule or standing.limit is None else " *"),
        "months": standing.months,
        "history": "; ".join(history),
        "last": f"{last.trial.day}: {standing.last_text}".removesuffix(": –") if last else "–",
        "due": standing.due_text,
        "state": standing.state + (f": {rule.waiver}" if rule and rule.waiver else ""),
        "is_bad": standing.is_out_of_control,
    }


def _hold(hold: Hold) -> dict[str, str]:
    released = hold.released_at and timezone.localdate(hold.released_at)
    return {
        "equipment": str(hold.equipment),
        "placed": str(timezone.localdate(hold.placed_at)),
        "reason": hold.reason,
        "release": f"{released}, {hold.released_by}: {hold.release_reason}" if released else "",
    }


def content(first: date, last: date) -> dict[str, Any]:
    listed = _subjects(first, last)
    found: dict[Any, list[Finding]] = defaultdict(list)
    in_period = Finding.objects.filter(trial__counts=True, trial__day__range=(first, last))
    for each in (
        in_period.select_related("trial__voiding").defer("trial__outcome").order_by("trial__day")
    ):
        found[each.trial.equipment_id, each.parameter].append(each)
    standings = programme.standings(listed, last)
    sections: dict[int, dict[str, Any]] = {}
    for standing in standings:
        row = standing.subject.row
        section = sections.setdefault(row.pk, {"name": str(row), "rows": [], "chart": ""})
        section["rows"].append(_row(standing, found[row.pk, standing.parameter.key]))
    for subject in (each for each in listed if each.kind == "sprt"):
        if (chart := control_charts.charts_of(subject.row, last).w).dots:
            sections[subject.row.pk]["chart"] = charts.scatter_chart(**chart.plot)
    overlapping = Q(released_at=None) | Q(released_at__date__gte=first)
    held = Hold.objects.filter(overlapping, placed_at__date__lte=last).order_by("placed_at")
    states = [each.state for each in standings]
    return {
        **paperwork.letterhead(),
        "template": "assurance.html",
        "simulated": Laboratory.objects.get().is_demonstration,
        "day": str(timezone.localdate()),
        "first": str(first),
        "last": str(last),
        "tallies": [(state, states.count(state)) for state in programme.STATES],
        "holds": [_hold(each) for each in held],
        "sections": list(sections.values()),
    }
