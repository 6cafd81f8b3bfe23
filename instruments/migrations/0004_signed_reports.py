import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("instruments", "0003_benches"),
    ]

    operations = [
        migrations.CreateModel(
            name="ManualBridge",
            fields=[
                (
                    "equipment_ptr",
                    models.OneToOneField(
                        auto_created=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        serialize=False,
                        to="instruments.equipment",
                    ),
                ),
            ],
            options={
                "verbose_name": "bridge read by hand",
            },
            bases=("instruments.equipment",),
        ),
    ]
