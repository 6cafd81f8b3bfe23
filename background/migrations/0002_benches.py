from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("background", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="task",
            name="queue",
            field=models.CharField(blank=True, max_length=60),
        ),
    ]
