"""The bench page: what is being measured, and one button for each next step."""

from django.http import HttpResponse
from django.shortcuts import render

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration import procedure
from calibration.bench_section import BenchSection
from common.request_cache import cached
from instruments.measuring import scans
from instruments.models import Bench, Cell, EmfBench, Scan
from instruments.views import scans as scan_views


@requires(Permission.VIEW)
@cached()
def bench_page(request: StaffRequest) -> HttpResponse:
    active_scans = scans.active()
    sections = [_scans(active_scans)]
    for module in procedure.modules_named("bench_page"):
        sections += module.sections(active_scans)
    context = {
        "has_bridge_bench": Bench.objects.exists(),
        "has_emf_bench": EmfBench.objects.exists(),
        "sections": sorted(sections, key=lambda section: section.place),
        "cells": Cell.objects.filter(in_service=True),
    }
    return render(request, "calibration/bench.html", context)


def _scans(active_scans: list[Scan]) -> BenchSection:
    """The scans under way, or else the latest scan; and any scan that a fault has stopped."""
    latest = active_scans or Scan.objects.all()[:1]
    panels = [scan_views.shown(scan) for scan in dict.fromkeys([*latest, *scans.stopped()])]
    return BenchSection(20, "calibration/bench_scans.html", {"scans": panels})
