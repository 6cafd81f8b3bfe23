"""A bench's settings, and its runs."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from common import lists
from common.pages import form_page, posted, refusal_as_message, reload_when
from instruments.forms.benches import BenchForm
from instruments.measuring import progress, runs
from instruments.models import Bench, Run


@requires(Permission.SET_STANDARDS)
def edit_bench(request: StaffRequest, pk: int | None = None) -> HttpResponse:
    bench = get_object_or_404(Bench, pk=pk) if pk else Bench()

    def act(data: dict[str, Any]) -> str:
        audit.save(bench, request.user, Permission.SET_STANDARDS)
        messages.success(request, f"Saved {bench}.")
        return reverse("register")

    form = BenchForm(posted(request), instance=bench)
    title = str(bench) if pk else "Add a bench"
    return form_page(request, form, act, title=title, subject=bench, back=reverse("register"))


@requires(Permission.VIEW)
def run_detail(request: StaffRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    shown = progress.of(run)
    in_result = {reading.pk for reading in runs.readings_in(runs.whole_sets(run))}
    context = {"shown": shown, "run": run, "in_result": in_result, "entries": audit.trail(run)}
    if lists.wants_export(request):
        columns = "at sweep current_ma text resistance_ohm oil_bath_c counted"
        return lists.export(request, run.readings.all(), columns, f"run-{pk}")
    context["page"] = Paginator(run.readings.all(), 500).get_page(request.GET.get("page"))
    return render(request, "instruments/run.html", context)


@requires(Permission.VIEW)
def run_progress(request: StaffRequest, pk: int) -> HttpResponse:
    shown = progress.of(get_object_or_404(Run, pk=pk))
    if not shown["is_moving"]:
        return reload_when(finished=True)
    return render(request, "instruments/run_progress.html", {"shown": shown})


@requires(Permission.WORK)
def control_run(request: StaffRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    if (action := request.POST.get("action", "")) in runs.ACTIONS:
        with refusal_as_message(request):
            runs.control(run, action, request.user)
    return redirect(run.typed_booking.get("page", "bench"))
