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


def key(subject: models.Model) -> str:
    return f"{subject._meta.model_name}:{subject.pk}"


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
    """`user` is None for what the software does by itself, or a customer, who is the `actor`."""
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
    """Fix in the chain the `contents` of a record that never changes, as it was stored."""
    stored = type(row)._base_manager.get(pk=row.pk)
    chain.append(AuditEntry(**chain.seal_fields(stored, contents(stored))), AuditHead)


def is_as_sealed(row: models.Model, contents: Callable[[Any], object]) -> bool:
    first = trail(row).filter(action=chain.SEALED).last()
    return first is not None and first.details == chain.seal_fields(row, contents(row))["details"]


def own_contents(row: Any) -> object:
    """A model may say itself what its seal covers. `verify` finds every one that does."""
    return row.sealed_contents()


def seal_own(row: models.Model) -> None:
    seal(row, own_contents)


def is_as_it_sealed(row: models.Model) -> bool:
    return is_as_sealed(row, own_contents)


def trail(*subjects: models.Model | None) -> models.QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(subject__in=[key(each) for each in subjects if each])


def claim(subject: Versioned) -> None:
    """Take the record for this transaction, if it is still at the version that the caller saw."""
    # With inherited tables, only an update of the version's own table is one statement.
    table = subject._meta.get_field("version").model._base_manager
    if not table.filter(pk=subject.pk, version=subject.version).update(version=subject.version + 1):
        last = trail(subject).first()
        change = (
            f"{last.actor} changed this at {timezone.localtime(last.at):%H:%M:%S}: “{last.summary}”"
            if last
            else "This was changed"
        )
        raise Conflict(
            f"{change}, after you opened the page. If your entry still applies, submit it again."
        )
    subject.version += 1


@exclusive()
def save(subject: Versioned, user: User, permission: Permission) -> None:
    """Add or change a record, noting each field's old and new value. Saving also confirms."""
    user.require(permission)
    adding = subject._state.adding
    before: dict[str, Any] = {}
    if not adding:
        claim(subject)
        before = _values(subject._meta.default_manager.get(pk=subject.pk))  # type: ignore[union-attr]
    confirming = isinstance(subject, Confirmable) and not (adding or subject.confirmed_at)
    if isinstance(subject, Confirmable):
        subject.confirmed_at = timezone.now()
    subject.save()
    after = _values(subject)
    changed = [name for name in after | before if after.get(name) != before.get(name)]
    verb = "added" if adding else "confirmed" if confirming else "changed"
    summary = f"{str(subject._meta.verbose_name).capitalize()} {verb}: {subject}"
    if changed and not adding:
        summary += "; " + "; ".join(
            change(name, before.get(name), after.get(name)) for name in changed
        )
    record(
        user,
        f"{subject._meta.model_name}.{verb}",
        subject,
        summary,
        before={name: before.get(name) for name in changed},
        after={name: after.get(name) for name in changed},
    )


def _values(subject: models.Model) -> dict[str, Any]:
    """Each field by its label, with the entries or rows of JSON as fields of their own."""
    values: dict[str, Any] = {}
    for field in subject._meta.concrete_fields:
        if field.name not in _NOT_RECORDED and not field.primary_key:
            value = getattr(subject, field.name)
            if field.choices and value:
                value = str(getattr(subject, f"get_{field.name}_display")())
            if isinstance(value, dict):
                values |= value
            elif isinstance(value, list) and value and isinstance(value[0], dict):
                values |= {
                    f"{field.verbose_name} row {number}": list(row.values())
                    for number, row in enumerate(value, 1)
                }
            else:
                values[str(field.verbose_name)] = (
                    str(value) if isinstance(value, models.Model) else value
                )
    return values


def change(name: str, before: object, after: object) -> str:
    was = "set" if before is None or before == "" else f"from {_shown(before)}"
    return f"{name} {was} to {_shown(after)}"


def _shown(value: object) -> str:
    if isinstance(value, list):
        value = ", ".join(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or value == "":
        return "nothing"
    text = str(value)
    return f"“{text}”" if len(text) <= 120 else f"“{text[:120]}…”"
