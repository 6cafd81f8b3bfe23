"""Recording where each plateau stands on its chart, and holding what an alarm puts in doubt."""

from collections.abc import Sequence
from datetime import date

from accounts.models import User
from accounts.roles import Permission
from assurance import control_charts, enforcement, equipment_tests
from assurance.methods.base import Outcome, shown
from assurance.models import Trial
from assurance.subjects import Subject
from assurance.types import Facts
from common.refusals import Refusal
from instruments.models import CheckSprt, Hold


def judge(check_sprt: CheckSprt, user: User | None) -> None:
    """Record a verdict on each plateau, and again if a mark or another point has changed it."""
    charts = control_charts.charts_of(check_sprt)
    to_judge = {dot.point.pk: dot for dot in charts.w.dots if dot.point.plateau_id}
    newest = next(reversed(to_judge.values()), None)
    for trial in equipment_tests.of(Subject(check_sprt)).filter(method="chart", voiding=None):
        dot = to_judge.get(trial.options["point"])
        was_unscored = "check_sprt" not in trial.typed_outcome["figures"]
        if dot and trial.facts == _verdict(charts, dot):
            gains_a_score = was_unscored and dot is newest and dot.score is not None
            if not gains_a_score:
                del to_judge[dot.point.pk]
                continue
        elif user and trial.has_failed and not user.may(Permission.RELEASE):
            raise Refusal("This would clear an alarm, so the quality manager must record it.")
        equipment_tests.mark_void(trial, "The chart has changed, and is judged again.", user)
    for dot in to_judge.values():
        evidence = equipment_tests.Evidence(dot.point.day, options={"point": dot.point.pk})
        outcome = _outcome(charts, dot)
        trial = equipment_tests.store(
            Subject(check_sprt), "chart", "Control chart", outcome, evidence, None
        )
        _hold(check_sprt, dot, trial)
    enforcement.enforce(Subject(check_sprt))


def _hold(check_sprt: CheckSprt, dot: control_charts.Dot, trial: Trial) -> None:
    """Hold what a failed point puts in doubt, even where a later point is sound.

    After an alarm that includes the cell, since either it or the thermometer may have changed.
    """
    holds = [enforcement.hold_for(finding) for finding in trial.findings.filter(passed=False)]
    if dot.signals and dot.point.cell:
        holds.append(
            Hold(
                equipment=dot.point.cell,
                cause=f"chart {check_sprt.pk}",
                reason=f"{check_sprt} raised an alarm in it on {dot.point.day}: {dot.signal_text}.",
                url=trial.get_absolute_url(),
                doubtful_from=date.fromisoformat(
                    trial.typed_outcome["doubtful_from"]["check_sprt"]
                ),
            )
        )
    enforcement.hold(holds)


def _verdict(charts: control_charts.Charts, dot: control_charts.Dot) -> Facts:
    water = charts.waters.get(dot.point)
    before = water.before if water else None
    return {"is_alarm": bool(dot.signals), "water_before": before.point.pk if before else None}


def _outcome(charts: control_charts.Charts, dot: control_charts.Dot) -> Outcome:
    outcome = Outcome(
        figures={}, details=[(charts.w.title, f"{dot.value:.9f}")], facts=_verdict(charts, dot)
    )
    outcome.used = [dot.point.cell_id] if dot.point.cell_id else []
    if dot.score is None:
        outcome.notes.append("There were no control limits to judge it by.")
    else:
        outcome.figures["check_sprt"] = dot.score
        outcome.details.append(("From the centre line", shown(dot.offset_mk, "mK")))
    if dot.signals:
        segment = next(segment for segment in charts.w.segments if dot in segment.dots)
        earlier = segment.dots[: segment.dots.index(dot)]
        outcome.failures["check_sprt"] = f"{charts.w.title}: {dot.signal_text}"
        outcome.doubtful_from["check_sprt"] = str(_last_sound(earlier, dot).point.day)
    if water := charts.waters.get(dot.point):
        outcome.details.append(("R(TPW)", f"{water.value:.7f} Ω"))
        if water.signals:
            outcome.notes.append(f"R(TPW): {water.signal_text}.")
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
    return next((dot for dot in reversed(earlier) if (dot.score or 0.0) * side <= 0), alarm)
