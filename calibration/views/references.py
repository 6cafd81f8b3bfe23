"""The page that makes a calibrated thermometer a reference."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration import references
from calibration.views.base import get_job
from common.pages import posted
from common.refusals import Refusal
from instruments.forms.equipment import ReferenceThermometerForm, StandardSprtForm
from instruments.views.equipment import equipment_form_page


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
    form_class = ReferenceThermometerForm if "kind" in initial else StandardSprtForm
    form = form_class(posted(request), initial=initial)
    return equipment_form_page(request, form, title="Use it as a reference", intro=intro)
