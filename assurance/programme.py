"""Where each parameter of each piece of equipment stands on a day."""

import calendar
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import F, QuerySet, Window
from django.db.models.functions import RowNumber
from django.urls import reverse
from django.utils import timezone

from assurance import parameters
from assurance.models import Finding, Rule
from assurance.parameters import SIGNALS, Parameter
from assurance.subjects import Subject

SOON = timedelta(days=30)
# The states from worst to best, each with the style of its badge.
STATES = {
    "failed": "bad",
    "overdue": "bad",
    "due soon": "warn",
    "not checked yet": "",
    "in control": "good",
    "waived": "",
}
MARKS = dict(zip(STATES, "✗!◷○✓–", strict=True))


@dataclass(frozen=True)
class Standing:
    """The state of one parameter of one piece of equipment on `day`."""

    subject: Subject
    parameter: Parameter
    rule: Rule | None
    latest: Sequence[Finding]  # the latest by each method, newest first
    day: date

    @property
    def limit(self) -> float | None:
        return self.rule.limit if self.rule else self.parameter.example_limit(self.subject)

    @property
    def limit_text(self) -> str:
        return self.parameter.limit_text(self.limit)

    @property
    def months(self) -> int:
        if self.rule and self.rule.months:
            return self.rule.months
        return self.parameter.months

    @property
    def failure(self) -> Finding | None:
        """Passing one kind of test does not undo the failure of another."""
        return next((finding for finding in self.latest if finding.passed is False), None)

    @property
    def last(self) -> Finding | None:
        return self.failure or next(iter(self.latest), None)

    @property
    def due_on(self) -> date:
        renewed_on = [finding.trial.day for finding in self.latest if finding.renews]
        return months_after(max(renewed_on, default=self.subject.row.registered_on), self.months)

    @property
    def last_text(self) -> str:
        if not (last := self.last):
            return "–"
        if last.limit != self.limit:
            return f"{last.value_text} (then {last.limit_text})"
        return last.value_text

    @property
    def due_text(self) -> str:
        return {"waived": "–", "failed": "at once"}.get(self.state, str(self.due_on))

    @property
    def state(self) -> str:
        if self.rule and self.rule.waiver:
            return "waived"
        if self.failure:
            return "failed"
        if self.due_on < self.day:
            return "overdue"
        if self.due_on <= self.day + SOON:
            return "due soon"
        return "in control" if any(finding.renews for finding in self.latest) else "not checked yet"

    @property
    def style(self) -> str:
        return STATES[self.state]

    @property
    def mark(self) -> str:
        return MARKS[self.state]

    @property
    def url(self) -> str:
        return reverse("parameter_history", args=[self.subject.row.pk, self.parameter.key])

    @property
    def is_out_of_control(self) -> bool:
        return self.style == "bad"


def months_after(day: date, months: int) -> date:
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def months_ago(months: int) -> date:
    return months_after(timezone.localdate(), -months)


def counted(day: date) -> QuerySet[Finding]:
    """The findings that stood at the end of that day."""
    findings = Finding.objects.filter(trial__counts=True, trial__day__lte=day)
    return findings.exclude(trial__voiding__at__date__lte=day)


def standings(subjects: Sequence[Subject], day: date | None = None) -> list[Standing]:
    day = day or timezone.localdate()
    ids = [subject.row.pk for subject in subjects]
    set_by_then = Rule.objects.filter(equipment__in=ids, at__date__lte=day)
    rules = {(rule.equipment_id, rule.parameter): rule for rule in set_by_then}
    newest_first = ["-trial__day", "-trial_id"]
    same = [F("trial__equipment"), F("parameter"), F("trial__method"), F("renews")]
    ranked = counted(day).filter(trial__equipment__in=ids)
    ranked = ranked.annotate(rank=Window(RowNumber(), partition_by=same, order_by=newest_first))
    chosen = Finding.objects.filter(pk__in=list(ranked.filter(rank=1).values_list("pk", flat=True)))
    latest: dict[tuple[int | None, str], list[Finding]] = defaultdict(list)
    for finding in chosen.select_related("trial").defer("trial__outcome").order_by(*newest_first):
        latest[finding.trial.equipment_id, finding.parameter].append(finding)
    all_standings = []
    for subject in subjects:
        for parameter in parameters.of(subject):
            key = (subject.row.pk, parameter.key)
            all_standings.append(Standing(subject, parameter, rules.get(key), latest[key], day))
    return all_standings


def limit_for(subject: Subject, parameter: Parameter) -> float | None:
    """The limit that a test is judged by.

    A job's thermometer is held to the example. A customer's cell or bridge has no limit.
    """
    if subject.owner == "special_test":
        return None
    rules = Rule.objects.filter(equipment=subject.row.pk, parameter=parameter.key)
    rule = rules.last() if subject.is_own else None
    return rule.limit if rule else parameter.example_limit(subject)


def signal_limit(name: str) -> float:
    rule = Rule.objects.filter(equipment=None, parameter=name).last()
    if rule and rule.limit:
        return rule.limit
    return SIGNALS[name].example
