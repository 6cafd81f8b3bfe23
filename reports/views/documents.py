"""Stored documents, and the papers that are printed on request."""

from collections.abc import Mapping

from django import forms
from django.contrib.auth.hashers import check_password
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.clickjacking import xframe_options_sameorigin

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration.models import Order
from calibration.views.base import get_job
from common import files
from common.forms import Form
from common.pages import posted, site_of
from reports import delivery, paperwork
from reports.models import Document


@requires(Permission.VIEW)
@xframe_options_sameorigin
def document(request: StaffRequest, pk: int, kind: str = "pdf") -> HttpResponse:
    stored = get_object_or_404(Document, pk=pk)
    # An outdated report is sent only once the user has been warned, by a link that names its state.
    if delivery.is_outdated(stored) and stored.standing not in request.GET:
        return render(request, "reports/outdated.html", {"document": stored, "job": stored.job})
    return delivery.send(stored, kind)


def printed(content: Mapping[str, object], name: str) -> HttpResponse:
    from reports.layout import pdf  # the import takes a second, and few requests need it

    return files.download(pdf.render(content).data, f"{name}.pdf", "application/pdf")


class AcceptanceForm(Form):
    password = forms.CharField(
        label="The order's password",
        max_length=200,
        required=False,
        widget=forms.TextInput({"autocomplete": "off"}),
        help_text="Only its hash is kept, so it is printed only if you type it here.",
    )


@requires(Permission.WORK)
def acceptance_form(request: StaffRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    form = AcceptanceForm(posted(request))
    if form.is_valid():
        password = form.cleaned_data["password"]
        if not password or check_password(password, order.portal_password):
            content = paperwork.acceptance_form(order, password, site_of(request))
            return printed(content, f"Acceptance-{order.portal_username}")
        form.add_error("password", "That is not this order's present password.")
    context = {
        "form": form,
        "order": order,
        "back": order.get_absolute_url(),
        "title": f"Acceptance form for order {order}",
        "submit": "Print it (PDF)",
    }
    return render(request, "reports/acceptance.html", context)


@requires(Permission.VIEW)
def packing_list(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    return printed(paperwork.packing_list(job), f"Packing-list-{job.thermometer.lab_id}")


@requires(Permission.VIEW)
def fee_statement(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    return printed(paperwork.fee_statement(job), f"Fees-{job.thermometer.lab_id}")


@requires(Permission.VIEW)
def job_label(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    content = paperwork.label(job, request.build_absolute_uri(job.get_absolute_url()))
    return printed(content, f"Label-{job.thermometer.lab_id}")
