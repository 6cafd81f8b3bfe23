"""Pages that bring orders and thermometers in."""

import json
from typing import Any

from django.contrib import messages
from django.forms.models import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.models import Laboratory
from accounts.roles import Permission
from calibration.forms import login as forms
from calibration.models import Job, Order, Step, Thermometer
from calibration.views.base import action_page, get_job, job_page
from calibration.workflow import login, orders
from calibration.workflow.transition import expect_step
from common.forms import Form
from common.pages import form_page, posted, site_of
from common.searching import PAGE_SIZE


def _prefilled(request: StaffRequest) -> dict[str, Any]:
    """A form's starting values: the thermometer and customer of the job that `?job=` names."""
    job_id = request.GET.get("job", "")
    if not (job_id.isdecimal() and len(job_id) < 10):
        return {}
    job = Job.objects.filter(pk=job_id).first()
    return {**model_to_dict(job.thermometer), "customer": job.customer} if job else {}


def tell_credentials(request: StaffRequest, order: Order, password: str) -> None:
    """Show the status page's address, user name and password once, on the next page."""
    credentials = {
        "order": order.pk,
        "url": Laboratory.objects.get().url_of(reverse("portal"), site_of(request)),
        "username": order.portal_username,
        "password": password,
    }
    messages.info(request, json.dumps(credentials), extra_tags="credentials")


@requires(Permission.WORK)
def enter_order(request: StaffRequest) -> HttpResponse:
    form = forms.NewOrderForm(posted(request), initial=_prefilled(request))

    def act(data: dict[str, Any]) -> str:
        with audit.exclusive():
            order = form.order(form.chosen_customer(request.user))
            password = orders.enter_order(order, request.user)
            job = orders.order_calibration(
                order, form.named_thermometer(), form.request(), request.user, is_new=data["is_new"]
            )
        tell_credentials(request, order, password)
        return job.get_absolute_url()

    return form_page(
        request,
        form,
        act,
        title="Enter a purchase order",
        intro="The thermometer may come before or after it. More thermometers can be added to "
        "the order afterwards.",
        submit="Enter the order",
        back=reverse("dashboard"),
    )


@requires(Permission.WORK)
def add_to_order(request: StaffRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    form = forms.OrderItemForm(posted(request))
    return form_page(
        request,
        form,
        lambda data: orders.order_calibration(
            order, form.named_thermometer(), form.request(), request.user, is_new=data["is_new"]
        ).get_absolute_url(),
        title=f"Add a thermometer to order {order}",
        submit="Add it",
        back=order.get_absolute_url(),
    )


@requires(Permission.WORK)
def edit_order(request: StaffRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    return action_page(
        request,
        forms.OrderForm(posted(request), instance=order),
        lambda data: orders.change_order(order, request.user),
        title=f"Order {order}",
        subject=order,
        back=order.get_absolute_url(),
    )


@requires(Permission.WORK)
def replace_portal_password(request: StaffRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)

    def verb(data: dict[str, Any]) -> None:
        password = orders.replace_portal_password(order, request.user)
        tell_credentials(request, order, password)

    return action_page(
        request,
        Form(posted(request)),
        verb,
        title=f"New status password for order {order}",
        intro="The present password stops working.",
        submit="Make a new password",
        subject=order,
        back=order.get_absolute_url(),
    )


@requires(Permission.WORK)
def log_in(request: StaffRequest) -> HttpResponse:
    form = forms.ArrivalForm(posted(request), initial=_prefilled(request))

    @audit.exclusive()
    def act(data: dict[str, Any]) -> str:
        return login.log_in(
            form.named_thermometer(),
            form.chosen_customer(request.user),
            form.inspection(),
            request.user,
            is_new=data["is_new"],
        ).get_absolute_url()

    return form_page(
        request,
        form,
        act,
        title="Log in a thermometer",
        intro="One that has been here before keeps its laboratory ID, and one that was ordered "
        "joins its order.",
        submit="Log it in",
        template="calibration/log_in.html",
        expected=Job.objects.filter(closed_at=None, arrived_on=None).select_related(
            "thermometer", "customer"
        )[:PAGE_SIZE],
        back=reverse("dashboard"),
    )


@requires(Permission.WORK)
def inspect(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    initial = model_to_dict(job.thermometer)
    if job.arrived_on:
        initial |= model_to_dict(job, ["arrived_on", "condition", "insulation_megohm"])
    form = forms.InspectionForm(posted(request), initial=initial)
    return job_page(
        request,
        job,
        form,
        lambda data: login.inspect(job, form.construction(), form.inspection(), request.user),
        guard=lambda: expect_step(job, Step.LOGIN),
        title="Incoming inspection",
        submit="Log it in",
    )


@requires(Permission.WORK)
def amend_request(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    initial = model_to_dict(job, list(forms.RequestForm().fields))
    form = forms.RequestForm(
        posted(request), initial=initial | {"waive_annealing": bool(job.annealing_waiver)}
    )
    return job_page(
        request,
        job,
        form,
        lambda data: orders.amend_request(job, form.request(), request.user),
        guard=lambda: orders.expect_amendable(job),
        title="Change what was ordered",
    )


@requires(Permission.WORK)
def edit_thermometer(request: StaffRequest, pk: int) -> HttpResponse:
    thermometer = get_object_or_404(Thermometer, pk=pk)
    return action_page(
        request,
        forms.ThermometerForm(posted(request), instance=thermometer),
        lambda data: login.correct_thermometer(thermometer, request.user),
        title=f"Correct the record of {thermometer.lab_id}",
        subject=thermometer,
        back=thermometer.get_absolute_url(),
    )
