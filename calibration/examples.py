"""The services and limits that a new laboratory starts with: NIST's, unconfirmed."""

from calibration import limits
from calibration.models import Limits, Service
from calibration.procedure import procedures


def install_services_and_limits() -> None:
    Limits.objects.create(values=limits.example_values())
    for procedure in procedures().values():
        for service in procedure.example_services():
            service.save()
    Service.objects.create(code="33340C", name="Handling of a rejected thermometer")
