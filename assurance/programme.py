"""Where each parameter of each piece of equipment stands on a day."""

import calendar
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.db.models import F, QuerySet, Window
from django.db.models.functions import RowNumber
from django.urls import reverse
from django.utils import timezone

from assurance import parameters
from assurance.models import Finding, Rule
from assurance.parameters import SIGNALS, Parameter
from assurance.subjects import Subject

SOON = timedelta(days=30)
# From the worst, each with the style of its badge.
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
    subject: Subject
    parameter: Parameter
    rule: Rule | None
    latest: Sequence[Finding]  # by each method, newest first
    day: date

    @property
    def limit(self) -> float | None:
        return self.rule.limit if self.rule else self.parameter.example_limit(self.subject)

    @property
    def limit_text(self) -> str:
        return self.parameter.limit_text(self.limit)

    @property
    def months(self) -> int:
        return (self.rule and self.rule.months) or self.parameter.months

    @property
    def failure(self) -> Finding | None:
        """Passing one kind of test does not undo the failure of another."""
        return next((each for each in self.latest if each.passed is False), None)

    @property
    def last(self) -> Finding | None:
        return self.failure or next(iter(self.latest), None)

    @property
    def due_on(self) -> date:
        done = [each.trial.day for each in self.latest if each.renews]
        return months_after(max(done, default=self.subject.row.registered_on), self.months)

    @property
    def last_text(self) -> str:
        if not (last := self.last):
            return "–"
        return last.value_text + f" (then {last.limit_text})" * (last.limit != self.limit)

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
        return "in control" if any(each.renews for each in self.latest) else "not checked yet"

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


def counted(day: date) -> QuerySet[Finding]:
    """The findings that stood at the end of that day."""
    found = Finding.objects.filter(trial__counts=True, trial__day__lte=day)
    return found.exclude(trial__voiding__at__date__lte=day)


def standings(subjects: Sequence[Subject], day: date | None = None) -> list[Standing]:
    day, ids = day or timezone.localdate(), [each.row.pk for each in subjects]
    set_by_then = Rule.objects.filter(equipment__in=ids, at__date__lte=day)
    rules = {(each.equipment_id, each.parameter): each for each in set_by_then}
    newest_first = ["-trial__day", "-trial_id"]
    same = [F("trial__equipment"), F("parameter"), F("trial__method"), F("renews")]
    ranked = counted(day).filter(trial__equipment__in=ids)
    ranked = ranked.annotate(rank=Window(RowNumber(), partition_by=same, order_by=newest_first))
    chosen = Finding.objects.filter(pk__in=list(ranked.filter(rank=1).values_list("pk", flat=True)))
    latest: dict[Any, list[Finding]] = defaultdict(list)
    for each in chosen.select_related("trial").defer("trial__outcome").order_by(*newest_first):
        latest[each.trial.equipment_id, each.parameter].append(each)
    return [
        Standing(subject, each, rules.get(key), latest[key], day)
        for subject in subjects
        for each in parameters.of(subject)
        for key in [(subject.row.pk, each.key)]
    ]


def limit_for(subject: Subject, parameter: Parameter) -> float | None:
    """A job's thermometer is held to the examples; a customer's cell or bridge, to nothing."""
    if subject.owner == "special_test":
        return None
    rules = Rule.objects.filter(equipment=subject.row.pk, parameter=parameter.key)
    rule = rules.last() if subject.is_own else None
    return rule.limit if rule else parameter.example_limit(subject)


def signal_limit(name: str) -> float:
    rule = Rule.objects.filter(equipment=None, parameter=name).last()
    return (rule and rule.limit) or SIGNALS[name][1]
