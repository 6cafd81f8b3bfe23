"""What the bench page shows of thermometers that wait for the oxygen point or the cryostat."""

from calibration.bench_section import BenchSection
from calibration.cryogenic import bench
from instruments.models import Scan


def sections(active_scans: list[Scan]) -> list[BenchSection]:
    return [BenchSection(50, "calibration/cryogenic/bench.html", {"waiting": bench.waiting()})]
