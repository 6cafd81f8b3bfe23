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
    """Place the holds and send the reminders that are due. The scheduler calls this."""
    if not Laboratory.objects.exists():
        return
    standings = programme.standings(subjects.in_service())
    # The first look takes no lock, since nearly always there is nothing to do.
    if _holds_due(standings) or _reminders_due(standings):
        with audit.exclusive():
            standings = programme.standings(subjects.in_service())
            hold(_holds_due(standings))
            _remind(_reminders_due(standings))


def enforce(subject: Subject) -> None:
    """Hold the subject for each of its checks that has failed or is late."""
    hold(_holds_due(programme.standings([subject])))


def _holds_due(standings: Sequence[Standing]) -> list[Hold]:
    """The holds that are called for, and are neither in place nor excused."""
    due = []
    today = timezone.localdate()
    for standing in standings:
        if not standing.is_out_of_control:
            continue
        new = hold_for(standing.failure) if standing.failure else _hold_for_lateness(standing)
        same = Hold.objects.filter(equipment=standing.subject.row, cause=new.cause, url=new.url)
        excused = same.filter(reason=new.reason, excused_until__gte=today)
        if not (same.filter(released_at=None) | excused).exists():
            due.append(new)
    return due


def _hold_for_lateness(standing: Standing) -> Hold:
    return Hold(
        equipment=standing.subject.row,
        cause=standing.parameter.key,
        reason=f"{standing.parameter.title} was due on {standing.due_on}.",
        url=standing.subject.url,
    )


def hold_for(failure: Finding) -> Hold:
    trial = failure.trial
    why = trial.typed_outcome["failures"].get(failure.parameter) or failure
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
    if since := trial.typed_outcome["doubtful_from"].get(failure.parameter):
        return date.fromisoformat(since)
    same = programme.counted(trial.day).filter(parameter=failure.parameter, passed=True)
    same = same.filter(trial__equipment=trial.equipment_id, trial__method=trial.method)
    days = same.order_by("-trial__day").values_list("trial__day", flat=True)
    return days.first() or date(1900, 1, 1)


def hold(new: Sequence[Hold], user: User | None = None) -> None:
    placed = [candidate for candidate in new if holds.place(candidate, user)]
    if placed:
        lines = [f"{placed_hold.equipment}: {placed_hold.reason}" for placed_hold in placed]
        _tell("Equipment on hold", "Nothing can be measured with this until you release it:", lines)


def _reminders_due(standings: Sequence[Standing]) -> list[tuple[Standing, Reminder]]:
    due = []
    for standing in standings:
        if standing.state != "due soon":
            continue
        days_left = (standing.due_on - standing.day).days
        fields = {
            "equipment": standing.subject.row,
            "parameter": standing.parameter.key,
            "due_on": standing.due_on,
            "days_before": next(days for days in _REMINDED_DAYS_BEFORE if days_left <= days),
        }
        if not Reminder.objects.filter(**fields).exists():
            due.append((standing, Reminder(**fields)))
    return due


def _remind(due: Sequence[tuple[Standing, Reminder]]) -> None:
    if due:
        Reminder.objects.bulk_create(reminder for _, reminder in due)
        lines = sorted(
            f"{standing.due_on}  {standing.subject}: {standing.parameter.title}"
            for standing, _ in due
        )
        _tell("Checks due", "The equipment goes on hold if these are not done by their day:", lines)


def _tell(subject: str, opening: str, lines: Sequence[str]) -> None:
    """Write to the quality managers or, if none has an address, to the laboratory."""
    laboratory = Laboratory.objects.get()
    managers = (user for user in User.objects.exclude(email="") if user.may(Permission.RELEASE))
    body = "\n\n".join([opening, "\n".join(lines), laboratory.url_of(reverse("assurance"))])
    for address in sorted({manager.email for manager in managers}) or [laboratory.email]:
        mail.write(address, f"Measurement assurance: {subject}", body.strip(), laboratory)


@audit.exclusive()
def hold_by_hand(subject: Subject, reason: str, doubtful_from: date | None, user: User) -> None:
    user.require(Permission.CHECK)
    new = Hold(equipment=subject.row, cause=f"by hand {Hold.objects.count()}", url=subject.url)
    new.reason = require_text(reason)
    new.doubtful_from = doubtful_from
    hold([new], user)


def outstanding(*of: Subject) -> list[Standing]:
    """The checks of these subjects that have failed or are late."""
    return [standing for standing in programme.standings(of) if standing.is_out_of_control]


@audit.exclusive()
def release(
    subject: Subject, seen: Sequence[int], reason: str, until: date | None, user: User
) -> None:
    """While a check is still failed or late, a release lasts only `until` a day."""
    user.require(Permission.RELEASE)
    today = timezone.localdate()
    unresolved = outstanding(subject)
    if unresolved and not (until and today <= until <= today + LONGEST_EXCUSE):
        listed = ", ".join(
            f"{standing.parameter.title} ({standing.state})" for standing in unresolved
        )
        raise Refusal(
            f"Not put right yet: {listed}. Give the day, within {LONGEST_EXCUSE.days} days, after "
            "which the hold returns.",
            field="until",
        )
    excused = {standing.parameter.key: until for standing in unresolved if until}
    holds.release(subject.row, seen, reason, excused, user)
    enforce(subject)


@audit.exclusive()
def set_rule(standing: Standing, limit: float | None, months: int, waiver: str, user: User) -> None:
    """A new limit applies to later tests. Earlier verdicts stand."""
    user.require(Permission.RELEASE)
    subject = standing.subject
    parameter = standing.parameter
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
    if waiver:
        summary += f"; waived: {waiver}"
    audit.record(user, "assurance.rule", subject.row, summary)
    enforce(subject)


@audit.exclusive()
def set_signal(name: str, limit: float, user: User) -> None:
    user.require(Permission.RELEASE)
    if (before := programme.signal_limit(name)) != limit:
        Rule.objects.create(parameter=name, limit=limit, by=user)
        summary = audit.change(SIGNALS[name].label, before, limit)
        audit.record(user, "assurance.rule", Laboratory.objects.get(), summary)
