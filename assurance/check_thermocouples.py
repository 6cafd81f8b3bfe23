"""A check thermocouple's chart (NIST SP 260-134 section 6)."""

from statistics import fmean

from accounts import audit
from assurance import enforcement, equipment_tests, programme
from assurance.methods.base import Outcome
from assurance.models import Trial
from assurance.parameters import PARAMETERS
from assurance.plots import plot, series
from assurance.subjects import Subject
from assurance.types import Series
from calibration.models import Observation
from calibration.thermocouple.analysis import rows_in_mv
from calibration.thermocouple.types import emf_values
from instruments.models import CheckThermocouple, Hold
from thermometry.by_comparison.curves import Curve

_METHOD = "check_emf"
_KEY = "check_thermocouple"
_BASELINE = 10  # values; later ones do not move the centre, so that a drift shows


def catch_up() -> None:
    """Chart every observation of a check thermocouple that is left. This is a task's handler."""
    with audit.exclusive():
        trials = Trial.objects.filter(method=_METHOD).only("options")
        charted = {trial.options["observation"] for trial in trials}
        of_checks = Observation.objects.exclude(check_thermocouple=None)
        for observation in of_checks.exclude(pk__in=charted):
            assert observation.check_thermocouple is not None, "the others are left out"
            _chart(observation.check_thermocouple, observation)


def _chart(check: CheckThermocouple, observation: Observation) -> None:
    subject = Subject(check)
    nominal = Curve.nominal(check.kind, None)
    measured = emf_values(observation)
    t90_c = measured["t90_c"]
    ((_, emf_mv),) = rows_in_mv(check.kind, measured, 0.0)
    deviation_microv = 1000 * (emf_mv - nominal.reading(t90_c))
    earlier = list(
        equipment_tests.of(subject).filter(method=_METHOD, voiding=None, counts=True).order_by("id")
    )
    sound_microv = [trial.facts["deviation_microv"] for trial in earlier if not trial.has_failed]
    outcome = Outcome(
        figures={},
        details=[
            ("Emf", f"{emf_mv:.6f} mV"),
            ("From the reference function", f"{deviation_microv:.3f} µV"),
        ],
        facts={"deviation_microv": deviation_microv},
        used=sorted(observation.equipment_ids),
    )
    days = [trial.day.toordinal() for trial in earlier] + [observation.measured_on.toordinal()]
    values = [trial.facts["deviation_microv"] for trial in earlier] + [deviation_microv]
    lines = []
    if sound_microv:
        centre_microv = fmean(sound_microv[:_BASELINE])
        microv_per_mk = nominal.slope(t90_c)
        outcome.figures[_KEY] = (deviation_microv - centre_microv) / microv_per_mk
        limit_microv = (programme.limit_for(subject, PARAMETERS[_KEY]) or 0) * microv_per_mk
        lines = _control_lines(days, centre_microv, limit_microv)
    dots = series("Freezes", "dots", days, values)
    outcome.plot = plot("Date", "From the reference function / µV", dots, *lines, is_dated=True)
    evidence = equipment_tests.Evidence(
        observation.measured_on,
        options={"observation": observation.pk},
        simulated=observation.simulated,
    )
    trial = equipment_tests.store(subject, _METHOD, "Check thermocouple", outcome, evidence, None)
    if trial.counts and trial.has_failed:
        # The cell is held too, since either it or the thermocouple may have changed.
        on_thermocouple = enforcement.hold_for(trial.findings.get())
        sound_days = [sound.day for sound in earlier if not sound.has_failed]
        on_cell = Hold(
            equipment_id=measured["cell"],
            cause=f"chart {check.pk}",
            reason=f"{check} raised an alarm in it. {on_thermocouple.reason}",
            url=on_thermocouple.url,
            doubtful_from=max(sound_days, default=on_thermocouple.doubtful_from),
        )
        enforcement.hold([on_cell])


def _control_lines(days: list[int], centre_microv: float, limit_microv: float) -> list[Series]:
    ends = [min(days), max(days)]
    return [
        series("Centre", "line", ends, [centre_microv] * 2),
        series("Upper limit", "dashes", ends, [centre_microv + limit_microv] * 2),
        series("Lower limit", "dashes", ends, [centre_microv - limit_microv] * 2),
    ]
