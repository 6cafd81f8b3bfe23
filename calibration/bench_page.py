"""The bench page: what is being measured, and one button for each next step."""

from typing import Any

from django.db.models import Max
from django.http import HttpResponse
from django.shortcuts import render

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration.by_comparison import bench as comparison_runs
from calibration.cryogenic import bench as cold_runs
from calibration.sprt import bench_steps
from calibration.sprt.workflow import furnace_anneals
from calibration.thermocouple.bench import due
from common.request_cache import glance
from common.searching import PAGE_SIZE
from instruments.measuring import progress
from instruments.measuring import scans as control
from instruments.models import Bench, Cell, EmfBench, Firing, Run, Scan
from instruments.views import scans as scan_views


@requires(Permission.VIEW)
@glance()
def bench_page(request: StaffRequest) -> HttpResponse:
    benches = list(Bench.objects.all())
    latest = [run for bench in benches if (run := bench.runs.first())]
    busy = [run for run in latest if run.state in Run.ACTIVE]
    steps, due = [], bench_steps.due()
    runs = Run.objects.filter(item__in=[each.request.item for each in due]).order_by()
    newest = list(runs.values("item").annotate(last=Max("pk")).values_list("last", flat=True))
    last_runs = {run.item: run for run in Run.objects.filter(pk__in=newest)}
    for step in due:
        last = last_runs.get(step.request.item)
        if last not in busy:
            steps.append({"step": step, "socket": last and f"{last.bench_id}/{last.port}"})
    active_scans = control.active()
    taken = {run.bench_id for run in busy}
    taken |= {scan.plan["bench"]["id"] for scan in active_scans if scan.plan.get("bench")}
    free = [bench for bench in benches if bench.pk not in taken]
    context = {
        "benches": benches,
        "runs": [progress.of(run) for run in latest],
        "steps": steps,
        "firings": Firing.objects.exclude(phase=Firing.Phase.ENDED),
        "to_anneal": furnace_anneals.waiting(),
        "cells": Cell.objects.filter(in_service=True),
        "sockets": [(f"{b.pk}/{port}", b, port) for b in free for port in b.port_numbers],
    }
    return render(request, "calibration/bench.html", context | _scanning(active_scans))


def _scanning(active_scans: list[Scan]) -> dict[str, Any]:
    benches, steps = list(EmfBench.objects.all()), []
    recent = list(Scan.objects.filter(kind=Scan.Kind.EMF)[:PAGE_SIZE])
    for step in due() if benches else []:
        last = next((each for each in recent if audit.key(step.item) in each.items), None)
        steps.append((step, last and f"{last.emf_bench_id}/{last.plan['port']}"))
    latest = active_scans or Scan.objects.all()[:1]
    return {
        "scans": [scan_views.shown(scan) for scan in dict.fromkeys([*latest, *control.stopped()])],
        "emf_benches": [(each, control.corrections_of(each)) for each in benches],
        "emf_steps": steps,
        "emf_sockets": [(f"{b.pk}/{port}", b, port) for b in benches for port in b.port_numbers],
        "to_cool": cold_runs.waiting(),
        "to_compare": comparison_runs.waiting(),
    }
