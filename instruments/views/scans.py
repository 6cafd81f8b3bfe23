"""A thermocouple bench, and a scan."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from background import queue
from common import charts, lists
from common.forms import Form
from common.pages import form_page, posted, refusal_as_message, reload_when
from instruments.forms.emf_benches import EmfBenchForm
from instruments.measuring import lifecycle, scans
from instruments.models import EmfBench, Run, Scan

_ORDINAL_OF_1970 = 719163  # A chart takes a date as its ordinal.


def shown(scan: Scan) -> dict[str, object]:
    """The context of a scan's panel."""
    return {"scan": scan, "task": queue.latest(scan), "actions": scans.actions(scan)}


@requires(Permission.VIEW)
def bench_detail(request: StaffRequest, pk: int) -> HttpResponse:
    bench = get_object_or_404(EmfBench, pk=pk)
    done = list(bench.scans.filter(kind=Scan.Kind.CORRECTIONS, state=Run.State.DONE)[:30])
    channels = [str(channel) for port in bench.port_numbers for channel in bench.ports[str(port)]]
    rows = [(scan, _corrections_microv(scan, channels)) for scan in done]
    dots = []
    for scan, corrections_microv in rows:
        day = scan.started_at.timestamp() / 86400 + _ORDINAL_OF_1970
        dots += [[day, microv] for microv in corrections_microv if microv is not None]
    chart = None
    if dots:
        series = [{"label": "Channels", "style": "dots", "points": dots}]
        chart = charts.scatter_chart(series, "Date", "Correction / µV", True)
    context = {
        "bench": bench,
        "channels": channels,
        "rows": rows,
        "current": scans.corrections_of(bench),
        "chart": chart,
    }
    return render(request, "instruments/emf_bench.html", context)


def _corrections_microv(scan: Scan, channels: list[str]) -> list[float | None]:
    """The correction of each channel, or None for one that was not wired at the time."""
    measured_v = scan.corrections_v
    return [1e6 * measured_v[channel] if channel in measured_v else None for channel in channels]


@requires(Permission.SET_STANDARDS)
def edit_bench(request: StaffRequest, pk: int | None = None) -> HttpResponse:
    bench = get_object_or_404(EmfBench, pk=pk) if pk else EmfBench()

    def act(data: object) -> str:
        audit.save(bench, request.user, Permission.SET_STANDARDS)
        return bench.get_absolute_url()

    form = EmfBenchForm(posted(request), instance=bench)
    title = str(bench) or "Add a thermocouple bench"
    return form_page(request, form, act, title=title, subject=bench, back=reverse("register"))


@requires(Permission.WORK)
def measure_corrections(request: StaffRequest, pk: int) -> HttpResponse:
    bench = get_object_or_404(EmfBench, pk=pk)

    def act(data: object) -> str:
        scans.measure_corrections(bench, request.user)
        return reverse("bench")

    return form_page(
        request,
        Form(posted(request)),
        act,
        title=f"Channel corrections of {bench}",
        steps=[
            "Short every port at the junction box, with bare copper wire.",
            "Cover the box, and wait 15 minutes.",
            "Afterwards, take off every short but those of the shorted channels.",
        ],
        submit="Measure them",
        back=reverse("bench"),
    )


@requires(Permission.VIEW)
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    scan = get_object_or_404(Scan, pk=pk)
    if lists.wants_export(request):
        columns = "at stage source text value counted"
        return lists.export(request, scan.readings.all(), columns, f"scan-{pk}")
    context = {"shown": shown(scan), "entries": audit.trail(scan)}
    context["page"] = Paginator(scan.readings.all(), 200).get_page(request.GET.get("page"))
    return render(request, "instruments/scan.html", context)


@requires(Permission.VIEW)
def progress(request: StaffRequest, pk: int) -> HttpResponse:
    scan = get_object_or_404(Scan, pk=pk)
    if not scan.is_moving:
        return reload_when(finished=True)
    return render(request, "instruments/scan_progress.html", shown(scan))


@requires(Permission.WORK)
def control_scan(request: StaffRequest, pk: int) -> HttpResponse:
    scan = get_object_or_404(Scan, pk=pk)
    if (action := request.POST.get("action", "")) in lifecycle.ACTIONS:
        with refusal_as_message(request):
            scans.control(scan, action, request.user)
    return redirect("bench")
