from importlib import import_module

from django.apps import AppConfig


class TriplepointConfig(AppConfig):
    name = "triplepoint"

    def ready(self) -> None:
        # Not in the package's __init__, where it would slow the calculating commands.
        import_module("triplepoint.celery")
        import_module("calibration.evidence").connect(import_module("assurance.evidence"))
