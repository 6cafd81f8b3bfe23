"""Holds for what has failed or is late, reminders, and the quality manager's decisions."""

from collections.abc import Sequence
from datetime import date, timedelta

from django.urls import reverse
from django.utils import timezone

from accounts import audit
from accounts.models import Laboratory, User
from accounts.roles import Permission
from assurance import programme, subjects
from assurance.models import Finding, Reminder, Rule
from assurance.parameters import SIGNALS
from assurance.programme import Standing
from assurance.subjects import Subject
from background import mail
from calibration.workflow.transition import require_text
from common.refusals import Refusal
from instruments import holds
from instruments.models import Hold

LONGEST_EXCUSE = timedelta(days=180)
_REMINDED_DAYS_BEFORE = (7, 30)


def patrol() -> None:
    """The scheduler's task."""
    if not Laboratory.objects.exists():
        return
    found = programme.standings(subjects.in_service())
    # Looked at first without the lock, since nearly always there is nothing to do.
    if _holds_due(found) or _reminders_due(found):
        with audit.exclusive():
            found = programme.standings(subjects.in_service())
            hold(_holds_due(found))
            _remind(_reminders_due(found))


def enforce(subject: Subject) -> None:
    hold(_holds_due(programme.standings([subject])))


def _holds_due(standings: Sequence[Standing]) -> list[Hold]:
    due, today = [], timezone.localdate()
    for each in (each for each in standings if each.is_out_of_control):
        late = Hold(equipment=each.subject.row, cause=each.parameter.key, url=each.subject.url)
        late.reason = f"{each.parameter.title} was due on {each.due_on}."
        new = hold_for(each.failure) if each.failure else late
        same = Hold.objects.filter(equipment=each.subject.row, cause=new.cause, url=new.url)
        excused = same.filter(reason=new.reason, excused_until__gte=today)
        if not (same.filter(released_at=None) | excused).exists():
            due.append(new)
    return due


def hold_for(failure: Finding) -> Hold:
    trial = failure.trial
    why = trial.outcome["failures"].get(failure.parameter) or failure
    return Hold(
        equipment=trial.subject.row,
        cause=failure.parameter,
        reason=f"The {trial} failed. {why}.",
        url=trial.get_absolute_url(),
        doubtful_from=_last_sound(failure),
    )


def _last_sound(failure: Finding) -> date:
    """The fault began some time after the last test that could have shown it, and did not."""
    trial = failure.trial
    if since := trial.outcome["doubtful_from"].get(failure.parameter):
        return date.fromisoformat(since)
    same = programme.counted(trial.day).filter(parameter=failure.parameter, passed=True)
    same = same.filter(trial__equipment=trial.equipment_id, trial__method=trial.method)
    days = same.order_by("-trial__day").values_list("trial__day", flat=True)
    return days.first() or date(1900, 1, 1)


def hold(new: Sequence[Hold], user: User | None = None) -> None:
    placed = [each for each in new if holds.place(each, user)]
    if placed:
        lines = [f"{each.equipment}: {each.reason}" for each in placed]
        _tell("Equipment on hold", "Nothing can be measured with this until you release it:", lines)


def _reminders_due(standings: Sequence[Standing]) -> list[tuple[Standing, Reminder]]:
    due = []
    for each in (each for each in standings if each.state == "due soon"):
        days = next(n for n in _REMINDED_DAYS_BEFORE if each.due_on <= each.day + timedelta(n))
        same = {"equipment": each.subject.row, "parameter": each.parameter.key}
        same |= {"due_on": each.due_on, "days_before": days}
        if not Reminder.objects.filter(**same).exists():
            due.append((each, Reminder(**same)))
    return due


def _remind(due: Sequence[tuple[Standing, Reminder]]) -> None:
    if due:
        Reminder.objects.bulk_create(reminder for _, reminder in due)
        lines = sorted(f"{each.due_on}  {each.subject}: {each.parameter.title}" for each, _ in due)
        _tell("Checks due", "The equipment goes on hold if these are not done by their day:", lines)


def _tell(subject: str, opening: str, lines: Sequence[str]) -> None:
    laboratory = Laboratory.objects.get()
    managers = (each for each in User.objects.exclude(email="") if each.may(Permission.RELEASE))
    body = "\n\n".join([opening, "\n".join(lines), laboratory.url_of(reverse("assurance"))])
    for address in sorted({each.email for each in managers}) or [laboratory.email]:
        mail.write(address, f"Measurement assurance: {subject}", body.strip(), laboratory)


@audit.exclusive()
def hold_by_hand(subject: Subject, reason: str, doubtful_from: date | None, user: User) -> None:
    user.require(Permission.CHECK)
    new = Hold(equipment=subject.row, cause=f"by hand {Hold.objects.count()}", url=subject.url)
    new.reason, new.doubtful_from = require_text(reason), doubtful_from
    hold([new], user)


def outstanding(*of: Subject) -> list[Standing]:
    return [each for each in programme.standings(of) if each.is_out_of_control]


@audit.exclusive()
def release(
    subject: Subject, seen: Sequence[int], reason: str, until: date | None, user: User
) -> None:
    """While a check is still failed or late, a release lasts only `until` a day."""
    user.require(Permission.RELEASE)
    today, left = timezone.localdate(), outstanding(subject)
    if left and not (until and today <= until <= today + LONGEST_EXCUSE):
        listed = ", ".join(f"{each.parameter.title} ({each.state})" for each in left)
        raise Refusal(
            f"Not put right yet: {listed}. Give the day, within {LONGEST_EXCUSE.days} days, after "
            "which the hold returns.",
            field="until",
        )
    excused = {each.parameter.key: until for each in left if until}
    holds.release(subject.row, seen, reason, excused, user)
    enforce(subject)


@audit.exclusive()
def set_rule(standing: Standing, limit: float | None, months: int, waiver: str, user: User) -> None:
    """A new limit applies to later tests. Earlier verdicts stand."""
    user.require(Permission.RELEASE)
    subject, parameter = standing.subject, standing.parameter
    if (limit is None) != (parameter.example is None):
        raise Refusal("A measured parameter needs a limit, and a review has none.", field="limit")
    Rule.objects.create(
        equipment=subject.row,
        parameter=parameter.key,
        limit=limit,
        months=months,
        waiver=waiver,
        by=user,
    )
    summary = (
        f"{parameter.title} of {subject}: limit from {standing.limit_text} to "
        f"{parameter.limit_text(limit)}; interval from {standing.months} to {months} months"
    )
    audit.record(user, "assurance.rule", subject.row, summary + (waiver and f"; waived: {waiver}"))
    enforce(subject)


@audit.exclusive()
def set_signal(name: str, limit: float, user: User) -> None:
    user.require(Permission.RELEASE)
    if (before := programme.signal_limit(name)) != limit:
        Rule.objects.create(parameter=name, limit=limit, by=user)
        summary = audit.change(SIGNALS[name][0], before, limit)
        audit.record(user, "assurance.rule", Laboratory.objects.get(), summary)
