"""Planning an unattended comparison of up to twenty thermometers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils import timezone

from accounts import audit
from accounts.models import User
from calibration.courses import ComparisonCourse
from calibration.courses.comparison import named
from calibration.models import Job, Step
from calibration.procedures.comparison import ByComparison
from calibration.procedures.sprt import usual_currents_ma
from calibration.workflow import comparisons
from common.refusals import Refusal
from instruments.models import Bench, EmfBench, Furnace, ReferenceThermometer, Resistor, Scan
from instruments.scanning import control
from thermometry.by_comparison.curves import SPRT, Curve

MOST_THERMOMETERS = 20
_ROOM_C, _LARGEST_RATIO = 23.0, 1.29


@dataclass(frozen=True)
class Socket:
    bench: Bench | EmfBench
    port: int

    def __str__(self) -> str:
        return f"Port {self.port}, {self.bench}"


def waiting() -> list[ComparisonCourse]:
    jobs = Job.objects.filter(
        service__procedure=ByComparison.name, step=Step.CALIBRATION, closed_at=None
    )
    courses = (ComparisonCourse(job) for job in jobs.order_by("id") if job.is_active)
    return [each for each in courses if each.pending and not each.scan]


@audit.exclusive()
def start(
    bath: Furnace,
    reference: ReferenceThermometer,
    reference_socket: Socket,
    jobs: Sequence[tuple[Job, Socket]],
    settings: Mapping[str, float],
    user: User,
) -> Scan:
    """`settings` are window_min, drift_mk_per_min, band_mk, longest_wait_h, repeats, junction_c."""
    if not 0 < len(jobs) <= MOST_THERMOMETERS:
        raise Refusal(f"Choose the ports of 1 to {MOST_THERMOMETERS} thermometers.")
    if bath.controller is None:
        raise Refusal(f"{bath} has no controller in the register.", field="bath")
    courses = [comparisons.expect_comparing(Job.objects.get(pk=job.pk)) for job, _ in jobs]
    set_points_c = sorted({each for course in courses for each in course.pending_c})
    for course in courses:
        _require_within_order(course.job, set_points_c)
    standards, today = comparisons.standards(reference, bath, set_points_c), timezone.localdate()
    for each in (bath, reference):
        each.require_usable(today)
    sockets = [reference_socket, *(socket for _, socket in jobs)]
    bench, emf_bench = benches_of(sockets)
    top_c = max(*set_points_c, _ROOM_C) + 10
    probes = [
        probe(course.nominal, _current_ma(course), socket, top_c, today)
        | {"item": audit.key(course.job), "job": course.job.pk, "set_points_c": course.pending_c}
        for course, socket in zip(courses, sockets[1:], strict=True)
    ]
    plan = {
        **settings,
        "controller": bath.controller.pk,
        "bath": bath.pk,
        "rest_c": min(max(_ROOM_C, bath.lowest_c or 0), bath.highest_c or 0),
        "set_points_c": set_points_c,
        "standards": standards,
        "reference": probe(reference.curve, reference.current_ma, reference_socket, top_c, today)
        | {"id": reference.pk},
        "probes": probes,
        "emf": emf_bench and control.emf_plan(emf_bench),
        "bench": bench and bench_plan(bench),
        "moves_simulated": all(each.bench.moves_simulated for each in sockets),
    }
    scan = Scan(kind=Scan.Kind.COMPARISON, emf_bench=emf_bench, plan=plan)
    scan.items, scan.booking = [each["item"] for each in probes], {"task": "calibration.book_scan"}
    listed = ", ".join(course.job.thermometer.lab_id for course in courses)
    scan.label = (
        f"Comparison in {bath}, {named(set_points_c[0])} to {named(set_points_c[-1])}: {listed}"
    )
    instruments = [bath.controller, *(emf_bench.instruments if emf_bench else [])]
    instruments += filter(None, (bench.bridge, bench.scanner) if bench else ())
    return control.start(scan, instruments, user)


def bench_plan(bench: Bench) -> dict[str, Any]:
    wiring = {"bridge": bench.bridge_id, "scanner": bench.scanner_id}
    return {"id": bench.pk, "discarded": bench.discarded, **wiring}


def _require_within_order(job: Job, set_points_c: Sequence[float]) -> None:
    """They share the bath, so one's set point is every one's temperature."""
    low_c, high_c = min(*job.set_points_c, 0), max(*job.set_points_c, _ROOM_C)
    if beyond := [each for each in set_points_c if not low_c <= each <= high_c]:
        raise Refusal(
            f"{job.thermometer.lab_id} would go to {named(beyond[0])}, past its own set points. "
            "Compare it in a run of its own."
        )


def benches_of(sockets: Sequence[Socket]) -> tuple[Bench | None, EmfBench | None]:
    if len(set(sockets)) < len(sockets):
        raise Refusal("Two thermometers cannot share a port.")
    bridges = {each.bench for each in sockets if isinstance(each.bench, Bench)}
    voltmeters = {each.bench for each in sockets if isinstance(each.bench, EmfBench)}
    if max(len(bridges), len(voltmeters)) > 1:
        raise Refusal("A run can use one bridge and one voltmeter.")
    return next(iter(bridges), None), next(iter(voltmeters), None)


def _current_ma(course: ComparisonCourse) -> float | None:
    if course.valid or not course.nominal.is_resistance:
        return course.valid[0].values["current_ma"] if course.valid else None
    nominal_ohm = course.job.thermometer.nominal_ohm or 0
    if course.nominal.kind == SPRT:
        return usual_currents_ma(nominal_ohm)[0]
    return 1.0 if nominal_ohm <= 100 else 0.2


def probe(
    curve: Curve, current_ma: float | None, socket: Socket, top_c: float, today: date
) -> dict[str, Any]:
    bench = socket.bench
    if curve.is_resistance != isinstance(bench, Bench) or socket.port not in bench.port_numbers:
        raise Refusal(f"{socket} cannot read {'ohms' if curve.is_resistance else 'an emf'}.")
    if isinstance(bench, EmfBench):
        used = [["Voltmeter", bench.voltmeter_id], ["Scanner", bench.scanner_id]]
        return {"bench": "emf", "port": socket.port, "current_ma": None, "used": used}
    bridge: Any = bench.bridge.make_driver()
    if not (actual_ma := bridge.actual_current_ma(current_ma)):
        raise Refusal(f"{bench.bridge} has no current of {current_ma:g} mA.")
    end_c = min(top_c, curve.range_c[1])
    most_ohm = 1.005 * (curve.reading(end_c) + (top_c - end_c) * curve.slope(end_c))
    found = {"bench": "resistance", "port": socket.port, "channels": bench.ports[str(socket.port)]}
    found |= {"current_ma": actual_ma, "most_ohm": most_ohm, "used": [["Bridge", bench.bridge_id]]}
    if not bridge.gives_ratio:
        return found | {"resistor_ohm": None, "resistor_channels": []}
    resistor = _resistor(bench, most_ohm)
    value = resistor.value_on(today)
    warming = 1e-6 * value["coefficient_ppm_per_k"] * (bench.oil_bath_c - value["certified_at_c"])
    found["used"].append(["Reference resistor", resistor.pk])
    channels = bench.resistors[str(resistor.pk)]
    return found | {
        "resistor_ohm": value["resistance_ohm"] * (1 + warming),
        "resistor_channels": channels,
    }


def _resistor(bench: Bench, most_ohm: float) -> Resistor:
    """The smallest that keeps the ratio within an AC bridge's reach; otherwise the largest."""
    wired = list(
        Resistor.objects.filter(pk__in=list(bench.resistors), in_service=True).order_by(
            "resistance_ohm"
        )
    )
    if not wired:
        raise Refusal(f"No resistor in service is wired to {bench}.")
    chosen = next(
        (each for each in wired if most_ohm < _LARGEST_RATIO * each.resistance_ohm), wired[-1]
    )
    if most_ohm >= 1.3 * chosen.resistance_ohm and hasattr(
        bench.bridge.driver_class.Settings, "frequency_code"
    ):
        raise Refusal(
            f"{bench.bridge} cannot read {most_ohm:.0f} Ω against {chosen}. Wire a larger resistor."
        )
    return chosen
