from django.db import migrations

from calibration.migrations._services import COMPARED_SERVICES, add_to


class Migration(migrations.Migration):
    dependencies = [("calibration", "0008_ipts68")]

    operations = [migrations.RunPython(lambda apps, editor: add_to(apps, COMPARED_SERVICES))]
