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
from calibration.plan import Plan
from calibration.views import history
from common.pages import form_page, posted, search_page


@requires(Permission.VIEW)
def customer_list(request: StaffRequest) -> HttpResponse:
    page = search_page(request, Customer.objects.all(), ["name", "address"])
    return render(request, "calibration/customers.html", {"page": page})


@requires(Permission.VIEW)
def customer_detail(request: StaffRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    jobs = customer.jobs.select_related("thermometer", "order", "service", "batch")
    context = {
        "customer": customer,
        "page": search_page(request, jobs, ["thermometer__serial_number", "order__number"]),
        "entries": audit.trail(customer),
    }
    return render(request, "calibration/customer.html", context)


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
    page = search_page(request, orders, ["number", "customer__name", "contact_name"])
    return render(request, "calibration/orders.html", {"page": page})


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
    fields = ["lab_id", "manufacturer", "model", "serial_number"]
    page = search_page(request, Thermometer.objects.all(), fields)
    return render(request, "calibration/thermometers.html", {"page": page})


@requires(Permission.VIEW)
def thermometer_detail(request: StaffRequest, pk: int) -> HttpResponse:
    thermometer = get_object_or_404(Thermometer, pk=pk)
    visits = []
    for job in thermometer.jobs.select_related("customer", "service"):
        plan = Plan(job)
        water = [each for each in plan.stabilization + plan.run if each.point == "TPW"]
        visits.append({"job": job, "first": water[:1], "last": water[-1:]})
    context = {"thermometer": thermometer, "visits": visits, "entries": audit.trail(thermometer)}
    return render(request, "calibration/thermometer.html", context | history.shown(thermometer))
