import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import instruments.models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Equipment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("name", models.CharField(max_length=100, unique=True)),
                ("serial_number", models.CharField(blank=True, max_length=100)),
                (
                    "certificate",
                    models.CharField(
                        blank=True, help_text="Its number and issuer.", max_length=200
                    ),
                ),
                ("calibrated_on", models.DateField(blank=True, null=True)),
                (
                    "due_on",
                    models.DateField(
                        blank=True,
                        help_text="It cannot be used after this day.",
                        null=True,
                        verbose_name="valid until",
                    ),
                ),
                ("in_service", models.BooleanField(default=True)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Cell",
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
                ("confirmed_at", models.DateTimeField(editable=False, null=True)),
                (
                    "point",
                    models.CharField(
                        choices=instruments.models.point_choices,
                        max_length=5,
                        verbose_name="fixed point",
                    ),
                ),
                (
                    "immersion_cm",
                    models.FloatField(
                        help_text="From the sensor's midpoint up to the surface of the sample.",
                        validators=[
                            django.core.validators.MinValueValidator(0.0),
                            django.core.validators.MaxValueValidator(60.0),
                        ],
                        verbose_name="immersion depth (cm)",
                    ),
                ),
                (
                    "pressure_kpa",
                    models.FloatField(
                        blank=True,
                        help_text="At a freezing or melting point. Leave it empty for a triple point.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0.0),
                            django.core.validators.MaxValueValidator(300.0),
                        ],
                        verbose_name="gas pressure (kPa)",
                    ),
                ),
                (
                    "self_heating_mk",
                    models.FloatField(
                        help_text="For 1 mA in a 25.5 Ω SPRT. It is scaled by power for other thermometers.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(5),
                        ],
                        verbose_name="external self-heating (mK)",
                    ),
                ),
                ("budget", models.JSONField(default=list)),
            ],
            options={
                "abstract": False,
            },
            bases=("instruments.equipment", models.Model),
        ),
        migrations.CreateModel(
            name="CheckSprt",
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
                    "point",
                    models.CharField(
                        choices=instruments.models.check_point_choices,
                        max_length=5,
                        verbose_name="fixed point",
                    ),
                ),
                (
                    "r_tpw_ohm",
                    models.FloatField(
                        help_text="It turns the change over a plateau into millikelvins.",
                        validators=[
                            django.core.validators.MinValueValidator(0.1),
                            django.core.validators.MaxValueValidator(200),
                        ],
                        verbose_name="R(TPW) (Ω)",
                    ),
                ),
            ],
            options={
                "verbose_name": "check SPRT",
            },
            bases=("instruments.equipment",),
        ),
        migrations.CreateModel(
            name="Resistor",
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
                    "resistance_ohm",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0.001),
                            django.core.validators.MaxValueValidator(1000000.0),
                        ],
                        verbose_name="certified resistance (Ω)",
                    ),
                ),
                (
                    "expanded_uncertainty_ppm",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="its uncertainty, k = 2 (µΩ/Ω)",
                    ),
                ),
            ],
            options={
                "verbose_name": "reference resistor",
            },
            bases=("instruments.equipment",),
        ),
    ]
