"""The pages on which a customer follows an order and downloads its reports."""

from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts import audit
from accounts.access import public
from accounts.models import Laboratory
from calibration.models import Order
from common.forms import Form
from common.pages import form_page, posted
from portal import access
from reports import certificates, delivery
from reports.models import Document


class SignInForm(Form):
    username = forms.CharField(max_length=60, widget=forms.TextInput({"autocapitalize": "none"}))
    password = forms.CharField(max_length=200, widget=forms.PasswordInput)


def _downloadable(order: Order) -> list[Document]:
    if not Laboratory.objects.get().portal_downloads:
        return []
    reports = Document.objects.filter(job__order=order, kind=Document.Kind.REPORT)
    return [report for report in reports if report.standing == "issued"]


@public
def download(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    if not (order := access.signed_in_order(request)):
        return redirect("portal")
    reports = {report.pk: report for report in _downloadable(order)}
    if pk not in reports:
        raise Http404
    report = reports[pk]
    response = delivery.send(report, kind)
    summary = f"{report} ({kind}) downloaded from the status page"
    audit.record(
        None, "order.downloaded", order, summary, actor=order.portal_username, job=report.job_id
    )
    return response


@public
def download_test_report(request: HttpRequest, pk: int) -> HttpResponse:
    if not (order := access.signed_in_order(request)):
        return redirect("portal")
    test = order.special_tests.filter(pk=pk).first()
    if test is None or not Laboratory.objects.get().portal_downloads:
        raise Http404
    report = certificates.current(test)
    if not report:
        raise Http404
    summary = f"{report} downloaded from the status page"
    audit.record(None, "order.downloaded", order, summary, actor=order.portal_username)
    return certificates.send(report)


@public
def status(request: HttpRequest) -> HttpResponse:
    order = access.signed_in_order(request)
    if order and request.method != "POST":
        context = {
            "order": order,
            "jobs": order.jobs.select_related("thermometer", "service").order_by("id"),
            "reports": _downloadable(order),
            "tests": order.special_tests.order_by("id"),
        }
        return render(request, "portal/status.html", context)

    def act(data: dict[str, Any]) -> str:
        access.sign_in(request, data["username"], data["password"])
        return reverse("portal")

    return form_page(
        request,
        SignInForm(posted(request)),
        act,
        title="Status of your calibration",
        intro="Use the username and password that the laboratory gave you for this order.",
        submit="Show the status",
        template="portal/sign_in.html",
    )


@public
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    access.sign_out(request)
    return redirect("portal")
