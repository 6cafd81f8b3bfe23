from calibration.cryogenic import bench
from calibration.observations import booking
from instruments.models import Scan

booking.register(
    Scan.Kind.CRYOSTAT,
    booking.by_stage_and_probe(lambda scan: scan.cryostat_plan["probes"], bench.book),
)
