"""A firing's page, and a cell's checklist."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from common.pages import refusal_as_message
from instruments import furnaces, realization
from instruments.measuring import progress
from instruments.models import Cell, Firing


@requires(Permission.VIEW)
def firing_detail(request: StaffRequest, pk: int) -> HttpResponse:
    firing = get_object_or_404(Firing, pk=pk)
    context = {"shown": progress.of_firing(firing), "entries": audit.trail(firing)}
    return render(request, "instruments/firing.html", context)


@requires(Permission.WORK)
def control_firing(request: StaffRequest, pk: int) -> HttpResponse:
    firing = get_object_or_404(Firing, pk=pk)
    if action := request.POST.get("action"):
        with refusal_as_message(request):
            furnaces.control(firing, action, request.user)
    return redirect(firing)


@requires(Permission.WORK)
def checklist(request: StaffRequest, pk: int) -> HttpResponse:
    cell = get_object_or_404(Cell, pk=pk)
    done = request.POST.get("done", "")
    if not (done.isdecimal() and len(done) < 3):
        context = {"cell": cell, **realization.state_of(cell)}
        return render(request, "instruments/checklist.html", context)
    with refusal_as_message(request):
        realization.tick(cell, int(done), request.user)
    return redirect("checklist", cell.pk)
