"""What the bench page shows of thermocouples at fixed points."""

from accounts import audit
from calibration.bench_section import BenchSection
from calibration.observations.sockets import sockets_on
from calibration.thermocouple.bench import EmfStep, due
from common.searching import PAGE_SIZE
from instruments.measuring import scans
from instruments.models import EmfBench, Scan


def sections(active_scans: list[Scan]) -> list[BenchSection]:
    benches = list(EmfBench.objects.all())
    if not benches:
        return []
    shown = {
        "benches": [(bench, scans.corrections_of(bench)) for bench in benches],
        "steps": _steps(),
        "sockets": sockets_on(benches),
    }
    return [BenchSection(30, "calibration/thermocouple/bench.html", shown)]


def _steps() -> list[tuple[EmfStep, str]]:
    """Each step that is due, with the key of the socket that its thermocouple was last on."""
    recent_scans = list(Scan.objects.filter(kind=Scan.Kind.EMF)[:PAGE_SIZE])
    steps = []
    for step in due():
        last = next((scan for scan in recent_scans if audit.key(step.item) in scan.items), None)
        last_socket = f"{last.emf_bench_id}/{last.emf_plan['port']}" if last else ""
        steps.append((step, last_socket))
    return steps
