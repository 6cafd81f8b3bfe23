import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import instruments.models.thermometers


class Migration(migrations.Migration):
    dependencies = [
        ("instruments", "0008_assurance"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="CheckThermocouple",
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
                    "kind",
                    models.CharField(
                        choices=instruments.models.thermometers.type_choices,
                        default="Au/Pt",
                        max_length=5,
                        verbose_name="type",
                    ),
                ),
                (
                    "point",
                    models.CharField(
                        choices=[
                            ("Ag", "Ag"),
                            ("Al", "Al"),
                            ("Zn", "Zn"),
                            ("Sn", "Sn"),
                            ("In", "In"),
                        ],
                        max_length=5,
                        verbose_name="fixed point",
                    ),
                ),
            ],
            options={
                "verbose_name": "check thermocouple",
            },
            bases=("instruments.equipment",),
        ),
        migrations.CreateModel(
            name="ReferenceThermometer",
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
                    "kind",
                    models.CharField(
                        choices=instruments.models.thermometers._kind_choices,
                        max_length=5,
                        verbose_name="type",
                    ),
                ),
                (
                    "coefficients",
                    models.TextField(
                        help_text="One on each line, such as “a8 = -1.2e-4”. An SPRT has r_tpw_ohm and its ITS-90 coefficients; a PRT, r0_ohm, a, b and c; a thermocouple, in mV, d0, d1… of its deviation or a0, a1… of its whole function."
                    ),
                ),
                (
                    "current_ma",
                    models.FloatField(
                        blank=True,
                        help_text="For a resistance thermometer, which is read at this current.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0.01),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="they hold at (mA)",
                    ),
                ),
                (
                    "low_c",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-270),
                            django.core.validators.MaxValueValidator(1820),
                        ],
                        verbose_name="calibrated from (°C)",
                    ),
                ),
                (
                    "high_c",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-270),
                            django.core.validators.MaxValueValidator(1820),
                        ],
                        verbose_name="to (°C)",
                    ),
                ),
                (
                    "expanded_uncertainty_mk",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0.01),
                            django.core.validators.MaxValueValidator(10000.0),
                        ],
                        verbose_name="largest expanded uncertainty, k = 2 (mK)",
                    ),
                ),
                (
                    "drift_mk",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10000.0),
                        ],
                        verbose_name="largest drift since (mK)",
                    ),
                ),
            ],
            options={
                "verbose_name": "reference thermometer",
            },
            bases=("instruments.equipment",),
        ),
        migrations.AddField(
            model_name="furnace",
            name="controller",
            field=models.OneToOneField(
                blank=True,
                help_text="With one, a comparison runs unattended.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="instruments.instrument",
            ),
        ),
        migrations.AddField(
            model_name="furnace",
            name="highest_c",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(-200),
                    django.core.validators.MaxValueValidator(1800),
                ],
                verbose_name="to (°C)",
            ),
        ),
        migrations.AddField(
            model_name="furnace",
            name="lowest_c",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(-200),
                    django.core.validators.MaxValueValidator(1800),
                ],
                verbose_name="usable from (°C)",
            ),
        ),
        migrations.AddField(
            model_name="furnace",
            name="stability_mk",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0.01),
                    django.core.validators.MaxValueValidator(10000.0),
                ],
                verbose_name="half the range of its swing (mK)",
            ),
        ),
        migrations.AddField(
            model_name="furnace",
            name="uniformity_mk",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0.01),
                    django.core.validators.MaxValueValidator(10000.0),
                ],
                verbose_name="largest difference between two places (mK)",
            ),
        ),
        migrations.AlterField(
            model_name="instrument",
            name="anneals_to_c",
            field=models.FloatField(
                blank=True,
                help_text="Only for an annealing furnace. Any other is heated only as the controller of a comparison bath.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(475),
                    django.core.validators.MaxValueValidator(1100),
                ],
                verbose_name="may anneal up to (°C)",
            ),
        ),
        migrations.CreateModel(
            name="EmfBench",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("name", models.CharField(max_length=100, unique=True)),
                ("shorts", models.JSONField(default=list)),
                ("ports", models.JSONField(default=dict)),
                (
                    "hold_channel",
                    models.PositiveIntegerField(help_text="It rests there, and gives no data."),
                ),
                (
                    "readings",
                    models.IntegerField(
                        default=10,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="readings per channel",
                    ),
                ),
                (
                    "interval_s",
                    models.FloatField(
                        default=0.5,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10),
                        ],
                        verbose_name="one every (s)",
                    ),
                ),
                (
                    "settling_s",
                    models.FloatField(
                        default=0.5,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10),
                        ],
                        verbose_name="after a wait of (s)",
                    ),
                ),
                (
                    "cycles",
                    models.IntegerField(
                        default=5,
                        validators=[
                            django.core.validators.MinValueValidator(2),
                            django.core.validators.MaxValueValidator(50),
                        ],
                    ),
                ),
                (
                    "power_line_cycles",
                    models.FloatField(
                        default=10.0,
                        validators=[
                            django.core.validators.MinValueValidator(0.02),
                            django.core.validators.MaxValueValidator(200),
                        ],
                    ),
                ),
                (
                    "deviation_limit_microv",
                    models.FloatField(
                        default=0.1,
                        validators=[
                            django.core.validators.MinValueValidator(0.001),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="limit of the cycles' standard deviation (µV)",
                    ),
                ),
                (
                    "corrections_valid_h",
                    models.FloatField(
                        default=24.0,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(9000),
                        ],
                        verbose_name="channel corrections hold for (h)",
                    ),
                ),
                (
                    "moves_simulated",
                    models.BooleanField(
                        default=False,
                        verbose_name="with a simulated scanner, move the thermocouples and shorts by itself",
                    ),
                ),
                (
                    "scanner",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.instrument",
                    ),
                ),
                (
                    "voltmeter",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "thermocouple bench",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Scan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("emf", "Emf"),
                            ("corrections", "Corrections"),
                            ("comparison", "Comparison"),
                        ],
                        max_length=12,
                    ),
                ),
                ("label", models.CharField(max_length=300)),
                ("items", models.JSONField(default=list)),
                ("plan", models.JSONField()),
                ("booking", models.JSONField(default=dict)),
                ("started_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("measuring", "Measuring"),
                            ("paused", "Paused"),
                            ("measured", "Measured"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="measuring",
                        max_length=10,
                    ),
                ),
                ("owner", models.UUIDField(null=True)),
                ("message", models.TextField(blank=True)),
                ("unbooked", models.TextField(blank=True)),
                ("simulated", models.BooleanField(default=False)),
                ("results", models.JSONField(default=list)),
                (
                    "emf_bench",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="scans",
                        to="instruments.emfbench",
                    ),
                ),
                (
                    "instruments",
                    models.ManyToManyField(related_name="scans", to="instruments.instrument"),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="ScanReading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("stage", models.PositiveSmallIntegerField()),
                ("source", models.CharField(max_length=40)),
                ("text", models.TextField()),
                ("value", models.FloatField()),
                ("counted", models.BooleanField(default=True)),
                (
                    "scan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="instruments.scan",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
    ]
