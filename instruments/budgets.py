"""Drafting and approving uncertainty budgets. A subject of None is the measuring system."""

from datetime import date
from typing import Any

from django.db.models import Max
from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from common.fingerprints import fields_of
from common.refusals import Conflict, Refusal
from instruments.models import BudgetVersion, Cell, Equipment
from instruments.types.equipment import AppliedBudget
from thermometry.uncertainty import Budget, published
from thermometry.uncertainty.budgets import CELL_QUANTITIES, SYSTEM_QUANTITIES


def quantities_of(subject: Equipment | None) -> dict[str, str]:
    """The quantities that the components of this subject's budget may act on."""
    return CELL_QUANTITIES if isinstance(subject, Cell) else SYSTEM_QUANTITIES


def applying(subject: Equipment | None) -> tuple[Budget, BudgetVersion | None]:
    """The budget that an analysis would use today, with its version unless it is an example."""
    if isinstance(subject, Cell):
        return subject.budget, BudgetVersion.in_force(subject)
    version = BudgetVersion.in_force(subject) or BudgetVersion.in_force(None)
    return (version.budget if version else published.SYSTEM_BUDGET), version


def as_applied(subject: Equipment | None) -> AppliedBudget:
    """The budget that applies today, as a snapshot stores it."""
    budget, version = applying(subject)
    return {**budget.as_json(), "title": str(version) if version else ""}


def sealed(row: Any) -> list[Any]:
    """What a version's seal covers. Stored seals depend on this list, so it never changes."""
    return fields_of(row, "subject_id number contents note approver_name approved_at in_force_on")


def _require_suitable(subject: Equipment | None, budget: Budget) -> None:
    allowed = quantities_of(subject)
    for component in budget.components:
        if component.acts_on not in allowed:
            raise Refusal(
                f"“{component.name}” acts on {component.acts_on}, but this budget's components act "
                f"on {', '.join(allowed)}."
            )
        if not isinstance(subject, Cell) and component.used_in == "tabulated":
            raise Refusal(f"“{component.name}”: only the elementary model uses this budget.")
    if _is_zero(subject, budget):
        raise Refusal("The budget needs at least one component above zero.")


def _is_zero(subject: Equipment | None, budget: Budget) -> bool:
    if isinstance(subject, Cell):
        tabulated = budget.at_cell(subject.point, subject.conditions)
        if not tabulated.standard_mk:
            return True
    return not any(component.size * component.sensitivity for component in budget.components)


def _new_version(subject: Equipment | None, budget: Budget) -> BudgetVersion:
    last = BudgetVersion.objects.filter(subject=subject).aggregate(last=Max("number"))["last"]
    return BudgetVersion(subject=subject, number=(last or 0) + 1, contents=budget.as_json())


@audit.exclusive()
def save_draft(
    subject: Equipment | None, seen: BudgetVersion | None, budget: Budget, note: str, user: User
) -> BudgetVersion:
    """`seen` is the draft that the user started from, if there was one."""
    user.require(Permission.SET_STANDARDS)
    _require_suitable(subject, budget)
    if seen != BudgetVersion.draft(subject):
        raise Conflict("Someone else has begun or approved a draft meanwhile. Look at it first.")
    if seen:
        audit.claim(seen)
    draft = seen or _new_version(subject, budget)
    draft.contents = budget.as_json()
    draft.note = note
    draft.save()
    audit.record(user, "budget.drafted", draft, f"{draft} drafted", contents=draft.contents)
    return draft


@audit.exclusive()
def approve(draft: BudgetVersion, in_force_on: date, user: User) -> None:
    user.require(Permission.SET_STANDARDS)
    audit.claim(draft)
    if draft.approved_at:
        raise Refusal("It has been approved already.")
    if in_force_on < timezone.localdate():
        raise Refusal("It cannot come into force before today.", field="in_force_on")
    _put_in_force(draft, in_force_on, user)


@audit.exclusive()
def adopt(subject: Equipment | None, budget: Budget, user: User) -> BudgetVersion:
    """Add a version that is approved as it is entered, such as a new cell's first."""
    user.require(Permission.SET_STANDARDS)
    _require_suitable(subject, budget)
    version = _new_version(subject, budget)
    _put_in_force(version, timezone.localdate(), user)
    return version


def _put_in_force(version: BudgetVersion, day: date, user: User) -> None:
    version.approver = user
    version.approver_name = user.full_name
    version.approved_at = timezone.now()
    version.in_force_on = day
    version.save()
    audit.seal(version, sealed)
    summary = f"{version} approved, in force from {day}"
    audit.record(user, "budget.approved", version, summary, contents=version.contents)


@audit.exclusive()
def discard(draft: BudgetVersion, user: User) -> None:
    user.require(Permission.SET_STANDARDS)
    audit.claim(draft)
    if draft.approved_at:
        raise Refusal("An approved version is kept. Replace it with a new one.")
    audit.record(user, "budget.discarded", draft, f"{draft} discarded", contents=draft.contents)
    draft.delete()
