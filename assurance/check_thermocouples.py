"""A check thermocouple's chart (NIST SP 260-134 section 6)."""

from datetime import date
from statistics import fmean

from accounts import audit
from assurance import enforcement, equipment_tests, programme
from assurance.methods.base import Outcome, plot, series
from assurance.models import Trial
from assurance.parameters import PARAMETERS
from assurance.subjects import Subject
from calibration.models import Observation
from calibration.observations.course import as_input
from calibration.thermocouple.analysis import rows_in_mv
from instruments.models import CheckThermocouple, Hold
from thermometry.by_comparison.curves import Curve

_METHOD, _KEY = "check_emf", "check_thermocouple"
_BASELINE = 10  # values; later ones do not move the centre, so that a drift shows


def catch_up() -> None:
    """The task."""
    with audit.exclusive():
        charted = {
            t.options["observation"] for t in Trial.objects.filter(method=_METHOD).only("options")
        }
        for each in Observation.objects.exclude(check_thermocouple=None).exclude(pk__in=charted):
            assert each.check_thermocouple is not None, "the others are left out"
            _chart(each.check_thermocouple, each)


def _chart(check: CheckThermocouple, observation: Observation) -> None:
    subject, nominal, t90_c = (
        Subject(check),
        Curve.nominal(check.kind, None),
        observation.values["t90_c"],
    )
    ((_, emf_mv),) = rows_in_mv(check.kind, as_input(observation), 0.0)
    deviation_microv = 1000 * (emf_mv - nominal.reading(t90_c))
    earlier = list(
        equipment_tests.of(subject).filter(method=_METHOD, voiding=None, counts=True).order_by("id")
    )
    sound = [each.outcome["facts"]["deviation_microv"] for each in earlier if not each.has_failed]
    outcome = Outcome(
        {},
        [
            ("Emf", f"{emf_mv:.6f} mV"),
            ("From the reference function", f"{deviation_microv:.3f} µV"),
        ],
    )
    outcome.facts, outcome.used = (
        {"deviation_microv": deviation_microv},
        sorted(observation.equipment_ids),
    )
    days = [each.day.toordinal() for each in earlier] + [observation.measured_on.toordinal()]
    values = [each.outcome["facts"]["deviation_microv"] for each in earlier] + [deviation_microv]
    lines = []
    if sound:
        centre, ends = fmean(sound[:_BASELINE]), [min(days), max(days)]
        outcome.figures[_KEY] = (deviation_microv - centre) / nominal.slope(t90_c)
        half = (programme.limit_for(subject, PARAMETERS[_KEY]) or 0) * nominal.slope(t90_c)
        lines = [series("Centre", "line", ends, [centre] * 2)]
        lines += [
            series(name, "dashes", ends, [centre + side * half] * 2)
            for name, side in (("Upper limit", 1), ("Lower limit", -1))
        ]
    dots = series("Freezes", "dots", days, values)
    outcome.plot = plot("Date", "From the reference function / µV", dots, *lines, is_dated=True)
    evidence = equipment_tests.Evidence(
        observation.measured_on,
        options={"observation": observation.pk},
        simulated=observation.simulated,
    )
    trial = equipment_tests.store(subject, _METHOD, "Check thermocouple", outcome, evidence, None)
    if trial.counts and trial.has_failed:  # either of the two may have changed
        own = enforcement.hold_for(trial.findings.get())
        cell = Hold(equipment_id=observation.values["cell"], cause=f"chart {check.pk}", url=own.url)
        cell.reason, cell.doubtful_from = (
            f"{check} raised an alarm in it. {own.reason}",
            _since(own, earlier),
        )
        enforcement.hold([cell])


def _since(own: Hold, earlier: list[Trial]) -> date | None:
    return max((each.day for each in earlier if not each.has_failed), default=own.doubtful_from)
