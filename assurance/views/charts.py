"""A check SPRT's control charts."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from assurance import charting
from assurance import control_charts as control
from assurance.forms.programme import EarlierForm, MarkForm
from common import charts, lists
from common.pages import form_page, posted
from common.searching import PAGE_SIZE
from instruments.models import CheckSprt

# The title and the introduction of the page for each kind of mark.
_MARKING = {
    "bump": ("Record a bump", "The points after it get a centre line of their own."),
    "baseline": ("Choose the baseline", "Its mean and scatter give the limits for later points."),
    "exclusion": (
        "Leave a point out",
        "For a value with a known cause. It is then listed under Marks.",
    ),
    "retraction": ("Take back a mark", "The chart is judged again without it."),
}


@requires(Permission.VIEW)
def control_charts(request: StaffRequest, pk: int) -> HttpResponse:
    check_sprt = get_object_or_404(CheckSprt, pk=pk)
    sprt_charts = control.charts_of(check_sprt)
    rows = [(dot, sprt_charts.waters.get(dot.point)) for dot in reversed(sprt_charts.w.dots)]
    if lists.wants_export(request):
        table = [
            [dot.point.day, dot.value, water.value if water else None, dot.score, dot.signal_text]
            for dot, water in rows
        ]
        header = ["date", "w", "r_tpw_ohm", "score", "signal"]
        return lists.send(request, [header, *table], f"Chart-{check_sprt}")
    context = {
        "check_sprt": check_sprt,
        "charts": sprt_charts,
        "drawn": [
            (chart, charts.scatter_chart(**chart.plot)) for chart in sprt_charts.both if chart.dots
        ],
        "page": Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page")),
        "holds": check_sprt.blocking_holds(),
    }
    return render(request, "assurance/charts.html", context)


@requires(Permission.CHECK)
def mark(request: StaffRequest, pk: int, kind: str) -> HttpResponse:
    check_sprt = get_object_or_404(CheckSprt, pk=pk)
    request.user.require(charting.permission_for(kind))
    form = MarkForm(posted(request), check_sprt=check_sprt, kind=kind)
    (title, intro) = _MARKING[kind]
    back = reverse("control_charts", args=[pk])

    def act(data: dict[str, Any]) -> str:
        charting.mark(form.mark(), request.user)
        return back

    return form_page(request, form, act, title=f"{title}: {check_sprt}", intro=intro, back=back)


@requires(Permission.RELEASE)
def add_earlier(request: StaffRequest, pk: int) -> HttpResponse:
    check_sprt = get_object_or_404(CheckSprt, pk=pk)
    back = reverse("control_charts", args=[pk])

    def act(data: dict[str, Any]) -> str:
        content = data["file"].read()
        current_ma = data["current_ma"]
        cell = data["cell"]
        count = charting.add_earlier(check_sprt, content, current_ma, cell, request.user)
        messages.success(request, f"{count} values are on the charts.")
        return back

    return form_page(
        request,
        EarlierForm(posted(request), request.FILES or None, point=check_sprt.point),
        act,
        title=f"Earlier values of {check_sprt}",
        intro="With its values from before Triplepoint, a chart has limits from its first day.",
        submit="Chart them",
        back=back,
    )
