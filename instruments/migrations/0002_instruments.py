import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("instruments", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Instrument",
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
                ("driver", models.CharField(editable=False, max_length=40)),
                (
                    "address",
                    models.CharField(
                        help_text="Such as GPIB0::4::INSTR, ASRL/dev/ttyUSB0::INSTR or TCPIP::host::1000::SOCKET.",
                        max_length=200,
                        unique=True,
                        verbose_name="VISA address",
                    ),
                ),
                ("settings", models.JSONField(default=dict)),
            ],
            options={
                "abstract": False,
            },
            bases=("instruments.equipment",),
        ),
        migrations.CreateModel(
            name="ConnectionTest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("address", models.CharField(max_length=200)),
                ("succeeded", models.BooleanField()),
                ("finding", models.TextField()),
                ("exchange", models.JSONField()),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tests",
                        to="instruments.instrument",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
    ]
