"""Jobs at every step, made with the same verbs that the pages call."""

import random
from collections.abc import Callable
from datetime import date

from django.utils import timezone

from accounts.identity import Proof
from accounts.models import User
from background import queue
from background.models import Task
from calibration.models import Batch, Customer, EarlierCertificate, Job, Order, Service, Thermometer
from calibration.plan import BatchPlan
from calibration.workflow import (
    analysis,
    batches,
    check_water,
    drafts,
    earlier,
    interruptions,
    login,
    logout,
    measuring,
    orders,
    plateaus,
    stabilization,
)
from calibration.workflow.entries import Entry
from instruments.models import Cell, CheckSprt, ManualBridge, Resistor
from reports import approval
from thermometry import its90, scales, sprt
from triplepoint.demonstration.instruments import certified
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
_GALLIUM_DRIFT_MK = 0.2  # of that check SPRT, or of its cell
_AMBIENT = dict(zip(drafts.AMBIENT, (22.5, 23.5, 38.0, 47.0), strict=True))


def create(technician: User, signatory: User, site: str) -> None:
    bench = _Bench(technician)
    institute = bench.order("Example Standards Institute", "PO-1041")
    maker = bench.order("Example Instruments", "4500-7712")

    shipped, approved, drafted, failed = finished = [
        bench.stabilized(order, code)
        for order, code in (
            (institute, "33260C"),
            (institute, "33270C"),
            (institute, "33200C"),
            (maker, "33290C"),
        )
    ]
    bench.errors_mk[failed.pk, "In"] = 0.45
    batch = bench.batch(finished)
    while BatchPlan(batch).next_point:
        bench.plateau(batch)
    for job in (shipped, approved, failed):
        analysis.request_analysis(_fresh(job), technician, _AMBIENT)
    _run_tasks()
    _approve(shipped, signatory, site)
    _run_tasks()
    logout.ship(_fresh(shipped), timezone.localdate(), "Courier", "DEMO-0001", technician)
    # From here on, tasks are left to the workers, so that the first start is not kept waiting.
    _approve(approved, signatory, site)
    analysis.request_analysis(_fresh(drafted), technician, _AMBIENT)

    bench.plateau(bench.batch([bench.stabilized(maker, code) for code in ("33240C", "33290C")]))
    bench.water_point(bench.arrived(institute, "33200C"))
    bumped = bench.arrived(maker, "33190C")
    bench.errors_mk[bumped.pk, "TPW"] = 14.0
    bench.water_point(bumped)

    interruptions.reject(bench.arrived(maker, "33280C"), "A potential lead is open.", technician)
    bench.ordered(institute, "33270C")
    bench.log_in(bench.next_thermometer(), maker.customer)

    # The one on port 1 of the simulated bench, for measuring automatically.
    on_the_bench = bench.next_thermometer()
    on_the_bench.serial_number = "SPRT-1"
    request = orders.Request(Service.objects.get(code="33270C"), waive_annealing=True)
    orders.order_calibration(maker, on_the_bench, request, technician)
    bench.log_in(on_the_bench, maker.customer)
    _add_other_kinds(bench, institute)
    _add_a_capsule(bench, institute)


def _add_a_capsule(bench: "_Bench", order: Order) -> None:
    """On port 11, with a certificate on each scale."""
    build = {"kind": "capsule", "nominal_ohm": 25.5, "sheath": "platinum", "support": "mica"}
    named = Thermometer(
        manufacturer="Example Sensors",
        model="C-25",
        serial_number="capsule-1",
        diameter_mm=5.7,
        **build,
    )
    request = orders.Request(Service.objects.get(code="68-2.3"))
    job = orders.order_calibration(order, named, request, bench.user)
    bench.log_in(named, order.customer)
    for scale, year in ((scales.IPTS_68, 1986), (scales.ITS_90, 1996)):
        certificate = EarlierCertificate(
            thermometer=_fresh(job).thermometer,
            issuer="Example Standards Institute",
            number=f"{year}-17",
            calibrated_on=date(year, 3, 1),
            scale=scale,
            current_ma=1.0,
            coefficients=certified("capsule-1", scale),
            points=["Zn", "Sn", "O2"] * (scale == scales.IPTS_68),
        )
        earlier.enter(certificate, b"", bench.user)


def _add_other_kinds(bench: "_Bench", order: Order) -> None:
    """Those on ports 1 and 2 of the thermocouple bench, and on port 10 of the bridge's."""
    compare, couple = (
        Service.objects.get(code="COMPARE"),
        {"kind": "thermocouple", "sheath": "alumina"},
    )
    set_points_c = (0, 20, 40, 60)
    for serial_number, build, request in (
        (
            "AuPt-1",
            couple | {"thermocouple_type": "Au/Pt"},
            orders.Request(Service.objects.get(code="TC-AUPT")),
        ),
        (
            "K-2",
            couple | {"thermocouple_type": "K"},
            orders.Request(compare, set_points_c=set_points_c),
        ),
        (
            "Pt100-10",
            {"kind": "industrial", "sheath": "fused_silica", "nominal_ohm": 100.0},
            orders.Request(
                compare, set_points_c=set_points_c, tolerance="A", decision_rule="guard_band"
            ),
        ),
    ):
        model = serial_number.partition("-")[0]
        named = Thermometer(
            manufacturer="Example Sensors",
            model=model,
            serial_number=serial_number,
            diameter_mm=6.0,
            **build,
        )
        orders.order_calibration(order, named, request, bench.user)
        bench.log_in(named, order.customer)


def _fresh(job: Job) -> Job:
    job.refresh_from_db()
    return job


def _approve(job: Job, signatory: User, site: str) -> None:
    draft = approval.expect_current_draft(_fresh(job))
    approval.approve(job, draft.sha256, Proof(signatory, with_code=False), site)


def _run_tasks() -> None:
    """The workers have not started yet."""
    while task := Task.objects.exclude(state=Task.State.DONE).first():
        if task.error:
            raise RuntimeError(f"{task.title} failed: {task.error}")
        queue.run(task.pk)


class _Bench:
    def __init__(self, technician: User) -> None:
        self.user = technician
        self.errors_mk: dict[tuple[int, str], float] = {}
        self._random = random.Random(1990)
        self._today = timezone.localdate()

    def order(self, customer_name: str, number: str) -> Order:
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

    def next_thermometer(self) -> Thermometer:
        return Thermometer(
            manufacturer="Example Sensors",
            model="LS-25",
            serial_number=f"D{2301 + Thermometer.objects.count()}",
            kind=Thermometer.Kind.LONG_STEM,
            nominal_ohm=25.5,
            sheath=Thermometer.Sheath.FUSED_SILICA,
            support=Thermometer.Support.FUSED_SILICA,
            diameter_mm=7.0,
        )

    def ordered(self, order: Order, code: str) -> tuple[Job, Thermometer]:
        thermometer = self.next_thermometer()
        request = orders.Request(
            Service.objects.get(code=code), round(self._r_tpw_ohm(thermometer) + 0.00015, 5)
        )
        return orders.order_calibration(order, thermometer, request, self.user), thermometer

    def log_in(self, thermometer: Thermometer, customer: Customer) -> Job:
        inspection = login.Inspection(self._today, True, "Sheath, sensor and leads are sound.")
        return login.log_in(thermometer, customer, inspection, self.user)

    def arrived(self, order: Order, code: str) -> Job:
        return self.log_in(self.ordered(order, code)[1], order.customer)

    def water_point(self, job: Job) -> None:
        stabilization.record_water_point(job, self._measure(job, "TPW"), self.user)

    def stabilized(self, order: Order, code: str) -> Job:
        job = self.arrived(order, code)
        self.water_point(job)
        rule = stabilization.expect_anneal(job)
        consent = "Calibration desk" if rule.needs_consent else ""
        stabilization.record_anneal(
            job, rule.temperature_c, rule.duration_h, self.user, consent=consent
        )
        self.water_point(job)
        return job

    def batch(self, jobs: list[Job]) -> Batch:
        batch = batches.put_in_batch(jobs[0], None, self.user)
        for job in jobs[1:]:
            batches.put_in_batch(job, batch, self.user)
        return batch

    def plateau(self, batch: Batch) -> None:
        plan = BatchPlan(batch)
        point = plan.next_point or ""
        check = CheckSprt.serving(point).get()
        opened = plateaus.open_plateau(batch, check, self._check(point, check), self.user)
        for job in plan.waiting_for(point):
            measuring.record_point(job, self._measure(job, point), self.user)
            measuring.record_point(job, self._measure(job, "TPW"), self.user)
        plateaus.close_plateau(opened, self._check(point, check), self.user)
        if point != "Ga":  # that one is left for the visitor
            check_water.record(opened, self._check("TPW", check), self.user)

    @staticmethod
    def _r_tpw_ohm(thermometer: Thermometer) -> float:
        return random.Random(thermometer.serial_number).uniform(25.3, 25.7)

    def _measure(self, job: Job, point: str) -> Entry:
        error_mk = self.errors_mk.get((job.pk, point), 0.0) + self._random.gauss(0, 0.01)
        r_tpw_ohm = self._r_tpw_ohm(job.thermometer)
        return self._entry(point, r_tpw_ohm, _SHAPE.ratio, error_mk)

    def _check(self, point: str, check: CheckSprt) -> Entry:
        error_mk = _GALLIUM_DRIFT_MK if point == "Ga" else 0.0
        return self._entry(point, check.r_tpw_ohm, CHECK.true_ratio, error_mk)

    def _entry(
        self, point: str, r_tpw_ohm: float, ratio: Callable[[float], float], error_mk: float
    ) -> Entry:
        cell = Cell.serving(point).get()
        offset_mk = cell.correction_mk + error_mk + self._random.gauss(0, 0.003)
        readings = []
        for current_ma in (1.0, 1.414):
            rise_k = (offset_mk + SELF_HEATING_MK * current_ma**2) / 1000
            w = ratio(its90.FIXED_POINTS[cell.point].t90_k + rise_k)
            readings.append(sprt.Reading(cell.point, round(w * r_tpw_ohm, 7), current_ma))
        return Entry(
            readings,
            cell,
            False,
            self._today,
            Resistor.objects.get(),
            bridge=ManualBridge.objects.get(),
        )
