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
    """A component that a test offers to the budget of `target`."""

    target: Equipment
    component: Component
    present: Component | None  # the component of that name in the draft, or else in force

    @property
    def unit(self) -> str:
        if self.component.size_in == "ppm":
            return "ppm"
        return {"temperature": "mK", "current": "mA"}.get(self.component.acts_on, "")

    @property
    def sizes(self) -> list[float | None]:
        """The standard uncertainty now, if it is in the same unit, and as proposed."""
        new = self.component
        old = self.present
        scale = 1e6 if new.size_in == "ppm" else 1
        now = None
        if old and (old.acts_on, old.size_in) == (new.acts_on, new.size_in):
            now = abs(old.standard_size * old.sensitivity) * scale
        return [now, new.standard_size * scale]


def _starting_point(target: Equipment) -> Budget:
    draft = BudgetVersion.draft(target)
    return draft.budget if draft else budgets.applying(target)[0]


def of(trial: Trial) -> list[Proposal]:
    if not trial.counts or trial.is_void:
        return []
    proposals = []
    for stored in trial.typed_outcome["proposals"]:
        target = Equipment.objects.get(pk=stored["target"]).as_its_kind()
        new = Component(**stored["component"])
        components = _starting_point(target).components
        old = next((component for component in components if component.name == new.name), None)
        # Which model uses it, and what it is shared with, are the laboratory's decisions.
        like = old if old and old.acts_on == new.acts_on else None
        if not like and isinstance(target, Cell):
            like = published.cell_component(new.name, new.type, 0)
        if like:
            new = replace(new, scope=like.scope, used_in=like.used_in)
        proposals.append(Proposal(target, new, old))
    return proposals


@audit.exclusive()
def draft(trial: Trial, chosen: Sequence[int], user: User) -> list[BudgetVersion]:
    """Put the chosen proposals into drafts, which still need approving.

    Each replaces the component of its name, or is added.
    """
    user.require(Permission.SET_STANDARDS)
    offered = of(trial)
    drafts = {}
    if not chosen or not set(chosen) <= set(range(len(offered))):
        raise Refusal("Tick the components to take.")
    for index in chosen:
        proposal = offered[index]
        budget = _starting_point(proposal.target)
        seen = BudgetVersion.draft(proposal.target)
        by_name = {
            component.name: component for component in [*budget.components, proposal.component]
        }
        with refusing_bad_values():
            changed = Budget(list(by_name.values()), budget.coverage)
        note = f"{seen.note if seen else ''}\n{proposal.component.name}: {trial}, {trial.subject}."
        drafts[proposal.target] = budgets.save_draft(
            proposal.target, seen, changed, note.strip(), user
        )
    return list(drafts.values())


def register_changes(trial: Trial) -> dict[str, Any]:
    """By field, the values of this test that the register could take and does not have."""
    if not trial.subject.is_own or not trial.counts or trial.is_void:
        return {}
    offered: dict[str, Any] = dict(trial.typed_outcome["register"])
    if issued := certifying.issued_for(trial):
        name = f"{issued}, {issued.content['laboratory']['name']}"
        offered = {"certificate": name[:200], "calibrated_on": str(trial.day)}
    row = trial.subject.row
    if not offered:
        return {}
    offered["calibrated_on"] = date.fromisoformat(offered["calibrated_on"])
    if row.calibrated_on and row.calibrated_on > offered["calibrated_on"]:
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
