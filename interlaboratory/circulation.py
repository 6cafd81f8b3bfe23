"""Setting a comparison up, and following its thermometers."""

from collections.abc import Sequence
from datetime import date, timedelta

from django.db.models import Max
from django.utils import timezone

from accounts import audit
from accounts.models import Laboratory, User
from accounts.roles import Permission
from background import mail
from common.refusals import Refusal
from interlaboratory.models import Artefact, Comparison, Participant, Stay, new_token

MOST_PARTICIPANTS = 40
MOST_ARTEFACTS = 6


@audit.exclusive()
def set_up(
    comparison: Comparison,
    artefacts: Sequence[Artefact],
    participants: Sequence[Participant],
    schedule: tuple[date, int] | None,
    user: User,
) -> None:
    """Store a new comparison, whose pilot is the first participant.

    `schedule` is the first day, and the length of each stay in days. With one, every thermometer
    is planned to go from the pilot to each of the others, and back.
    """
    audit.save(comparison, user, Permission.PILOT)
    participants[0].is_pilot = True
    for artefact in artefacts:
        artefact.comparison = comparison
        save_artefact(artefact, user)
    for participant in participants:
        participant.comparison = comparison
        save_participant(participant, user)
    if schedule is None:
        return
    first_day, days = schedule
    for loop, artefact in enumerate(artefacts, 1):
        for index, participant in enumerate((*participants, participants[0])):
            start = first_day + timedelta(index * days)
            stay = Stay(
                artefact=artefact, participant=participant, loop=str(loop), place=10 * index + 10
            )
            stay.due_from = start
            stay.due_until = start + timedelta(days - 1)
            save_stay(stay, user)


@audit.exclusive()
def save_artefact(artefact: Artefact, user: User) -> None:
    others = artefact.comparison.artefacts.exclude(pk=artefact.pk)
    if others.count() >= MOST_ARTEFACTS:
        raise Refusal(f"The limit is {MOST_ARTEFACTS} thermometers.")
    if artefact.serial_number.casefold() in (other.serial_number.casefold() for other in others):
        raise Refusal(f"There is a {artefact} already.", field="serial_number")
    audit.save(artefact, user, Permission.PILOT)


@audit.exclusive()
def save_participant(participant: Participant, user: User) -> None:
    comparison = participant.comparison
    others = comparison.participants.exclude(pk=participant.pk)
    most = 2 if comparison.is_programme else MOST_PARTICIPANTS
    if others.count() >= most:
        raise Refusal(f"A {comparison.get_kind_display()} has at most {most} laboratories.")
    if participant.name.casefold() in (other.name.casefold() for other in others):
        raise Refusal(f"{participant} takes part already.", field="name")
    audit.save(participant, user, Permission.PILOT)


def next_place(comparison: Comparison) -> int:
    """The place of a stay after all the others. Places go in tens, to leave room between them."""
    last_place: int = comparison.stays.aggregate(last=Max("place"))["last"] or 0
    return last_place + 10


@audit.exclusive()
def save_stay(stay: Stay, user: User) -> None:
    _require_dates(stay)
    in_loop = stay.artefact.comparison.stays.filter(loop=stay.loop).exclude(pk=stay.pk)
    if other := in_loop.exclude(artefact=stay.artefact).first():
        raise Refusal(f"Loop {stay.loop} is that of {other.artefact}.", field="loop")
    unchanged = Stay.objects.filter(
        pk=stay.pk, artefact=stay.artefact, participant=stay.participant
    )
    if stay.pk and stay.submissions.exists() and not unchanged.exists():
        raise Refusal("It has results, so its thermometer and laboratory cannot change.")
    audit.save(stay, user, Permission.PILOT)


def _require_dates(stay: Stay) -> None:
    if stay.due_from and stay.due_until and stay.due_until < stay.due_from:
        raise Refusal("That is before its planned arrival.", field="due_until")
    if stay.left_on and not (stay.arrived_on and stay.arrived_on <= stay.left_on):
        raise Refusal("It must have arrived first.", field="left_on")
    for name, day in (("arrived_on", stay.arrived_on), ("left_on", stay.left_on)):
        if day and day > timezone.localdate():
            raise Refusal(f"{day} is in the future.", field=name)


@audit.exclusive()
def report_dates(stay: Stay, arrived_on: date | None, left_on: date | None) -> None:
    """Record the dates that a participant gives on its own page."""
    stay.refresh_from_db()
    stay.arrived_on = arrived_on
    stay.left_on = left_on
    stay.version += 1
    _require_dates(stay)
    stay.save()
    summary = f"{stay}: arrived on {arrived_on or '–'}, left on {left_on or '–'}"
    audit.record(None, "stay.dated", stay, summary, actor=stay.participant.name)


def whereabouts(artefact: Artefact) -> str:
    stays = list(artefact.stays.filter(withdrawn_because="").select_related("participant"))
    last = next((stay for stay in reversed(stays) if stay.arrived_on), None)
    if last is None:
        return "No arrival has been reported."
    if not last.left_on:
        return f"At {last.participant}, since {last.arrived_on}."
    ahead = stays[stays.index(last) + 1 :]
    way = f", on its way to {ahead[0].participant}" if ahead else ""
    return f"It left {last.participant} on {last.left_on}{way}."


@audit.exclusive()
def send_link(participant: Participant, site: str, user: User, *, is_new: bool = False) -> None:
    """Mail a participant its private link. With `is_new`, a new link replaces the old one."""
    user.require(Permission.PILOT)
    if participant.is_pilot:
        raise Refusal("The pilot needs no link.")
    audit.claim(participant)
    if is_new:
        participant.token = new_token()
        participant.save(update_fields=["token"])
    tell(participant, "your private page", "Keep this address to your laboratory.", site)
    summary = f"{'A new' if is_new else 'The'} link was issued to {participant}"
    audit.record(user, "participant.link", participant, summary)


def tell(participant: Participant, subject: str, text: str, site: str) -> None:
    """Mail the text, with the participant's private link, if it has an e-mail address."""
    if participant.email:
        laboratory = Laboratory.objects.get()
        body = f"{text}\n\n{laboratory.url_of(participant.path, site)}\n\n{laboratory.name}\n"
        mail.write(participant.email, f"{participant.comparison}: {subject}", body, participant)
