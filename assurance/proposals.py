"""Taking a test's result into the draft of a budget, or into the register."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from assurance import certifying
from assurance.models import Trial
from common.refusals import Refusal, refusing_bad_values
from instruments import budgets
from instruments.models import BudgetVersion, Cell, Equipment
from thermometry.uncertainty import Budget, Component, published


@dataclass(frozen=True)
class Proposal:
    target: Equipment
    component: Component
    present: Component | None  # of that name, in the draft or else in force

    @property
    def unit(self) -> str:
        if self.component.size_in == "ppm":
            return "ppm"
        return {"temperature": "mK", "current": "mA"}.get(self.component.acts_on, "")

    @property
    def sizes(self) -> list[float | None]:
        """The standard uncertainty now, if it is in the same unit, and as proposed."""
        new, old = self.component, self.present
        scale = 1e6 if new.size_in == "ppm" else 1
        is_like = old and (old.acts_on, old.size_in) == (new.acts_on, new.size_in)
        now = abs(old.standard_size * old.sensitivity) * scale if old and is_like else None
        return [now, new.standard_size * scale]


def _starting_point(target: Equipment) -> Budget:
    draft = BudgetVersion.draft(target)
    return draft.budget if draft else budgets.applying(target)[0]


def of(trial: Trial) -> list[Proposal]:
    found = []
    for each in trial.outcome["proposals"] if trial.counts and not trial.is_void else []:
        target = Equipment.objects.get(pk=each["target"]).as_its_kind()
        new = Component(**each["component"])
        old = next((c for c in _starting_point(target).components if c.name == new.name), None)
        # Which model uses it, and what it is shared with, are the laboratory's decisions.
        like = old if old and old.acts_on == new.acts_on else None
        if not like and isinstance(target, Cell):
            like = published.cell_component(new.name, new.type, 0)
        if like:
            new = replace(new, scope=like.scope, used_in=like.used_in)
        found.append(Proposal(target, new, old))
    return found


@audit.exclusive()
def draft(trial: Trial, chosen: Sequence[int], user: User) -> list[BudgetVersion]:
    """Each replaces the component of its name, or is added. The drafts still need approving."""
    user.require(Permission.SET_STANDARDS)
    offered, drafts = of(trial), {}
    if not chosen or not set(chosen) <= set(range(len(offered))):
        raise Refusal("Tick the components to take.")
    for each in (offered[n] for n in chosen):
        budget, seen = _starting_point(each.target), BudgetVersion.draft(each.target)
        by_name = {c.name: c for c in [*budget.components, each.component]}
        with refusing_bad_values():
            changed = Budget(list(by_name.values()), budget.coverage)
        note = f"{seen.note if seen else ''}\n{each.component.name}: {trial}, {trial.subject}."
        drafts[each.target] = budgets.save_draft(each.target, seen, changed, note.strip(), user)
    return list(drafts.values())


def register_changes(trial: Trial) -> dict[str, Any]:
    """What the register would take from it, and does not have."""
    if not trial.subject.is_own or not trial.counts or trial.is_void:
        return {}
    offered = dict(trial.outcome["register"])
    if issued := certifying.issued_for(trial):
        name = f"{issued}, {issued.content['laboratory']['name']}"
        offered = {"certificate": name[:200], "calibrated_on": str(trial.day)}
    row = trial.subject.row
    if offered:
        offered["calibrated_on"] = date.fromisoformat(offered["calibrated_on"])
    if offered and row.calibrated_on and row.calibrated_on > offered["calibrated_on"]:
        return {}
    return {name: value for name, value in offered.items() if getattr(row, name) != value}


@audit.exclusive()
def enter_in_register(trial: Trial, user: User) -> None:
    user.require(Permission.SET_STANDARDS)
    if not (changes := register_changes(trial)):
        raise Refusal("The register has this already, or something newer.")
    row = trial.subject.row
    if isinstance(row, Cell) and not row.confirmed_at:
        raise Refusal(f"Confirm the figures of {row} first, under Equipment.")
    for name, value in changes.items():
        setattr(row, name, value)
    audit.save(row, user, Permission.SET_STANDARDS)
