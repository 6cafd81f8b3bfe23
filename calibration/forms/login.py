"""The forms of step 1."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from django import forms

from accounts.models import User
from calibration.forms.report import WishesForm, job_fields
from calibration.models import Customer, Order, Service, Thermometer
from calibration.models.thermometers import CONSTRUCTION_FIELDS
from calibration.workflow import login, orders
from calibration.workflow.drafts import TABLE_WISHES, WISHES
from common.forms import Form, ModelForm, NoteField, NumberField, PastDayField, field_for
from thermometry import formatting
from thermometry.files.numbers import parse_number

_IDENTITY = ["manufacturer", "model", "serial_number"]
_NEW_CUSTOMER = ["customer_name", "customer_address"]
_CUSTOMER = ["customer", *_NEW_CUSTOMER]
_REQUEST = ["service", "customer_r_tpw_ohm", "waive_annealing"]
_CONFORMITY = ("tolerance", "tolerance_c", "decision_rule")
_COMPARISON = ["set_points_c", *_CONFORMITY]
_ALWAYS_KNOWN = ("kind", "sheath", "diameter_mm")  # the rest depend on the kind
_CONTACT = ["contact_name", "contact_email", "contact_phone"]
_SHIPPING = ["return_address", "shipping_method", "shipping_account", "insurance"]
_ORDER = ["number", "received_on", "estimated_completion", "report_name"]
_INSPECTION = ["arrived_on", "condition", "insulation_megohm", "passed"]


class CustomerChoice(Form):
    customer = forms.ModelChoiceField(
        Customer.objects.all(), required=False, empty_label="A new customer"
    )
    customer_name = forms.CharField(label="New customer's name", max_length=200, required=False)
    customer_address = NoteField(label="New customer's address", max_length=500, required=False)
    sometimes_required: Sequence[str] = (
        *_CUSTOMER,
        *TABLE_WISHES,
        "insulation_megohm",
        *CONSTRUCTION_FIELDS,
    )

    def clean(self) -> dict[str, Any] | None:
        customer = self.cleaned_data.get("customer")
        for name in _NEW_CUSTOMER:
            if customer and self.cleaned_data.get(name):
                self.add_error(name, f"“{customer}” is chosen above. Clear this, or that.")
            elif not (customer or self.cleaned_data.get(name) or name in self.errors):
                self.add_error(name, "Fill this in, or choose a customer from the list.")
        return super().clean()

    def chosen_customer(self, user: User) -> Customer:
        """The customer from the list, or else the new one, which is then stored."""
        data = self.cleaned_data
        customer: Customer | None = data["customer"]
        if customer:
            return customer
        return orders.add_customer(data["customer_name"], data["customer_address"], user)


class Identity(Form):
    manufacturer = forms.CharField(max_length=100)
    model = forms.CharField(max_length=100)
    serial_number = forms.CharField(max_length=100)
    is_new = forms.BooleanField(
        label="It only shares its serial number with another thermometer on file", required=False
    )
    asked_on_refusal = ("is_new",)

    def named_thermometer(self) -> Thermometer:
        given = (name for name in (*_IDENTITY, *CONSTRUCTION_FIELDS) if name in self.cleaned_data)
        return Thermometer(**{name: self.cleaned_data[name] for name in given})


class SetPointsField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return " ".join(map(formatting.plain, value)) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[float]:
        words = re.split(r"[;\s]+|,\s+", super().clean(value))
        try:
            set_points_c = sorted(parse_number(word) for word in words if word)
        except ValueError as error:
            raise forms.ValidationError(f"{error}.") from None
        if len(set_points_c) > 30 or any(
            higher_c - lower_c < 1 for lower_c, higher_c in pairwise(set_points_c)
        ):
            raise forms.ValidationError("There may be up to 30, at least 1 °C apart.")
        return set_points_c


class RequestForm(WishesForm):
    sections: Any = {
        "Calibration": _REQUEST,
        "Only for a comparison": _COMPARISON,
        "Report": WISHES,
    }

    service = forms.ModelChoiceField(Service.objects.filter(offered=True).exclude(procedure=""))
    customer_r_tpw_ohm = NumberField(
        label="Customer's R(TPW) before shipping (Ω)",
        help_text="At 1 mA; for a high-temperature SPRT, at its working current.",
        required=False,
        min_value=0.1,
        max_value=1000,
    )
    waive_annealing = forms.BooleanField(label="The customer asks for no annealing", required=False)
    set_points_c = SetPointsField(
        label="Set points (°C)",
        required=False,
        max_length=400,
        help_text="With spaces between, such as “-20 0 50 100”.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields.update(job_fields(_CONFORMITY))

    def request(self) -> orders.Request:
        asked = {name: self.cleaned_data[name] for name in (*_REQUEST, *_COMPARISON)}
        return orders.Request(**asked, wishes=self.wishes())


class OrderItemForm(Identity, RequestForm):
    sections = {"Thermometer": [*_IDENTITY, "is_new"], **RequestForm.sections}


class OrderForm(ModelForm):
    received_on = PastDayField(label="Order received on")
    sections = {"Order": _ORDER, "Technical contact": _CONTACT, "Return shipment": _SHIPPING}

    class Meta(ModelForm.Meta):
        model = Order
        fields = [*_ORDER, *_CONTACT, *_SHIPPING]


class CustomerAndOrder(CustomerChoice):
    """Adds the customer and the fields of a new order to the form of its first item."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields.update(OrderForm().fields)

    def order(self, customer: Customer) -> Order:
        return Order(
            customer=customer, **{name: self.cleaned_data[name] for name in OrderForm.Meta.fields}
        )


class NewOrderForm(CustomerAndOrder, OrderItemForm):
    sections = {
        "Customer": _CUSTOMER,
        "Order": _ORDER,
        **OrderItemForm.sections,
        "Technical contact": _CONTACT,
        "Return shipment": _SHIPPING,
    }


class InspectionForm(Form):
    arrived_on = PastDayField()
    condition = NoteField(
        label="Condition on arrival",
        help_text="Sheath, sensor, leads and connectors. It is printed on the report.",
    )
    insulation_megohm = NumberField(
        label="Insulation resistance (MΩ)",
        help_text="Required for a resistance thermometer in a metal sheath.",
        required=False,
        min_value=0,
        max_value=1e9,
    )
    passed = forms.TypedChoiceField(
        label="Verdict",
        choices=[("yes", "Fit for calibration"), ("no", "Not fit")],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
    )
    sections = {"Construction": CONSTRUCTION_FIELDS, "Incoming inspection": _INSPECTION}
    sometimes_required: Sequence[str] = ("insulation_megohm", *CONSTRUCTION_FIELDS)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields.update(
            forms.fields_for_model(Thermometer, CONSTRUCTION_FIELDS, formfield_callback=field_for)
        )
        for name in _ALWAYS_KNOWN:
            self.fields[name].required = True
        diameter = self.fields["diameter_mm"]
        diameter.validators = list(Thermometer._meta.get_field("diameter_mm").validators)

    def construction(self) -> Thermometer:
        return Thermometer(**{name: self.cleaned_data[name] for name in CONSTRUCTION_FIELDS})

    def inspection(self) -> login.Inspection:
        return login.Inspection(**{name: self.cleaned_data[name] for name in _INSPECTION})


class ArrivalForm(CustomerChoice, Identity, InspectionForm):
    sections = {
        "Customer": _CUSTOMER,
        "Thermometer": [*_IDENTITY, "is_new"],
        **InspectionForm.sections,
    }


class ThermometerForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Thermometer
        fields = [*_IDENTITY, *CONSTRUCTION_FIELDS]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in CONSTRUCTION_FIELDS:
            if self.instance.kind:
                self.fields[name].required = name in _ALWAYS_KNOWN
            else:
                del self.fields[name]


class CustomerForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Customer
        fields = ["name", "address"]
