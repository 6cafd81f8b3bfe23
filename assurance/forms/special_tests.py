from collections.abc import Sequence
from typing import Any

from calibration.forms.login import CustomerChoice, NewOrderForm, OrderForm
from calibration.models import Customer, Order, SpecialTest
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


class SpecialOrderForm(CustomerChoice, SpecialTestForm):
    sections = {"Customer": NewOrderForm.sections["Customer"], **OrderForm.sections, **_SECTIONS}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields.update(OrderForm().fields)

    def order(self, customer: Customer) -> Order:
        return Order(
            customer=customer, **{name: self.cleaned_data[name] for name in OrderForm.Meta.fields}
        )
