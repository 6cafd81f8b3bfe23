"""Recording where each plateau stands on its chart, and holding what an alarm puts in doubt."""

from collections.abc import Sequence
from datetime import date

from accounts.models import User
from accounts.roles import Permission
from assurance import control_charts, enforcement, equipment_tests
from assurance.methods.base import Outcome, shown
from assurance.models import Trial
from assurance.subjects import Subject
from common.refusals import Refusal
from instruments.models import CheckSprt, Hold


def judge(check_sprt: CheckSprt, user: User | None) -> None:
    """A verdict is recorded once, and again only if a mark or another point has changed it."""
    charts = control_charts.charts_of(check_sprt)
    dots = {dot.point.pk: dot for dot in charts.w.dots if dot.point.plateau_id}
    newest = next(reversed(dots.values()), None)
    for trial in equipment_tests.of(Subject(check_sprt)).filter(method="chart", voiding=None):
        dot = dots.get(trial.options["point"])
        was_unscored = "check_sprt" not in trial.outcome["figures"]
        if dot and trial.outcome["facts"] == _verdict(charts, dot):
            if not (was_unscored and dot is newest and dot.score is not None):
                del dots[dot.point.pk]
                continue
        elif user and trial.has_failed and not user.may(Permission.RELEASE):
            raise Refusal("This would clear an alarm, so the quality manager must record it.")
        equipment_tests.mark_void(trial, "The chart has changed, and is judged again.", user)
    for dot in dots.values():
        evidence = equipment_tests.Evidence(dot.point.day, options={"point": dot.point.pk})
        outcome = _outcome(charts, dot)
        trial = equipment_tests.store(
            Subject(check_sprt), "chart", "Control chart", outcome, evidence, None
        )
        _hold(check_sprt, dot, trial)
    enforcement.enforce(Subject(check_sprt))


def _hold(check_sprt: CheckSprt, dot: control_charts.Dot, trial: Trial) -> None:
    """Even where a later point is sound. Either the thermometer or the cell may have changed."""
    new = [enforcement.hold_for(each) for each in trial.findings.filter(passed=False)]
    if dot.signals and dot.point.cell:
        hold = Hold(equipment=dot.point.cell, cause=f"chart {check_sprt.pk}")
        hold.reason = f"{check_sprt} raised an alarm in it on {dot.point.day}: {dot.signal_text}."
        hold.url = trial.get_absolute_url()
        hold.doubtful_from = date.fromisoformat(trial.outcome["doubtful_from"]["check_sprt"])
        new.append(hold)
    enforcement.hold(new)


def _verdict(charts: control_charts.Charts, dot: control_charts.Dot) -> dict[str, object]:
    water = charts.waters.get(dot.point)
    before = water and water.before
    return {"is_alarm": bool(dot.signals), "water_before": before.point.pk if before else None}


def _outcome(charts: control_charts.Charts, dot: control_charts.Dot) -> Outcome:
    outcome = Outcome({}, [(charts.w.title, f"{dot.value:.9f}")], facts=_verdict(charts, dot))
    outcome.used = [dot.point.cell_id] if dot.point.cell_id else []
    if dot.score is None:
        outcome.notes.append("There were no control limits to judge it by.")
    else:
        outcome.figures["check_sprt"] = dot.score
        outcome.details.append(("From the centre line", shown(dot.offset_mk, "mK")))
    if dot.signals:
        segment = next(each for each in charts.w.segments if dot in each.dots)
        earlier = segment.dots[: segment.dots.index(dot)]
        outcome.failures["check_sprt"] = f"{charts.w.title}: {dot.signal_text}"
        outcome.doubtful_from["check_sprt"] = str(_last_sound(earlier, dot).point.day)
    if water := charts.waters.get(dot.point):
        outcome.details.append(("R(TPW)", f"{water.value:.7f} Ω"))
        outcome.notes += [f"R(TPW): {water.signal_text}."] * bool(water.signals)
        if water.before:
            outcome.figures["stability"] = water.mk - water.before.mk
            outcome.doubtful_from["stability"] = str(water.before.point.day)
    else:
        outcome.notes.append("Its water point was not measured, so the one before stands in.")
    return outcome


def _last_sound(
    earlier: Sequence[control_charts.Dot], alarm: control_charts.Dot
) -> control_charts.Dot:
    """A drift may have begun any time after the last point that was not on the alarm's side."""
    side = alarm.score or 0.0
    if "trend" in alarm.signals:
        earlier = earlier[:-4]
    return next((each for each in reversed(earlier) if (each.score or 0.0) * side <= 0), alarm)
