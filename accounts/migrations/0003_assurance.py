from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_signed_reports"),
    ]

    operations = [
        migrations.AddField(
            model_name="user",
            name="email",
            field=models.EmailField(
                blank=True,
                help_text="A quality manager's reminders go there.",
                max_length=254,
                verbose_name="e-mail",
            ),
        ),
    ]
