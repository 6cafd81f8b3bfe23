"""Here, since it must follow the chaining of the audit trail."""

from typing import Any

from django.db import migrations

from accounts import chain
from instruments import budgets


def seal(apps: Any, schema_editor: Any) -> None:
    entry_model, head_model = (apps.get_model("accounts", n) for n in ("auditentry", "audithead"))
    for row in apps.get_model("instruments.budgetversion").objects.order_by("id"):
        fields = chain.seal_fields(row, budgets.sealed(row))
        fields["summary"] += " at an upgrade"
        chain.append(entry_model(**fields), head_model)


class Migration(migrations.Migration):
    dependencies = [("instruments", "0007_no_budget_on_cell"), ("reports", "0003_chain_and_seals")]

    operations = [migrations.RunPython(seal)]
