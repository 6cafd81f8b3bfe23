import django.core.validators
import django.utils.timezone
from django.db import migrations, models

import accounts.numbering


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="AuditHead",
            fields=[
                (
                    "id",
                    models.PositiveSmallIntegerField(
                        default=1, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("length", models.PositiveBigIntegerField(default=0)),
                ("sha256", models.CharField(blank=True, max_length=64)),
            ],
        ),
        migrations.CreateModel(
            name="Failures",
            fields=[
                ("key", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("count", models.PositiveSmallIntegerField(default=0)),
                ("last_at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
            ],
        ),
        migrations.AddField(
            model_name="auditentry",
            name="previous_sha256",
            field=models.CharField(blank=True, max_length=64),
        ),
        migrations.AddField(
            model_name="auditentry",
            name="sha256",
            field=models.CharField(blank=True, db_index=True, max_length=64),
        ),
        migrations.AddField(
            model_name="laboratory",
            name="accreditation",
            field=models.TextField(
                blank=True,
                help_text="For the first page's foot.",
                max_length=600,
                verbose_name="accreditation text",
            ),
        ),
        migrations.AddField(
            model_name="laboratory",
            name="contact_name",
            field=models.CharField(
                blank=True,
                help_text="Whom customers should ask.",
                max_length=120,
                verbose_name="technical contact",
            ),
        ),
        migrations.AddField(
            model_name="laboratory",
            name="country",
            field=models.CharField(
                blank=True,
                help_text="Its ISO 3166 code, such as DE, for the digital certificate.",
                max_length=2,
                validators=[
                    django.core.validators.RegexValidator(
                        "^[A-Z]{2}\\Z", "Give two capital letters, such as DE."
                    )
                ],
            ),
        ),
        migrations.AddField(
            model_name="laboratory",
            name="idle_minutes",
            field=models.PositiveSmallIntegerField(
                default=30,
                validators=[
                    django.core.validators.MinValueValidator(5),
                    django.core.validators.MaxValueValidator(720),
                ],
                verbose_name="sign out when idle for (minutes)",
            ),
        ),
        migrations.AddField(
            model_name="laboratory",
            name="logo_sha256",
            field=models.CharField(blank=True, editable=False, max_length=64, verbose_name="logo"),
        ),
        migrations.AddField(
            model_name="laboratory",
            name="measurer_may_approve",
            field=models.BooleanField(
                default=False, verbose_name="whoever measured a thermometer may approve its report"
            ),
        ),
        migrations.AddField(
            model_name="laboratory",
            name="number_pattern",
            field=models.CharField(
                default="{YYYY}-{NNNN}",
                help_text="{YYYY} or {YY} is the year, and with it the count starts again each year. {NNNN} is the count, with at least as many digits as there are Ns.",
                max_length=30,
                validators=[accounts.numbering.validate],
                verbose_name="numbering",
            ),
        ),
        migrations.AddField(
            model_name="laboratory",
            name="paper",
            field=models.CharField(
                choices=[("A4", "A4"), ("letter", "Letter")], default="A4", max_length=6
            ),
        ),
        migrations.AddField(
            model_name="laboratory",
            name="portal_downloads",
            field=models.BooleanField(
                default=False,
                verbose_name="customers may download their issued reports from the status page",
            ),
        ),
        migrations.AddField(
            model_name="laboratory",
            name="public_url",
            field=models.URLField(
                blank=True,
                help_text="Where they reach this site. QR codes and e-mails lead there.",
                max_length=120,
                validators=[
                    django.core.validators.RegexValidator(
                        "^https?://[!-~]+\\Z",
                        "Give an http or https address, with no accented letters.",
                    ),
                    django.core.validators.RegexValidator(
                        "[?#@]", "Give only the site's address.", inverse_match=True
                    ),
                ],
                verbose_name="address for customers",
            ),
        ),
        migrations.AddField(
            model_name="laboratory",
            name="turnaround_days",
            field=models.PositiveSmallIntegerField(
                default=42,
                validators=[django.core.validators.MaxValueValidator(730)],
                verbose_name="usual turnaround (days)",
            ),
        ),
    ]
