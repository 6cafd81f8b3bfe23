import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import instruments.models.equipment


class Migration(migrations.Migration):
    dependencies = [
        ("calibration", "0004_budgets"),
    ]

    operations = [
        migrations.AlterField(
            model_name="measurement",
            name="purpose",
            field=models.CharField(
                choices=[
                    ("as_received", "as received"),
                    ("after_anneal", "after an anneal"),
                    ("calibration", "calibration"),
                    ("opening", "opening check"),
                    ("closing", "closing check"),
                    ("check_water", "check SPRT's water point"),
                ],
                max_length=15,
            ),
        ),
        migrations.CreateModel(
            name="SpecialTest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[("cell", "fixed-point cell"), ("bridge", "bridge")],
                        max_length=10,
                        verbose_name="item",
                    ),
                ),
                ("manufacturer", models.CharField(max_length=100)),
                ("model", models.CharField(max_length=100)),
                ("serial_number", models.CharField(max_length=100)),
                (
                    "point",
                    models.CharField(
                        blank=True,
                        choices=instruments.models.equipment.point_choices,
                        max_length=5,
                        verbose_name="a cell's point",
                    ),
                ),
                (
                    "immersion_cm",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0.0),
                            django.core.validators.MaxValueValidator(60.0),
                        ],
                        verbose_name="its immersion depth (cm)",
                    ),
                ),
                (
                    "pressure_kpa",
                    models.FloatField(
                        blank=True,
                        help_text="Leave it empty for a triple point.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0.0),
                            django.core.validators.MaxValueValidator(300.0),
                        ],
                        verbose_name="its gas pressure (kPa)",
                    ),
                ),
                ("wanted", models.CharField(max_length=300, verbose_name="tests ordered")),
                (
                    "fee",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                ("arrived_on", models.DateField(blank=True, null=True)),
                ("condition", models.TextField(blank=True, verbose_name="condition on arrival")),
                (
                    "ambient",
                    models.CharField(
                        blank=True,
                        help_text="Such as 22 °C to 24 °C.",
                        max_length=200,
                        verbose_name="ambient conditions",
                    ),
                ),
                ("cancel_reason", models.TextField(blank=True)),
                ("shipped_on", models.DateField(null=True)),
                ("carrier", models.CharField(blank=True, max_length=120)),
                ("tracking_number", models.CharField(blank=True, max_length=120)),
                ("closed_at", models.DateTimeField(null=True)),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="special_tests",
                        to="calibration.order",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
    ]
