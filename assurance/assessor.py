"""The programme over a period, for an assessor."""

from collections import defaultdict
from datetime import date
from typing import Any, TypedDict

from django.db.models import Q
from django.utils import timezone

from accounts.models import Laboratory
from assurance import control_charts, programme, subjects
from assurance.models import Finding, Trial
from assurance.subjects import Subject
from common import charts
from instruments.models import Equipment, Hold
from reports import paperwork


class _ParameterRow(TypedDict):
    title: str
    limit: str  # marked * if it is still the example
    months: int
    history: str
    last: str
    due: str
    state: str
    is_bad: bool


class _Section(TypedDict):
    """The part of the document about one piece of equipment."""

    name: str
    rows: list[_ParameterRow]
    chart: str  # SVG, for a check SPRT


class _HoldRow(TypedDict):
    equipment: str
    placed: str
    reason: str
    release: str


def _subjects(first: date, last: date) -> list[Subject]:
    """The equipment in service, and any retired piece that was tested in the period."""
    tested = Trial.objects.filter(day__range=(first, last)).values("equipment")
    retired = Equipment.objects.filter(in_service=False, pk__in=tested)
    listed = [*subjects.in_service(), *map(Subject.of, retired)]
    tested_by_then = set(Trial.objects.filter(day__lte=last).values_list("equipment", flat=True))
    return [
        subject
        for subject in listed
        if subject.row.registered_on <= last or subject.row.pk in tested_by_then
    ]


def _history(findings: list[Finding]) -> str:
    """How many tests there were, and which of them failed."""
    counted = [finding for finding in findings if not finding.trial.is_void]
    failed_days = [str(finding.trial.day) for finding in counted if finding.passed is False]
    parts = [str(len(counted))]
    if failed_days:
        more = " …" if len(failed_days) > 6 else ""
        parts.append(f"failed {', '.join(failed_days[:6])}{more}")
    if voided := len(findings) - len(counted):
        parts.append(f"{voided} void")
    return "; ".join(parts)


def _row(standing: programme.Standing, findings: list[Finding]) -> _ParameterRow:
    last = standing.last
    rule = standing.rule
    return {
        "title": f"{standing.parameter.section} {standing.parameter.title}",
        "limit": standing.limit_text + ("" if rule or standing.limit is None else " *"),
        "months": standing.months,
        "history": _history(findings),
        "last": f"{last.trial.day}: {standing.last_text}".removesuffix(": –") if last else "–",
        "due": standing.due_text,
        "state": standing.state + (f": {rule.waiver}" if rule and rule.waiver else ""),
        "is_bad": standing.is_out_of_control,
    }


def _hold(hold: Hold) -> _HoldRow:
    release = ""
    if hold.released_at:
        released_on = timezone.localdate(hold.released_at)
        release = f"{released_on}, {hold.released_by}: {hold.release_reason}"
    return {
        "equipment": str(hold.equipment),
        "placed": str(timezone.localdate(hold.placed_at)),
        "reason": hold.reason,
        "release": release,
    }


def content(first: date, last: date) -> dict[str, Any]:
    listed = _subjects(first, last)
    findings: dict[tuple[int | None, str], list[Finding]] = defaultdict(list)
    in_period = Finding.objects.filter(trial__counts=True, trial__day__range=(first, last))
    in_period = in_period.select_related("trial__voiding").defer("trial__outcome")
    for finding in in_period.order_by("trial__day"):
        findings[finding.trial.equipment_id, finding.parameter].append(finding)
    standings = programme.standings(listed, last)
    sections: dict[int, _Section] = {}
    for standing in standings:
        row = standing.subject.row
        section = sections.setdefault(row.pk, {"name": str(row), "rows": [], "chart": ""})
        section["rows"].append(_row(standing, findings[row.pk, standing.parameter.key]))
    for subject in listed:
        if subject.kind == "sprt":
            chart = control_charts.charts_of(subject.row, last).w
            if chart.dots:
                sections[subject.row.pk]["chart"] = charts.scatter_chart(**chart.plot)
    overlapping = Q(released_at=None) | Q(released_at__date__gte=first)
    held = Hold.objects.filter(overlapping, placed_at__date__lte=last).order_by("placed_at")
    states = [standing.state for standing in standings]
    return {
        **paperwork.letterhead(),
        "template": "assurance.html",
        "simulated": Laboratory.objects.get().is_demonstration,
        "day": str(timezone.localdate()),
        "first": str(first),
        "last": str(last),
        "tallies": [(state, states.count(state)) for state in programme.STATES],
        "holds": [_hold(hold) for hold in held],
        "sections": list(sections.values()),
    }
