"""The page that makes a calibrated thermometer a reference."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration import references
from calibration.procedure import procedure_of
from calibration.views.base import get_job
from common.forms import ModelForm
from common.pages import posted
from common.refusals import Refusal
from instruments.forms.equipment import ReferenceThermometerForm, StandardSprtForm
from instruments.models import Equipment, ReferenceThermometer, StandardSprt
from instruments.views.equipment import equipment_form_page

_FORMS: dict[type[Equipment] | None, type[ModelForm]] = {
    ReferenceThermometer: ReferenceThermometerForm,
    StandardSprt: StandardSprtForm,
}


@requires(Permission.SET_STANDARDS)
def make_reference(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    try:
        initial = references.from_report(job)
    except Refusal as refusal:
        messages.error(request, refusal.message)
        return redirect(job)
    intro = (
        "These figures are from its report. Add how far it may drift, and until when it is valid."
    )
    form = _FORMS[procedure_of(job).reference_model](posted(request), initial=initial)
    return equipment_form_page(request, form, title="Use it as a reference", intro=intro)
