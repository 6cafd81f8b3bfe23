from typing import Any

from django.db import migrations

from calibration.migrations._services import OBSERVED_SERVICES


def add_services(apps: Any, editor: Any) -> None:
    """A laboratory that is not founded yet gets them with the others."""
    services = apps.get_model("calibration", "Service").objects
    for fields in OBSERVED_SERVICES if services.exists() else ():
        is_taken = services.filter(code=fields["code"]).exists()
        services.create(**fields | {"code": f"{fields['code']}{'-2' * is_taken}"})


class Migration(migrations.Migration):
    dependencies = [("calibration", "0006_thermocouples")]

    operations = [migrations.RunPython(add_services)]
