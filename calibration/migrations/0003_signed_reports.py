import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("calibration", "0002_benches"),
        ("instruments", "0004_signed_reports"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="approval",
            name="check_url",
            field=models.CharField(blank=True, max_length=400),
        ),
        migrations.AddField(
            model_name="approval",
            name="draft_sha256",
            field=models.CharField(blank=True, max_length=64),
        ),
        migrations.AddField(
            model_name="approval",
            name="token",
            field=models.CharField(blank=True, db_index=True, max_length=32),
        ),
        migrations.AddField(
            model_name="job",
            name="ambient_high_c",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(50),
                ],
                verbose_name="highest temperature (°C)",
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="ambient_low_c",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(50),
                ],
                verbose_name="lowest temperature (°C)",
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="approval",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="calibration.approval",
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="draft_request",
            field=models.UUIDField(null=True),
        ),
        migrations.AddField(
            model_name="job",
            name="humidity_high_percent",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(100),
                ],
                verbose_name="highest relative humidity (%)",
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="humidity_low_percent",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(100),
                ],
                verbose_name="lowest relative humidity (%)",
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="recalibration_months",
            field=models.PositiveSmallIntegerField(
                blank=True,
                help_text="Only if the customer asks for one on the report.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(240),
                ],
                verbose_name="recalibration interval (months)",
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="table_quantity",
            field=models.CharField(
                choices=[("w", "W"), ("r", "R"), ("r_change", "R − R(TPW)")],
                default="w",
                max_length=10,
                verbose_name="table of",
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="table_step",
            field=models.FloatField(
                choices=[
                    (0.1, "0.1"),
                    (0.2, "0.2"),
                    (0.5, "0.5"),
                    (1.0, "1"),
                    (2.0, "2"),
                    (5.0, "5"),
                    (10.0, "10"),
                ],
                default=1.0,
                verbose_name="table's step",
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="table_unit",
            field=models.CharField(
                choices=[("C", "°C"), ("K", "K"), ("F", "°F")],
                default="C",
                max_length=1,
                verbose_name="table's temperatures in",
            ),
        ),
        migrations.AddField(
            model_name="measurement",
            name="bridge",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="instruments.equipment",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="estimated_completion",
            field=models.DateField(
                blank=True, help_text="If left empty, the usual turnaround from today.", null=True
            ),
        ),
        migrations.AlterField(
            model_name="approval",
            name="analysis",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="approvals",
                to="calibration.analysis",
            ),
        ),
        migrations.CreateModel(
            name="Amendment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=120)),
                ("job_title", models.CharField(blank=True, max_length=120)),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("reason", models.TextField()),
                ("details", models.JSONField()),
                (
                    "replaces",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="calibration.approval",
                    ),
                ),
                (
                    "signatory",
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
        migrations.AddField(
            model_name="approval",
            name="amendment",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="calibration.amendment",
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="amendment",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="calibration.amendment",
            ),
        ),
        migrations.CreateModel(
            name="Withdrawal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=120)),
                ("job_title", models.CharField(blank=True, max_length=120)),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("reason", models.TextField()),
                (
                    "approval",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="withdrawal",
                        to="calibration.approval",
                    ),
                ),
                (
                    "signatory",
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
