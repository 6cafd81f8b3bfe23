from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("instruments", "0006_first_budgets")]

    operations = [migrations.RemoveField(model_name="cell", name="budget")]
