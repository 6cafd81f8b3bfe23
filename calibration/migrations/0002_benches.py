import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("calibration", "0001_initial"),
        ("instruments", "0003_benches"),
    ]

    operations = [
        migrations.AddField(
            model_name="anneal",
            name="firing",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="anneals",
                to="instruments.firing",
            ),
        ),
        migrations.AddField(
            model_name="measurement",
            name="run",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="measurement",
                to="instruments.run",
            ),
        ),
    ]
