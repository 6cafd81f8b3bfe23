"""A technician who types made-up results in, with the same verbs that the pages call."""

import random
from collections.abc import Callable
from typing import Any

from django.utils import timezone

from accounts.models import User
from calibration.models import Batch, Customer, Job, Order, Plateau, Service, Thermometer
from calibration.sprt.plan import BatchPlan
from calibration.sprt.workflow import batches, check_water, measuring, plateaus, stabilization
from calibration.sprt.workflow.entries import Entry
from calibration.workflow import login, orders
from instruments.models import Cell, CheckSprt, ManualBridge, Resistor
from instruments.simulation.world import World
from thermometry import its90, sprt
from triplepoint.demonstration.readings import CHECK, SELF_HEATING_MK

# The thermometer of NIST SP 250-81 Appendix A lends its shape to every one here.
_SHAPE = its90.Calibration(
    1.0,
    {
        "a4": -1.2579994e-4,
        "b4": 1.0678395e-5,
        "a7": -1.6462789e-4,
        "b7": -8.4598339e-6,
        "c7": 1.8898584e-6,
    },
)
_SIMULATED = World().thermometers


def long_stem(serial_number: str = "") -> Thermometer:
    return Thermometer(
        manufacturer="Example Sensors",
        model="LS-25",
        serial_number=serial_number or f"D{2301 + Thermometer.objects.count()}",
        kind=Thermometer.Kind.LONG_STEM,
        nominal_ohm=25.5,
        sheath=Thermometer.Sheath.FUSED_SILICA,
        support=Thermometer.Support.FUSED_SILICA,
        diameter_mm=7.0,
    )


def request_for(service_code: str, **options: Any) -> orders.Request:
    return orders.Request(Service.objects.get(code=service_code), **options)


def r_tpw_ohm_of(thermometer: Thermometer) -> float:
    """A thermometer on a port of the simulated bench has what the bench would read, as received."""
    if simulated := _SIMULATED.get(thermometer.serial_number):
        return simulated.r_tpw_ohm * _SHAPE.ratio(273.16 + simulated.strain_mk / 1000)
    return random.Random(thermometer.serial_number).uniform(25.3, 25.7)


class Technician:
    def __init__(self, user: User) -> None:
        self.user = user
        self.errors_mk: dict[tuple[int, str], float] = {}  # by job and point
        self._random = random.Random(1990)
        self._today = timezone.localdate()

    def enter_order(self, customer_name: str, number: str) -> Order:
        order = Order(
            customer=orders.add_customer(customer_name, "2 Sample Street\nExample Town", self.user),
            number=number,
            received_on=self._today,
            contact_name="Calibration desk",
            contact_email="calibration@customer.example",
            shipping_method="Courier",
            insurance="6000 EUR",
        )
        orders.enter_order(order, self.user)
        return order

    def log_in(self, thermometer: Thermometer, customer: Customer) -> Job:
        inspection = login.Inspection(
            arrived_on=self._today, passed=True, condition="Sheath, sensor and leads are sound."
        )
        return login.log_in(thermometer, customer, inspection, self.user)

    def receive(self, order: Order, thermometer: Thermometer, request: orders.Request) -> Job:
        orders.order_calibration(order, thermometer, request, self.user)
        return self.log_in(thermometer, order.customer)

    def record_water_point(self, job: Job) -> None:
        stabilization.record_water_point(job, self._entry_of(job, _cell("TPW")), self.user)

    def stabilize(self, order: Order, code: str) -> Job:
        """Take a new long-stem SPRT from its order to the end of its annealing."""
        thermometer = long_stem()
        customers_ohm = round(r_tpw_ohm_of(thermometer) + 0.00015, 5)
        request = request_for(code, customer_r_tpw_ohm=customers_ohm)
        job = self.receive(order, thermometer, request)
        self.record_water_point(job)
        rule = stabilization.expect_anneal(job)
        consent = "Calibration desk" if rule.needs_consent else ""
        stabilization.record_anneal(
            job, rule.temperature_c, rule.duration_h, self.user, consent=consent
        )
        self.record_water_point(job)
        return job

    def make_batch(self, jobs: list[Job]) -> Batch:
        batch = batches.put_in_batch(jobs[0], None, self.user)
        for job in jobs[1:]:
            batches.put_in_batch(job, batch, self.user)
        return batch

    def measure_batch(self, batch: Batch) -> None:
        while point := BatchPlan(batch).next_point:
            plateau = self.measure_plateau(batch, _cell(point), CheckSprt.serving(point).get())
            self.record_check_water(plateau)

    def measure_plateau(
        self, batch: Batch, cell: Cell, check_sprt: CheckSprt, check_error_mk: float = 0.0
    ) -> Plateau:
        def check() -> Entry:
            return self._entry(cell, check_sprt.r_tpw_ohm, CHECK.true_ratio, check_error_mk)

        waiting = BatchPlan(batch).waiting_for(check_sprt.point)
        plateau = plateaus.open_plateau(batch, check_sprt, check(), self.user)
        for job in waiting:
            measuring.record_point(job, self._entry_of(job, cell), self.user)
            measuring.record_point(job, self._entry_of(job, _cell("TPW")), self.user)
        plateaus.close_plateau(plateau, check(), self.user)
        return plateau

    def record_check_water(self, plateau: Plateau) -> None:
        entry = self._entry(_cell("TPW"), plateau.check_sprt.r_tpw_ohm, CHECK.true_ratio, 0.0)
        check_water.record(plateau, entry, self.user)

    def _entry_of(self, job: Job, cell: Cell) -> Entry:
        error_mk = self.errors_mk.get((job.pk, cell.point), 0.0) + self._random.gauss(0, 0.01)
        return self._entry(cell, r_tpw_ohm_of(job.thermometer), _SHAPE.ratio, error_mk)

    def _entry(
        self, cell: Cell, r_tpw_ohm: float, ratio: Callable[[float], float], error_mk: float
    ) -> Entry:
        offset_mk = cell.correction_mk + error_mk + self._random.gauss(0, 0.003)
        readings = []
        for current_ma in (1.0, 1.414):
            rise_k = (offset_mk + SELF_HEATING_MK * current_ma**2) / 1000
            w = ratio(its90.FIXED_POINTS[cell.point].t90_k + rise_k)
            readings.append(sprt.Reading(cell.point, round(w * r_tpw_ohm, 7), current_ma))
        return Entry(
            readings,
            cell,
            already_corrected=False,
            measured_on=self._today,
            resistor=Resistor.objects.get(),
            bridge=ManualBridge.objects.get(),
        )


def _cell(point: str) -> Cell:
    return Cell.serving(point).get()
