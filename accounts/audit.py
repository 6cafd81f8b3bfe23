"""Writing the audit trail, and changing a record so that no change is lost."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import models, transaction
from django.utils import timezone

from accounts import chain
from accounts.models import AuditEntry, AuditHead, Laboratory, User
from accounts.roles import Permission
from common.models import Confirmable, Versioned
from common.refusals import Conflict

_NOT_RECORDED = {
    "id",
    "version",
    "password",
    "last_login",
    "portal_password",
    "confirmed_at",
    "token",
}
_LONGEST_SHOWN_VALUE = 120


def key(subject: models.Model) -> str:
    """The text, such as "job:12", by which audit entries, tasks and mail refer to a record."""
    return chain.subject_key(subject)


@contextmanager
def exclusive() -> Iterator[None]:
    """A transaction that may write to the trail. Such transactions take turns, as the chain
    needs. The lock comes before any other, so that two of them cannot wait for each other.
    """
    with transaction.atomic():
        Laboratory.objects.select_for_update().values_list("pk").get()
        yield


@exclusive()
def record(
    user: User | None,
    action: str,
    subject: models.Model,
    summary: str,
    actor: str = "Triplepoint",
    **details: Any,
) -> None:
    """Add an entry to the trail.

    `user` is None when the software acts by itself, or when a customer does. `actor` then says who.
    """
    entry = AuditEntry(
        user=user,
        actor=user.full_name if user else actor,
        action=action,
        subject=key(subject),
        summary=summary,
        details=details,
    )
    chain.append(entry, AuditHead)


@exclusive()
def seal(row: models.Model, contents: Callable[[Any], object]) -> None:
    """Put a hash of a record's `contents` in the trail, so that a later change to them shows.

    The record is read back first, so that the hash is of what the database holds.
    """
    stored = type(row)._base_manager.get(pk=row.pk)
    chain.append(AuditEntry(**chain.seal_fields(stored, contents(stored))), AuditHead)


def is_as_sealed(row: models.Model, contents: Callable[[Any], object]) -> bool:
    """Whether the record has a seal, and its `contents` still match the earliest one."""
    earliest = trail(row).filter(action=chain.SEALED).last()
    if earliest is None:
        return False
    return earliest.details == chain.seal_fields(row, contents(row))["details"]


def own_contents(row: Any) -> object:
    """What the seal covers, for a model that defines `sealed_contents` itself.

    `verify` finds every such model.
    """
    return row.sealed_contents()


def seal_own(row: models.Model) -> None:
    """Seal a record whose model defines `sealed_contents`."""
    seal(row, own_contents)


def is_as_it_sealed(row: models.Model) -> bool:
    """Whether a record that was sealed by `seal_own` is unchanged."""
    return is_as_sealed(row, own_contents)


def trail(*subjects: models.Model | None) -> models.QuerySet[AuditEntry]:
    """The entries about any of these records, newest first."""
    return AuditEntry.objects.filter(subject__in=[key(subject) for subject in subjects if subject])


def claim(subject: Versioned) -> None:
    """Take the record for this transaction, if it is still at the version that the caller saw."""
    # With inherited tables, only an update of the version's own table is one statement.
    table = subject._meta.get_field("version").model._base_manager
    unchanged = table.filter(pk=subject.pk, version=subject.version)
    if not unchanged.update(version=subject.version + 1):
        raise Conflict(
            f"{_latest_change(subject)}, after you opened the page. "
            "If your entry still applies, submit it again."
        )
    subject.version += 1


def _latest_change(subject: models.Model) -> str:
    entry = trail(subject).first()
    if entry is None:
        return "This was changed"
    local_time = timezone.localtime(entry.at)
    return f"{entry.actor} changed this at {local_time:%H:%M:%S}: “{entry.summary}”"


@exclusive()
def save(subject: Versioned, user: User, permission: Permission) -> None:
    """Add or change a record, and note each field's old and new value in the trail.

    Saving a `Confirmable` record also confirms it.
    """
    user.require(permission)
    adding = subject._state.adding
    before: dict[str, object] = {}
    if not adding:
        claim(subject)
        before = _values_by_label(type(subject)._default_manager.get(pk=subject.pk))
    if adding:
        verb = "added"
    elif isinstance(subject, Confirmable) and not subject.confirmed_at:
        verb = "confirmed"
    else:
        verb = "changed"
    if isinstance(subject, Confirmable):
        subject.confirmed_at = timezone.now()
    subject.save()
    after = _values_by_label(subject)
    changed = [name for name in after | before if after.get(name) != before.get(name)]
    summary = f"{str(subject._meta.verbose_name).capitalize()} {verb}: {subject}"
    if not adding:
        for name in changed:
            summary += f"; {change(name, before.get(name), after.get(name))}"
    record(
        user,
        f"{subject._meta.model_name}.{verb}",
        subject,
        summary,
        before={name: before.get(name) for name in changed},
        after={name: after.get(name) for name in changed},
    )


def _values_by_label(subject: models.Model) -> dict[str, object]:
    """Each field's value, by its label. A JSON field's entries or rows count as separate fields."""
    values: dict[str, object] = {}
    for field in subject._meta.concrete_fields:
        if field.name in _NOT_RECORDED or field.primary_key:
            continue
        label = str(field.verbose_name)
        value = getattr(subject, field.name)
        if field.choices and value:
            value = str(getattr(subject, f"get_{field.name}_display")())
        if isinstance(value, dict):
            values |= value
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            for number, row in enumerate(value, 1):
                values[f"{label} row {number}"] = list(row.values())
        elif isinstance(value, models.Model):
            values[label] = str(value)
        else:
            values[label] = value
    return values


def change(name: str, before: object, after: object) -> str:
    """Describe one field's change for a summary, such as: paper from “A4” to “Letter”."""
    if before is None or before == "":
        return f"{name} set to {_shown(after)}"
    return f"{name} from {_shown(before)} to {_shown(after)}"


def _shown(value: object) -> str:
    if isinstance(value, list):
        value = ", ".join(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or value == "":
        return "nothing"
    text = str(value)
    if len(text) > _LONGEST_SHOWN_VALUE:
        return f"“{text[:_LONGEST_SHOWN_VALUE]}…”"
    return f"“{text}”"
