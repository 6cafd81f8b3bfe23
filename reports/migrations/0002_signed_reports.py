import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("calibration", "0003_signed_reports"),
        ("reports", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Attachment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=10)),
                ("stored_name", models.CharField(max_length=200)),
                ("sha256", models.CharField(max_length=64)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="SigningKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sha256", models.CharField(max_length=64)),
                ("subject", models.TextField()),
                ("issuer", models.TextField()),
                ("valid_until", models.DateTimeField()),
                ("is_self_made", models.BooleanField()),
                ("installed_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.RemoveConstraint(
            model_name="document",
            name="one_document_per_analysis",
        ),
        migrations.RemoveConstraint(
            model_name="document",
            name="one_document_per_number",
        ),
        migrations.AddField(
            model_name="document",
            name="approval",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="document",
                to="calibration.approval",
            ),
        ),
        migrations.AddField(
            model_name="document",
            name="missing_glyphs",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="document",
            name="replaces",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="successor",
                to="reports.document",
            ),
        ),
        migrations.AddField(
            model_name="document",
            name="request",
            field=models.UUIDField(null=True, unique=True),
        ),
        migrations.AddField(
            model_name="attachment",
            name="document",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="attachments",
                to="reports.document",
            ),
        ),
        migrations.AddField(
            model_name="document",
            name="signed_with",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="reports.signingkey",
            ),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(
                models.F("kind"),
                models.F("number"),
                condition=models.Q(("number", ""), _negated=True),
                name="one_of_a_kind_per_number",
            ),
        ),
        migrations.AddConstraint(
            model_name="attachment",
            constraint=models.UniqueConstraint(
                models.F("document"), models.F("kind"), name="one_attachment_of_a_kind"
            ),
        ),
    ]
