"""Pages of the instruments that workers talk to."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from common.pages import posted, reload_when
from common.refusals import Refusal
from instruments import connections
from instruments.drivers import DRIVERS
from instruments.forms.instruments import InstrumentForm
from instruments.models import Instrument
from instruments.views.equipment import equipment_form_page


@requires(Permission.SET_STANDARDS)
def choose_driver(request: StaffRequest) -> HttpResponse:
    drivers = [{"key": key, **Instrument(driver=key).about_driver} for key in DRIVERS]
    return render(request, "instruments/drivers.html", {"drivers": drivers})


@requires(Permission.SET_STANDARDS)
def add(request: StaffRequest, driver: str) -> HttpResponse:
    if driver not in DRIVERS:
        raise Http404
    form = InstrumentForm(posted(request), instance=Instrument(driver=driver))
    return equipment_form_page(request, form, title=f"Add an instrument: {DRIVERS[driver].model}")


@requires(Permission.TEST_CONNECTIONS)
def test_connection(request: StaffRequest, pk: int) -> HttpResponse:
    """POST asks for a test. GET is polled until it has ended."""
    instrument = get_object_or_404(Instrument, pk=pk)
    if request.method != "POST":
        return reload_when(not connections.is_being_tested(instrument))
    try:
        connections.request_test(instrument, request.user)
    except Refusal as refusal:
        messages.warning(request, refusal.message)
    return redirect(instrument)
