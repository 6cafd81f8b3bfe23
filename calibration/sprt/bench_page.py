"""What the bench page shows of SPRTs: the runs, the next steps, and the anneals."""

from django.db.models import Max

from calibration.bench_section import BenchSection
from calibration.observations.sockets import sockets_on
from calibration.sprt import bench_steps
from calibration.sprt.workflow import furnace_anneals
from instruments.measuring import progress
from instruments.models import Bench, Firing, Run, Scan


def sections(active_scans: list[Scan]) -> list[BenchSection]:
    anneals = {
        "firings": Firing.objects.exclude(phase=Firing.Phase.ENDED),
        "waiting": furnace_anneals.waiting(),
    }
    return [
        _measuring(active_scans),
        BenchSection(60, "calibration/sprt/bench_anneals.html", anneals),
    ]


def _measuring(active_scans: list[Scan]) -> BenchSection:
    benches = list(Bench.objects.all())
    latest_runs = [run for bench in benches if (run := bench.runs.first())]
    active_runs = [run for run in latest_runs if run.state in Run.ACTIVE]
    busy_ids = {run.bench_id for run in active_runs}
    busy_ids |= {scan.bridge_wiring["id"] for scan in active_scans if scan.bridge_wiring}
    free_benches = [bench for bench in benches if bench.pk not in busy_ids]
    context = {
        "benches": benches,
        "runs": [progress.of(run) for run in latest_runs],
        "steps": _steps(active_runs),
        "sockets": sockets_on(free_benches),
    }
    return BenchSection(10, "calibration/sprt/bench.html", context)


def _steps(active_runs: list[Run]) -> list[tuple[bench_steps.BenchStep, str]]:
    """Each step that is due and not under way, with the socket that its item was last on."""
    due = bench_steps.due()
    runs = Run.objects.filter(item__in=[step.request.item for step in due]).order_by()
    newest_ids = list(runs.values("item").annotate(last=Max("pk")).values_list("last", flat=True))
    last_runs = {run.item: run for run in Run.objects.filter(pk__in=newest_ids)}
    steps = []
    for step in due:
        last_run = last_runs.get(step.request.item)
        if last_run not in active_runs:
            steps.append((step, f"{last_run.bench_id}/{last_run.port}" if last_run else ""))
    return steps
