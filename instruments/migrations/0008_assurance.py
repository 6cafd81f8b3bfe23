import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("instruments", "0007_no_budget_on_cell"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Furnace",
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
                (
                    "temperature_c",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-200),
                            django.core.validators.MaxValueValidator(970),
                        ],
                        verbose_name="usual temperature (°C)",
                    ),
                ),
            ],
            options={
                "verbose_name": "furnace or bath",
            },
            bases=("instruments.equipment",),
        ),
        migrations.AddField(
            model_name="equipment",
            name="registered_on",
            field=models.DateField(default=django.utils.timezone.localdate, editable=False),
        ),
        migrations.AddField(
            model_name="cell",
            name="kept_in",
            field=models.ForeignKey(
                blank=True,
                help_text="A hold on that furnace or bath stops its use too.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="cells",
                to="instruments.furnace",
            ),
        ),
        migrations.AddField(
            model_name="resistor",
            name="kept_in",
            field=models.ForeignKey(
                blank=True,
                help_text="A hold on that furnace or bath stops its use too.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="resistors",
                to="instruments.furnace",
            ),
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("cause", models.CharField(max_length=60)),
                ("reason", models.TextField()),
                ("url", models.CharField(blank=True, max_length=200)),
                ("doubtful_from", models.DateField(null=True)),
                ("placed_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("released_at", models.DateTimeField(null=True)),
                ("release_reason", models.TextField(blank=True)),
                ("excused_until", models.DateField(null=True)),
                (
                    "equipment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holds",
                        to="instruments.equipment",
                    ),
                ),
                (
                    "released_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-placed_at", "-id"],
            },
        ),
    ]
