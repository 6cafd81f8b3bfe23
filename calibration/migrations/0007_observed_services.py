from django.db import migrations

from calibration.migrations._services import OBSERVED_SERVICES, add_to


class Migration(migrations.Migration):
    dependencies = [("calibration", "0006_thermocouples")]

    operations = [migrations.RunPython(lambda apps, editor: add_to(apps, OBSERVED_SERVICES))]
