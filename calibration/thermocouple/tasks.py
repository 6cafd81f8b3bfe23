from calibration.observations import booking
from calibration.thermocouple import bench
from instruments.models import Scan

booking.register(Scan.Kind.EMF, bench.book)
