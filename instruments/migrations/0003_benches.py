import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("instruments", "0002_instruments"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="instrument",
            name="anneals_to_c",
            field=models.FloatField(
                blank=True,
                help_text="Only for an annealing furnace. Any other is never heated.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(475),
                    django.core.validators.MaxValueValidator(1100),
                ],
                verbose_name="may anneal up to (°C)",
            ),
        ),
        migrations.AddField(
            model_name="instrument",
            name="clock_speed",
            field=models.FloatField(
                default=1.0,
                help_text="1, unless it is simulated.",
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(100000.0),
                ],
            ),
        ),
        migrations.AddField(
            model_name="instrument",
            name="simulated",
            field=models.BooleanField(
                default=False, verbose_name="it is simulated, and what it gives is marked so"
            ),
        ),
        migrations.AddField(
            model_name="instrument",
            name="station",
            field=models.SlugField(
                blank=True,
                help_text="The name given to `triplepoint station` on the computer that it is plugged into. Leave it empty for the server.",
                max_length=40,
            ),
        ),
        migrations.AddField(
            model_name="resistor",
            name="certified_at_c",
            field=models.FloatField(
                default=25.0,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(60),
                ],
                verbose_name="certified at (°C)",
            ),
        ),
        migrations.AddField(
            model_name="resistor",
            name="coefficient_ppm_per_k",
            field=models.FloatField(
                default=0.0,
                validators=[
                    django.core.validators.MinValueValidator(-100),
                    django.core.validators.MaxValueValidator(100),
                ],
                verbose_name="temperature coefficient (µΩ/Ω per K)",
            ),
        ),
        migrations.AddField(
            model_name="resistor",
            name="drift_ppm_per_year",
            field=models.FloatField(
                default=0.0,
                validators=[
                    django.core.validators.MinValueValidator(-100),
                    django.core.validators.MaxValueValidator(100),
                ],
                verbose_name="drift since then (µΩ/Ω per year)",
            ),
        ),
        migrations.CreateModel(
            name="Bench",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("name", models.CharField(max_length=100, unique=True)),
                (
                    "oil_bath_c",
                    models.FloatField(
                        default=25.0,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(60),
                        ],
                        verbose_name="oil bath (°C)",
                    ),
                ),
                (
                    "oil_bath_limit_k",
                    models.FloatField(
                        default=0.01,
                        validators=[
                            django.core.validators.MinValueValidator(0.001),
                            django.core.validators.MaxValueValidator(5),
                        ],
                        verbose_name="within (K)",
                    ),
                ),
                (
                    "oil_bath_interval_s",
                    models.FloatField(
                        default=3.0,
                        validators=[
                            django.core.validators.MinValueValidator(0.05),
                            django.core.validators.MaxValueValidator(60),
                        ],
                        verbose_name="read every (s)",
                    ),
                ),
                ("ports", models.JSONField(default=dict)),
                ("resistors", models.JSONField(default=dict)),
                (
                    "sets",
                    models.IntegerField(
                        default=4,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(20),
                        ],
                        verbose_name="sets per current",
                    ),
                ),
                (
                    "readings",
                    models.IntegerField(
                        default=9,
                        validators=[
                            django.core.validators.MinValueValidator(2),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="readings per set",
                    ),
                ),
                (
                    "discarded",
                    models.IntegerField(
                        default=3,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(20),
                        ],
                        verbose_name="balanced readings discarded first",
                    ),
                ),
                (
                    "deviation_limit_microhm",
                    models.FloatField(
                        default=1.0,
                        help_text="For 25.5 Ω; in proportion for other thermometers.",
                        validators=[
                            django.core.validators.MinValueValidator(0.01),
                            django.core.validators.MaxValueValidator(10000.0),
                        ],
                        verbose_name="limit of the standard deviation (µΩ)",
                    ),
                ),
                (
                    "moves_simulated",
                    models.BooleanField(
                        default=False,
                        verbose_name="on a simulated bridge, put each thermometer into its cell by itself",
                    ),
                ),
                (
                    "bridge",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.instrument",
                    ),
                ),
                (
                    "oil_bath",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.instrument",
                        verbose_name="oil bath read by",
                    ),
                ),
                (
                    "scanner",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.instrument",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Firing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("label", models.CharField(max_length=300)),
                ("programme", models.JSONField()),
                ("booking", models.JSONField()),
                (
                    "phase",
                    models.CharField(
                        choices=[
                            ("preparing", "Going to the loading temperature"),
                            ("ready", "Ready: put the thermometers in"),
                            ("heating", "Heating"),
                            ("soaking", "Soaking"),
                            ("cooling", "Cooling"),
                            ("ended", "Ended: take the thermometers out"),
                        ],
                        default="preparing",
                        max_length=10,
                    ),
                ),
                ("soak_started_at", models.DateTimeField(null=True)),
                ("soaked_h", models.FloatField(null=True)),
                ("stop_reason", models.TextField(blank=True)),
                ("message", models.TextField(blank=True)),
                ("simulated", models.BooleanField(default=False)),
                ("booked", models.BooleanField(default=False)),
                (
                    "furnace",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="firings",
                        to="instruments.instrument",
                    ),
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
            name="FurnaceReading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "phase",
                    models.CharField(
                        choices=[
                            ("preparing", "Going to the loading temperature"),
                            ("ready", "Ready: put the thermometers in"),
                            ("heating", "Heating"),
                            ("soaking", "Soaking"),
                            ("cooling", "Cooling"),
                            ("ended", "Ended: take the thermometers out"),
                        ],
                        max_length=10,
                    ),
                ),
                ("temperature_c", models.FloatField()),
                ("text", models.TextField()),
                (
                    "firing",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="instruments.firing",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="RealizationTick",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("done", models.PositiveSmallIntegerField()),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "cell",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ticks",
                        to="instruments.cell",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("label", models.CharField(max_length=300)),
                ("item", models.CharField(db_index=True, max_length=60)),
                ("port", models.PositiveIntegerField()),
                ("plan", models.JSONField()),
                ("booking", models.JSONField()),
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
                ("simulated", models.BooleanField(default=False)),
                ("results", models.JSONField(default=list)),
                (
                    "bench",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="instruments.bench",
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "resistor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.resistor",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="RawReading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("sweep", models.PositiveIntegerField()),
                ("current_ma", models.FloatField()),
                ("text", models.TextField()),
                ("resistance_ohm", models.FloatField()),
                ("oil_bath_c", models.FloatField(null=True)),
                ("counted", models.BooleanField()),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="instruments.run",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddConstraint(
            model_name="firing",
            constraint=models.UniqueConstraint(
                models.F("furnace"),
                condition=models.Q(("phase", "ended"), _negated=True),
                name="one_firing_at_a_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.UniqueConstraint(
                models.F("bench"),
                condition=models.Q(("state__in", ("measuring", "paused", "measured"))),
                name="one_run_at_a_time",
            ),
        ),
    ]
