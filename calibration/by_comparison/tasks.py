from calibration.by_comparison import bench
from calibration.observations import booking
from instruments.models import Scan

booking.register(
    Scan.Kind.COMPARISON,
    booking.by_stage_and_probe(lambda scan: scan.comparison_plan["probes"], bench.book),
)
