"""Keeps the demonstration's register pointing at the simulated instruments."""

from collections.abc import Mapping, Sequence

from django.db import transaction

from instruments.drivers import DRIVERS
from instruments.models import Instrument

_KEYS = {driver.model: key for key, driver in DRIVERS.items()}


@transaction.atomic
def register(simulated: Sequence[Mapping[str, str]]) -> None:
    """Their ports are new at every start."""
    names = [f"Simulated {each['model']}" for each in simulated]
    # An old address may be another instrument's new one.
    for name in names:
        Instrument.objects.filter(name=name).update(address=name)
    for name, each in zip(names, simulated, strict=True):
        new = {"driver": _KEYS[each["model"]], "address": each["address"]}
        Instrument.objects.update_or_create(new, new | {"settings": {"pause_s": 0.0}}, name=name)
