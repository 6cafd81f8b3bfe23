import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("instruments", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Batch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=20, unique=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Customer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("name", models.CharField(max_length=200, unique=True)),
                ("address", models.TextField(max_length=500)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Limits",
            fields=[
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("confirmed_at", models.DateTimeField(editable=False, null=True)),
                (
                    "id",
                    models.PositiveSmallIntegerField(
                        default=1, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("values", models.JSONField(default=dict)),
            ],
            options={
                "verbose_name": "limits",
            },
        ),
        migrations.CreateModel(
            name="Service",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("confirmed_at", models.DateTimeField(editable=False, null=True)),
                ("code", models.CharField(max_length=20, unique=True)),
                ("name", models.CharField(max_length=200)),
                ("procedure", models.CharField(blank=True, editable=False, max_length=40)),
                ("parameters", models.JSONField(default=dict, editable=False)),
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
                ("offered", models.BooleanField(default=True)),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Thermometer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "lab_id",
                    models.CharField(
                        editable=False, max_length=12, unique=True, verbose_name="laboratory ID"
                    ),
                ),
                ("manufacturer", models.CharField(max_length=100)),
                ("model", models.CharField(max_length=100)),
                ("serial_number", models.CharField(max_length=100)),
                ("identity", models.TextField(editable=False, unique=True)),
                (
                    "kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("long_stem", "long-stem SPRT"),
                            ("capsule", "capsule SPRT"),
                            ("high_temperature", "high-temperature SPRT"),
                        ],
                        max_length=20,
                        verbose_name="type",
                    ),
                ),
                (
                    "nominal_ohm",
                    models.FloatField(
                        blank=True,
                        choices=[(25.5, "25.5 Ω"), (2.5, "2.5 Ω"), (0.25, "0.25 Ω")],
                        null=True,
                        verbose_name="nominal R(TPW)",
                    ),
                ),
                (
                    "sheath",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("fused_silica", "fused silica"),
                            ("borosilicate", "borosilicate"),
                            ("stainless_steel", "stainless steel"),
                            ("inconel", "Inconel"),
                            ("platinum", "platinum"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "support",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("mica", "mica"),
                            ("fused_silica", "fused silica"),
                            ("ceramic", "ceramic"),
                        ],
                        max_length=20,
                        verbose_name="sensor support",
                    ),
                ),
                (
                    "diameter_mm",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(30),
                        ],
                        verbose_name="sheath diameter (mm)",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Analysis",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("procedure", models.CharField(max_length=40)),
                ("format_version", models.PositiveSmallIntegerField()),
                ("software_version", models.CharField(max_length=40)),
                ("inputs", models.JSONField()),
                ("results", models.JSONField()),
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
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Approval",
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
                ("report_number", models.CharField(max_length=40, unique=True)),
                (
                    "analysis",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="approval",
                        to="calibration.analysis",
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
        migrations.CreateModel(
            name="Concession",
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
                    "analysis",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="concession",
                        to="calibration.analysis",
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
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("customer_r_tpw_ohm", models.FloatField(null=True)),
                ("annealing_waiver", models.TextField(blank=True)),
                ("fee_code", models.CharField(blank=True, max_length=20)),
                ("fee", models.DecimalField(decimal_places=2, max_digits=12, null=True)),
                ("arrived_on", models.DateField(null=True)),
                ("passed_inspection", models.BooleanField(default=False)),
                ("condition", models.TextField(blank=True)),
                ("insulation_megohm", models.FloatField(null=True)),
                (
                    "step",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (1, "Login"),
                            (2, "Stabilization"),
                            (3, "Calibration"),
                            (4, "Analysis"),
                            (5, "Logout"),
                        ],
                        default=1,
                    ),
                ),
                ("hold_reason", models.TextField(blank=True)),
                ("awaiting_call", models.BooleanField(default=False)),
                ("analysis_request", models.UUIDField(null=True)),
                ("sent_back_reason", models.TextField(blank=True)),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("approved", "Approved"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        max_length=10,
                    ),
                ),
                ("outcome_reason", models.TextField(blank=True)),
                ("issued_document", models.CharField(blank=True, max_length=40)),
                ("shipped_on", models.DateField(null=True)),
                ("carrier", models.CharField(blank=True, max_length=120)),
                ("tracking_number", models.CharField(blank=True, max_length=120)),
                ("closed_at", models.DateTimeField(null=True)),
                (
                    "analysis",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="calibration.analysis",
                    ),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="jobs",
                        to="calibration.batch",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="jobs",
                        to="calibration.customer",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Anneal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("temperature_c", models.FloatField()),
                ("duration_h", models.FloatField()),
                ("departure", models.TextField(blank=True)),
                ("consent", models.TextField(blank=True)),
                (
                    "recorded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="anneals",
                        to="calibration.job",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddField(
            model_name="analysis",
            name="job",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="analyses",
                to="calibration.job",
            ),
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("number", models.CharField(max_length=60, verbose_name="purchase order number")),
                ("received_on", models.DateField(verbose_name="order received on")),
                (
                    "report_name",
                    models.CharField(
                        blank=True,
                        help_text="If not the customer's own.",
                        max_length=200,
                        verbose_name="name on the report",
                    ),
                ),
                (
                    "contact_name",
                    models.CharField(max_length=120, verbose_name="technical contact"),
                ),
                (
                    "contact_email",
                    models.EmailField(blank=True, max_length=254, verbose_name="contact's e-mail"),
                ),
                (
                    "contact_phone",
                    models.CharField(blank=True, max_length=60, verbose_name="contact's phone"),
                ),
                (
                    "return_address",
                    models.TextField(
                        blank=True, help_text="If not the customer's own.", max_length=500
                    ),
                ),
                (
                    "shipping_method",
                    models.CharField(help_text="The carrier, or “collected”.", max_length=120),
                ),
                (
                    "shipping_account",
                    models.CharField(
                        blank=True, max_length=60, verbose_name="shipping account number"
                    ),
                ),
                (
                    "insurance",
                    models.CharField(
                        blank=True,
                        help_text="The value to insure, if any.",
                        max_length=120,
                        verbose_name="shipping insurance",
                    ),
                ),
                ("portal_username", models.CharField(editable=False, max_length=40, unique=True)),
                ("portal_password", models.CharField(editable=False, max_length=200)),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
                        to="calibration.customer",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.AddField(
            model_name="job",
            name="order",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="jobs",
                to="calibration.order",
            ),
        ),
        migrations.CreateModel(
            name="Plateau",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("accepted", "Accepted"),
                            ("failed", "Failed"),
                            ("abandoned", "Abandoned"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                ("opened_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("closed_at", models.DateTimeField(null=True)),
                ("change_mk", models.FloatField(null=True)),
                ("limit_mk", models.FloatField(null=True)),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plateaus",
                        to="calibration.batch",
                    ),
                ),
                (
                    "cell",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.cell",
                    ),
                ),
                (
                    "check_sprt",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.checksprt",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Measurement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("as_received", "as received"),
                            ("after_anneal", "after an anneal"),
                            ("calibration", "calibration"),
                            ("opening", "opening check"),
                            ("closing", "closing check"),
                        ],
                        max_length=15,
                    ),
                ),
                ("sequence", models.PositiveIntegerField(default=0)),
                ("point", models.CharField(max_length=5)),
                ("measured_on", models.DateField()),
                ("already_corrected", models.BooleanField()),
                ("conditions", models.JSONField(null=True)),
                ("nominal_ohm", models.FloatField()),
                ("checks", models.JSONField(default=list)),
                ("simulated", models.BooleanField()),
                (
                    "anneal",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="measurements",
                        to="calibration.anneal",
                    ),
                ),
                (
                    "cell",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="measurements",
                        to="instruments.cell",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="measurements",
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
                    "resistor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="measurements",
                        to="instruments.resistor",
                    ),
                ),
                (
                    "plateau",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="measurements",
                        to="calibration.plateau",
                    ),
                ),
            ],
            options={
                "ordering": ["sequence", "id"],
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("resistance_ohm", models.FloatField()),
                ("current_ma", models.FloatField()),
                ("immersion_cm", models.FloatField(null=True)),
                ("pressure_kpa", models.FloatField(null=True)),
                ("t90_c", models.FloatField(null=True)),
                (
                    "measurement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="calibration.measurement",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddField(
            model_name="job",
            name="service",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="calibration.service",
            ),
        ),
        migrations.CreateModel(
            name="SetAside",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("mistake", "Mistake"),
                            ("plateau", "Plateau"),
                            ("measure_again", "Measure Again"),
                            ("new_run", "New Run"),
                        ],
                        max_length=15,
                    ),
                ),
                ("reason", models.TextField()),
                (
                    "anneal",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="set_aside",
                        to="calibration.anneal",
                    ),
                ),
                (
                    "measurement",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="set_aside",
                        to="calibration.measurement",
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
        migrations.AddField(
            model_name="job",
            name="thermometer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="jobs",
                to="calibration.thermometer",
            ),
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("name", models.CharField(max_length=255)),
                ("stored_name", models.CharField(max_length=200)),
                ("sha256", models.CharField(max_length=64)),
                ("warnings", models.JSONField(default=list)),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uploads",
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
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddField(
            model_name="measurement",
            name="upload",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="measurements",
                to="calibration.upload",
            ),
        ),
        migrations.CreateModel(
            name="Waiver",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("point", models.CharField(max_length=5)),
                ("reason", models.TextField()),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="waivers",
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
            ],
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.UniqueConstraint(
                models.F("customer"), models.F("number"), name="one_order_per_number"
            ),
        ),
        migrations.AddConstraint(
            model_name="plateau",
            constraint=models.UniqueConstraint(
                models.F("batch"), condition=models.Q(("state", "open")), name="one_open_plateau"
            ),
        ),
        migrations.AddConstraint(
            model_name="job",
            constraint=models.UniqueConstraint(
                models.F("thermometer"),
                condition=models.Q(("closed_at", None)),
                name="one_visit_at_a_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="job",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("shipped_on", None), models.Q(("outcome", ""), _negated=True), _connector="OR"
                ),
                name="nothing_ships_undecided",
            ),
        ),
        migrations.AddConstraint(
            model_name="waiver",
            constraint=models.UniqueConstraint(
                models.F("job"), models.F("point"), name="one_waiver_per_point"
            ),
        ),
    ]
