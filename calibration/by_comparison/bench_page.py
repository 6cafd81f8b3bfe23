"""What the bench page shows of thermometers that wait for a bath."""

from calibration.bench_section import BenchSection
from calibration.by_comparison import bench
from instruments.models import Scan


def sections(active_scans: list[Scan]) -> list[BenchSection]:
    return [BenchSection(40, "calibration/by_comparison/bench.html", {"waiting": bench.waiting()})]
