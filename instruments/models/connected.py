from typing import Any

from django.db import models
from django.utils import timezone

from common.models import Immutable
from instruments.drivers import DRIVERS
from instruments.drivers.base import Bridge, Controller, Driver, Readout, Scanner, Voltmeter
from instruments.models.equipment import Equipment, between

_CHECKED_BY_FORMS = "the forms allow only the right kind of instrument in each place"


def station_queue(station: str) -> str:
    return f"station.{station}" if station else "bench"


class Instrument(Equipment):
    """A bridge, scanner, voltmeter or controller that a worker can talk to."""

    driver = models.CharField(max_length=40, editable=False)  # a key of DRIVERS
    address = models.CharField(
        "VISA address",
        max_length=200,
        unique=True,
        help_text="Such as GPIB0::4::INSTR, ASRL/dev/ttyUSB0::INSTR or TCPIP::host::1000::SOCKET.",
    )
    station = models.SlugField(
        max_length=40,
        blank=True,
        help_text="The name given to `triplepoint station` on the computer that it is plugged "
        "into. Leave it empty for the server.",
    )
    anneals_to_c = models.FloatField(
        "may anneal up to (°C)",
        null=True,
        blank=True,
        validators=between(475, 1100),
        help_text=(
            "Only for an annealing furnace. Any other is heated only as the controller "
            "of a comparison bath."
        ),
    )
    simulated = models.BooleanField(
        "it is simulated, and what it gives is marked so", default=False
    )
    clock_speed = models.FloatField(
        default=1.0, validators=between(1, 1e5), help_text="1, unless it is simulated."
    )
    settings = models.JSONField(default=dict)

    @property
    def queue_name(self) -> str:
        return station_queue(self.station)

    @property
    def about_driver(self) -> dict[str, str]:
        driver = self.driver_class
        return {"model": driver.model, "kind": driver.kind, "evidence": driver.evidence}

    @property
    def driver_class(self) -> type[Driver[Any]]:
        return DRIVERS[self.driver]

    def make_driver(self) -> Driver[Any]:
        """A driver that is not connected yet. Only a worker may talk through it."""
        return self.driver_class(self.address, **self.settings)

    def make_bridge(self) -> Bridge[Any]:
        driver = self.make_driver()
        assert isinstance(driver, Bridge), _CHECKED_BY_FORMS
        return driver

    def make_scanner(self) -> Scanner[Any]:
        driver = self.make_driver()
        assert isinstance(driver, Scanner), _CHECKED_BY_FORMS
        return driver

    def make_voltmeter(self) -> Voltmeter[Any]:
        driver = self.make_driver()
        assert isinstance(driver, Voltmeter), _CHECKED_BY_FORMS
        return driver

    def make_controller(self) -> Controller[Any]:
        driver = self.make_driver()
        assert isinstance(driver, Controller), _CHECKED_BY_FORMS
        return driver

    def make_readout(self) -> Readout:
        driver = self.make_driver()
        assert isinstance(driver, Readout), _CHECKED_BY_FORMS
        return driver


def drivers_of_kind(kind: str) -> list[str]:
    """The keys of the drivers of one kind, such as "bridge"."""
    return [key for key, driver in DRIVERS.items() if driver.kind == kind]


def bridges() -> "models.QuerySet[Equipment]":
    """Every bridge, whether it is connected or read by hand."""
    connected = models.Q(instrument__driver__in=drivers_of_kind(Bridge.kind))
    return Equipment.objects.filter(connected | models.Q(manualbridge__isnull=False))


def voltmeters() -> "models.QuerySet[Instrument]":
    return Instrument.objects.filter(driver__in=drivers_of_kind(Voltmeter.kind))


class ConnectionTest(Immutable):
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="tests")
    at = models.DateTimeField(default=timezone.now)
    address = models.CharField(max_length=200)
    succeeded = models.BooleanField()
    finding = models.TextField()
    exchange = models.JSONField()  # [["sent" or "received", text]]

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.finding
