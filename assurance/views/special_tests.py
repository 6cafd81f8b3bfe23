"""A customer's own cell or bridge."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from assurance import special_tests
from assurance.forms.special_tests import SpecialOrderForm, SpecialTestForm
from assurance.subjects import Subject
from assurance.views.base import exported_tests, tests_of
from calibration.forms.closing import ShipmentForm
from calibration.models import Order, SpecialTest
from calibration.views.login import tell_credentials
from calibration.workflow import orders
from common import lists
from common.forms import ReasonForm
from common.pages import form_page, posted
from reports import certificates

_SEARCHED = ["manufacturer", "model", "serial_number", "order__number", "order__customer__name"]


@requires(Permission.VIEW)
def listing(request: StaffRequest) -> HttpResponse:
    rows = SpecialTest.objects.select_related("order__customer")
    columns = """test=pk kind manufacturer model serial_number order.customer order wanted fee
        arrived_on shipped_on cancel_reason"""
    return lists.list_page(request, "assurance/special_tests.html", rows, _SEARCHED, columns)


@requires(Permission.VIEW)
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    test = get_object_or_404(SpecialTest, pk=pk)
    if lists.wants_export(request):
        return exported_tests(request, Subject(test))
    context = tests_of(request, Subject(test)) | {"test": test, "entries": audit.trail(test)}
    context |= {"certificates": test.certificates.all(), "report": certificates.current(test)}
    if test.closed_at or test.cancel_reason or not test.arrived_on:
        context["methods"] = []
    return render(request, "assurance/special_test.html", context)


@requires(Permission.WORK)
def enter_order(request: StaffRequest) -> HttpResponse:
    form = SpecialOrderForm(posted(request))

    def act(data: dict[str, Any]) -> str:
        test: SpecialTest = form.instance
        with audit.exclusive():
            order = form.order(form.chosen_customer(request.user))
            password = orders.enter_order(order, request.user)
            test.order = order
            special_tests.save(test, request.user)
        tell_credentials(request, order, password)
        return test.get_absolute_url()

    title = "Enter an order for a cell or bridge"
    back = reverse("special_tests")
    return form_page(request, form, act, title=title, submit="Enter the order", back=back)


@requires(Permission.WORK)
def add(request: StaffRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    title = f"Add a cell or bridge to order {order}"
    return _edit(request, SpecialTest(order=order), title, order.get_absolute_url())


@requires(Permission.WORK)
def edit(request: StaffRequest, pk: int) -> HttpResponse:
    test = get_object_or_404(SpecialTest, pk=pk)
    return _edit(request, test, str(test), test.get_absolute_url())


def _edit(request: StaffRequest, test: SpecialTest, title: str, back: str) -> HttpResponse:
    def act(data: dict[str, Any]) -> str:
        special_tests.save(test, request.user)
        return test.get_absolute_url()

    form = SpecialTestForm(posted(request), instance=test)
    return form_page(request, form, act, title=title, subject=test if test.pk else None, back=back)


@requires(Permission.WORK)
def ship(request: StaffRequest, pk: int) -> HttpResponse:
    test = get_object_or_404(SpecialTest, pk=pk)

    def act(data: dict[str, Any]) -> str:
        special_tests.ship(test, user=request.user, **data)
        return test.get_absolute_url()

    return form_page(
        request,
        ShipmentForm(posted(request), initial={"carrier": test.order.shipping_method}),
        act,
        guard=lambda: special_tests.expect_shippable(test),
        title=f"Ship: {test}",
        intro=f"To {', '.join(test.order.ship_to.splitlines())}.",
        submit="Record the shipment",
        subject=test,
        back=test.get_absolute_url(),
    )


@requires(Permission.INTERRUPT)
def cancel(request: StaffRequest, pk: int) -> HttpResponse:
    test = get_object_or_404(SpecialTest, pk=pk)

    def act(data: dict[str, Any]) -> str:
        special_tests.cancel(test, data["reason"], request.user)
        return test.get_absolute_url()

    return form_page(
        request,
        ReasonForm(posted(request)),
        act,
        guard=lambda: special_tests.expect_cancellable(test),
        title=f"Cancel the tests: {test}",
        submit="Cancel them",
        subject=test,
        back=test.get_absolute_url(),
    )
