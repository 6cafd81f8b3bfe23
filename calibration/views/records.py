"""Customers, orders and thermometers."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from background.models import Mail
from calibration.forms.login import CustomerForm
from calibration.models import Customer, Order, Thermometer
from calibration.models.thermometers import CONSTRUCTION_FIELDS
from calibration.procedure import course_of
from calibration.views import history
from calibration.views.jobs import EXPORTED, RELATED
from common.lists import list_page
from common.pages import form_page, posted


@requires(Permission.VIEW)
def customer_list(request: StaffRequest) -> HttpResponse:
    customers = Customer.objects.all()
    searched = ["name", "address"]
    return list_page(request, "calibration/customers.html", customers, searched, "name address")


@requires(Permission.VIEW)
def customer_detail(request: StaffRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    jobs = customer.jobs.prefetch_related(*RELATED)
    searched = ["thermometer__serial_number", "order__number"]
    context = {"customer": customer, "entries": audit.trail(customer)}
    return list_page(request, "calibration/customer.html", jobs, searched, EXPORTED, **context)


@requires(Permission.WORK)
def edit_customer(request: StaffRequest, pk: int | None = None) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk) if pk else Customer()

    def act(data: dict[str, Any]) -> str:
        audit.save(customer, request.user, Permission.WORK)
        return customer.get_absolute_url()

    return form_page(
        request,
        CustomerForm(posted(request), instance=customer),
        act,
        title=str(customer) if pk else "Add a customer",
        subject=customer,
        back=reverse("customers"),
    )


@requires(Permission.VIEW)
def order_list(request: StaffRequest) -> HttpResponse:
    orders = Order.objects.select_related("customer").prefetch_related("jobs__thermometer")
    exported = """number customer received_on estimated_completion report_name contact_name
        contact_email contact_phone return_address shipping_method shipping_account insurance
        jobs"""
    searched = ["number", "customer__name", "contact_name"]
    return list_page(request, "calibration/orders.html", orders, searched, exported)


@requires(Permission.VIEW)
def order_detail(request: StaffRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    context = {
        "order": order,
        "jobs": order.jobs.all(),
        "letters": Mail.objects.filter(about=audit.key(order)),
        "entries": audit.trail(order),
    }
    return render(request, "calibration/order.html", context)


@requires(Permission.VIEW)
def thermometer_list(request: StaffRequest) -> HttpResponse:
    searched = ["lab_id", "manufacturer", "model", "serial_number"]
    thermometers = Thermometer.objects.all()
    exported = " ".join([*searched, *CONSTRUCTION_FIELDS])
    return list_page(request, "calibration/thermometers.html", thermometers, searched, exported)


@requires(Permission.VIEW)
def thermometer_detail(request: StaffRequest, pk: int) -> HttpResponse:
    thermometer = get_object_or_404(Thermometer, pk=pk)
    visits = []
    for job in thermometer.jobs.select_related("customer", "service"):
        water_points = course_of(job).water_points
        visits.append({"job": job, "first": water_points[:1], "last": water_points[-1:]})
    context = {"thermometer": thermometer, "visits": visits, "entries": audit.trail(thermometer)}
    return render(request, "calibration/thermometer.html", context | history.shown(thermometer))
