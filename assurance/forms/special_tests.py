from collections.abc import Sequence

from calibration.forms.login import CustomerAndOrder, NewOrderForm, OrderForm
from calibration.models import SpecialTest
from common.forms import ModelForm, PastDayField

_SECTIONS: dict[str, Sequence[str]] = {
    "Item": ["kind", "manufacturer", "model", "serial_number"],
    "For a cell": ["point", "immersion_cm", "pressure_kpa"],
    "Tests": ["wanted", "fee"],
    "Once it is here": ["arrived_on", "condition", "ambient"],
}


class SpecialTestForm(ModelForm):
    arrived_on = PastDayField(required=False, initial=None)
    sections = _SECTIONS

    class Meta(ModelForm.Meta):
        model = SpecialTest
        fields = [name for names in _SECTIONS.values() for name in names]


class SpecialOrderForm(CustomerAndOrder, SpecialTestForm):
    sections = {"Customer": NewOrderForm.sections["Customer"], **OrderForm.sections, **_SECTIONS}
