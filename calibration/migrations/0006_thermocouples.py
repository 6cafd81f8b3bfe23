import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import instruments.models.thermometers


class Migration(migrations.Migration):
    dependencies = [
        ("calibration", "0005_assurance"),
        ("instruments", "0009_thermocouples"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="job",
            name="decision_rule",
            field=models.CharField(
                blank=True,
                choices=[("simple", "simple acceptance"), ("guard_band", "guard band of U")],
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="set_points_c",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="job",
            name="tolerance",
            field=models.CharField(
                blank=True,
                choices=[
                    ("AA", "to class AA of IEC 60751"),
                    ("A", "to class A of IEC 60751"),
                    ("B", "to class B of IEC 60751"),
                    ("C", "to class C of IEC 60751"),
                    ("own", "to the customer's tolerance"),
                ],
                max_length=3,
                verbose_name="statement of conformity",
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="tolerance_c",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0.001),
                    django.core.validators.MaxValueValidator(100),
                ],
                verbose_name="customer's tolerance (± °C)",
            ),
        ),
        migrations.AddField(
            model_name="thermometer",
            name="thermocouple_type",
            field=models.CharField(
                blank=True, choices=instruments.models.thermometers.type_choices, max_length=5
            ),
        ),
        migrations.AlterField(
            model_name="thermometer",
            name="kind",
            field=models.CharField(
                blank=True,
                choices=[
                    ("long_stem", "long-stem SPRT"),
                    ("capsule", "capsule SPRT"),
                    ("high_temperature", "high-temperature SPRT"),
                    ("industrial", "industrial PRT"),
                    ("thermocouple", "thermocouple"),
                ],
                max_length=20,
                verbose_name="type",
            ),
        ),
        migrations.AlterField(
            model_name="thermometer",
            name="nominal_ohm",
            field=models.FloatField(
                blank=True,
                choices=[
                    (25.5, "25.5 Ω"),
                    (2.5, "2.5 Ω"),
                    (0.25, "0.25 Ω"),
                    (100.0, "100 Ω"),
                    (500.0, "500 Ω"),
                    (1000.0, "1000 Ω"),
                ],
                null=True,
                verbose_name="nominal R(TPW)",
            ),
        ),
        migrations.AlterField(
            model_name="thermometer",
            name="sheath",
            field=models.CharField(
                blank=True,
                choices=[
                    ("fused_silica", "fused silica"),
                    ("borosilicate", "borosilicate"),
                    ("stainless_steel", "stainless steel"),
                    ("inconel", "Inconel"),
                    ("platinum", "platinum"),
                    ("alumina", "alumina"),
                    ("none", "no"),
                ],
                max_length=20,
            ),
        ),
        migrations.CreateModel(
            name="Observation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("anneal", "Anneal"),
                            ("emf", "Emf"),
                            ("comparison", "Comparison"),
                        ],
                        max_length=10,
                    ),
                ),
                ("point", models.CharField(max_length=20)),
                ("measured_on", models.DateField(db_index=True)),
                ("values", models.JSONField()),
                ("used", models.JSONField(default=list)),
                ("stage", models.PositiveSmallIntegerField(default=0)),
                ("file_name", models.CharField(blank=True, max_length=255)),
                ("stored_name", models.CharField(blank=True, max_length=200)),
                ("sha256", models.CharField(blank=True, max_length=64)),
                ("simulated", models.BooleanField(default=False)),
                (
                    "check_thermocouple",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="observations",
                        to="instruments.checkthermocouple",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="observations",
                        to="calibration.job",
                    ),
                ),
                (
                    "recorded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "scan",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="observations",
                        to="instruments.scan",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="ObservationSetAside",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("reason", models.TextField()),
                (
                    "observation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="set_aside",
                        to="calibration.observation",
                    ),
                ),
                (
                    "recorded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
