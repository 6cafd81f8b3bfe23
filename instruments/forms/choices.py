"""Which instruments a form's field offers."""

from django import forms

from instruments.drivers import DRIVERS
from instruments.models import Instrument


def offer_instruments(field: forms.Field, *, able_to: str, **filters: object) -> None:
    """Offer only the instruments whose driver has the method `able_to`, and that pass `filters`."""
    assert isinstance(field, forms.ModelChoiceField), "the field is a model's foreign key"
    drivers = [key for key, driver in DRIVERS.items() if hasattr(driver, able_to)]
    field.queryset = Instrument.objects.filter(driver__in=drivers, **filters)
