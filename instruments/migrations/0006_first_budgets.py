"""Each confirmed cell's table becomes its first approved version."""

from typing import Any

from django.db import migrations
from django.utils import timezone

_RECTANGULAR = (
    "AC bridge quadrature",
    "Reference resistor stability",
    "Hydrostatic-head correction",
    "Self-heating correction",
    "Gas pressure",
    "Slope of the plateau",
    "Isotopic variation",
    "Propagation of TPW",
)
_TABULATED_ONLY = (
    "Bridge repeatability",
    "Bridge non-linearity",
    "AC bridge quadrature",
    "Reference resistor stability",
    "Propagation of TPW",
)


def _components(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    found, names = [], set()
    for number, row in enumerate(rows, 1):
        name = row["name"] if row["name"] not in names else f"{row['name'][:90]} (row {number})"
        names.add(name)
        found.append(
            {
                "name": name,
                "size": row["standard_uncertainty_mk"],
                "type": row["type"],
                "distribution": "rectangular" if name in _RECTANGULAR else "normal",
                "degrees_of_freedom": None,
                "scope": "shared" if row["type"] == "B" else "measurement",
                "used_in": "tabulated" if name in _TABULATED_ONLY else "both",
            }
        )
    return found


def carry_over(apps: Any, schema_editor: Any) -> None:
    entries = apps.get_model("accounts.auditentry").objects.order_by("-id")
    for cell in apps.get_model("instruments.cell").objects.exclude(confirmed_at=None):
        saved = entries.filter(subject=f"cell:{cell.pk}").exclude(action="cell.realization").first()
        apps.get_model("instruments.budgetversion").objects.create(
            subject_id=cell.pk,
            number=1,
            contents={"components": _components(cell.budget), "coverage": {"factor": 2.0}},
            note="Carried over from the cell's record.",
            approver_id=saved and saved.user_id,
            approver_name=saved.actor if saved else "",
            approved_at=cell.confirmed_at,
            in_force_on=timezone.localdate(cell.confirmed_at),
        )


class Migration(migrations.Migration):
    dependencies = [("instruments", "0005_budgets")]

    operations = [migrations.RunPython(carry_over)]
