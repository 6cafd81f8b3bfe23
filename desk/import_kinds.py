"""What can be imported. Each row goes through the checks of the page that would enter it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from django import forms

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration.forms.login import CustomerForm
from calibration.models import Thermometer
from calibration.models.thermometers import CONSTRUCTION_FIELDS
from calibration.views.history import CertificateForm
from calibration.workflow import earlier, login, orders
from common.forms import ModelForm, NumberField
from common.refusals import Refusal
from instruments import budgets
from instruments.forms.equipment import CellForm
from instruments.models import Cell
from instruments.views.equipment import KINDS as EQUIPMENT
from thermometry import its90
from thermometry.ipts68.calibration import COLD_NAMES
from thermometry.uncertainty import Budget, published

_COEFFICIENTS = [
    "r_tpw_ohm",
    *(name for subrange in its90.SUBRANGES.values() for name in subrange.coefficients),
    *("r0_ohm", "alpha", "delta", "a4", "c4", *COLD_NAMES),
]


@dataclass(frozen=True)
class Kind:
    title: str
    form: type[ModelForm]
    add: Callable[[Any, User], object]  # takes a valid form, and returns what it made
    permission: Permission = Permission.WORK


class _ThermometerForm(ModelForm):
    lab_id = forms.RegexField(
        r"^\w[\w./-]*\Z", label="Laboratory ID", max_length=12, required=False
    )
    field_order = ["lab_id"]

    class Meta(ModelForm.Meta):
        model = Thermometer
        fields = ["manufacturer", "model", "serial_number", *CONSTRUCTION_FIELDS]

    def clean(self) -> dict[str, Any] | None:
        if any(self.cleaned_data.get(name) for name in CONSTRUCTION_FIELDS):
            for name in ("kind", "sheath", "diameter_mm"):
                if not self.cleaned_data.get(name) and name not in self.errors:
                    self.add_error(name, "With any of the construction, this is needed too.")
        return super().clean()


class _CalibrationForm(CertificateForm):
    lab_id = forms.CharField(label="Laboratory ID", max_length=12, required=False)
    serial_number = forms.CharField(max_length=100, required=False)
    field_order = ["lab_id", "serial_number"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        del self.fields["file"], self.fields["coefficients"]
        self.fields.update(
            {name: NumberField(label=name, required=False) for name in _COEFFICIENTS}
        )


class _CellForm(CellForm):
    standard_uncertainty_mk = NumberField(
        label="Standard uncertainty (mK)", min_value=0.001, max_value=1000
    )

    def _add_budget_rows(self, budget: object) -> None:
        """A row has room for one component. The budget's own editor takes the rest."""


def _customer(form: CustomerForm, user: User) -> object:
    return orders.add_customer(form.cleaned_data["name"], form.cleaned_data["address"], user)


def _thermometer(form: _ThermometerForm, user: User) -> object:
    thermometer = form.instance
    thermometer.lab_id = form.cleaned_data["lab_id"]
    login.add_known(thermometer, user)
    return f"{thermometer.lab_id}: {thermometer}. {thermometer.construction}"


def _calibration(form: _CalibrationForm, user: User) -> object:
    data = form.cleaned_data
    certificate = form.instance
    lookups = {f"{name}__iexact": data[name] for name in ("lab_id", "serial_number") if data[name]}
    matches = list(Thermometer.objects.filter(**lookups)[:2]) if lookups else []
    if len(matches) != 1:
        which = "Several thermometers have" if matches else "No thermometer on file has"
        raise Refusal(f"{which} that lab_id and serial_number.")
    given = {name: data[name] for name in _COEFFICIENTS if data[name] is not None}
    certificate.thermometer = matches[0]
    certificate.points = data["points"]
    certificate.coefficients = "\n".join(f"{name} = {value!r}" for name, value in given.items())
    earlier.enter(certificate, b"", user)
    about = f"{matches[0].lab_id}: {certificate}, {certificate.calibrated_on}, {certificate.scale}"
    return f"{about}; {', '.join(certificate.coefficients.splitlines())}"


def _equipment(form: ModelForm, user: User) -> object:
    item = form.instance
    audit.save(item, user, Permission.SET_STANDARDS)
    if isinstance(item, Cell):
        size_mk = form.cleaned_data["standard_uncertainty_mk"]
        budgets.adopt(item, Budget([published.cell_component("Combined", "B", size_mk)]), user)
    stated = [
        f"{name} {value}"
        for name, value in form.cleaned_data.items()
        if value not in (None, "") and name != "name"
    ]
    return f"{item}: {', '.join(stated)}"


_of_the_register = partial(Kind, add=_equipment, permission=Permission.SET_STANDARDS)
KINDS = {
    "customers": Kind("Customers", CustomerForm, _customer),
    "thermometers": Kind("Thermometers", _ThermometerForm, _thermometer),
    "calibrations": Kind("Past calibrations of SPRTs", _CalibrationForm, _calibration),
    "cell": _of_the_register("Fixed-point cells", _CellForm),
    **{
        key: _of_the_register(title, EQUIPMENT[key][1])
        for key, title in {
            "furnace": "Furnaces and baths",
            "resistor": "Reference resistors",
            "manualbridge": "Bridges read by hand",
            "checksprt": "Check SPRTs",
            "checkthermocouple": "Check thermocouples",
            "referencethermometer": "Reference thermometers",
            "standardsprt": "Standard SPRTs",
        }.items()
    },
}
