"""Control charts, and a customer's thermometer against its past and against others."""

from dataclasses import replace
from datetime import timedelta
from statistics import stdev

import pytest

from assurance import charting, control, enforcement, signals, trends
from assurance.models import ChartMark
from assurance.subjects import Subject
from calibration.models import Job, Plateau
from calibration.workflow import check_water, plateaus
from tests import checks, published
from tests.checks import cell, holds, plateau, standing
from tests.lab import refused

approx = pytest.approx
BASELINE_MK = [0.02, -0.02, 0.04, -0.04, 0.0, 0.02, -0.02, 0.04, -0.04, 0.0]
S_MK = stdev(BASELINE_MK)  # 0.0298


def charted(lab, shifts_mk=BASELINE_MK):
    check_sprt = lab.check_sprt("In")
    content = checks.earlier_values("In", shifts_mk, lab.today)
    charting.add_earlier(check_sprt, content, 0.0, cell("In"), lab.manager)
    return check_sprt


def on_plateau(lab, check_sprt, shift_mk=0.0, water_mk=0.0):
    job = lab.at_calibration("33270C")
    return plateau(lab, check_sprt, shift_mk, water_mk, job)


def mark(lab, check_sprt, kind, **fields):
    new = ChartMark(check_sprt=check_sprt, kind=kind, reason="Known.", **fields)
    charting.mark(new, lab.manager)
    return new


def points(check_sprt):
    return [dot.point for dot in control.charts_of(check_sprt).w.dots]


def test_a_calibration_fills_the_charts(lab):
    check_sprt = charted(lab)
    on_plateau(lab, check_sprt, 0.06)
    charts = control.charts_of(check_sprt)
    assert charts.w.dots[-1].score == approx(0.06 / S_MK, rel=0.01)
    assert charts.w.pooled_mk == approx(stdev([*BASELINE_MK, 0.06]), rel=0.01)
    assert charts.r_tpw.dots[-1].value == approx(published.sprt_4415_ohm("TPW"), abs=1e-7)
    assert (standing(check_sprt, "check_sprt").state, holds(check_sprt)) == ("in control", [])


def test_the_cells_corrections_are_in_the_charted_w(lab):
    """18 cm of indium is 0.594 mK, and 30 cm of water -0.219 mK."""
    check_sprt, job = charted(lab), lab.at_calibration("33270C")

    def raw(point, shift_mk):
        return replace(lab.entry(point, shift_mk), already_corrected=False)

    opened = plateaus.open_plateau(job.batch, check_sprt, raw("In", 0.594), lab.technician)
    plateaus.close_plateau(opened, raw("In", 0.594), lab.technician)
    check_water.record(Plateau.objects.get(), raw("TPW", -0.219), lab.technician)
    charting.catch_up()
    assert control.charts_of(check_sprt).w.dots[-1].score == approx(0, abs=0.05)


def test_a_slow_drift_raises_the_alarm_within_the_limits(lab):
    check_sprt = charted(lab, [*BASELINE_MK, 0.01, -0.01, 0.045, 0.05, 0.04])
    job = on_plateau(lab, check_sprt, 0.05)
    assert "4 of 5 points beyond 1 s" in holds(check_sprt)[0]
    assert cell("In").holds.get().doubtful_from == lab.today - timedelta(120)
    assert sum("is on hold" in each.label for each in signals.about(job)) == 2

    first, *_, tenth = points(check_sprt)[:10]
    mark(lab, check_sprt, "baseline", point=first, last=tenth, rules=["trend"])
    assert (standing(check_sprt, "check_sprt").state, len(holds(check_sprt))) == ("in control", 1)


def test_a_bump_starts_a_segment_and_can_be_taken_back(lab):
    check_sprt = charted(lab, [*BASELINE_MK, 0.0, 0.5, 0.52])
    bump = mark(lab, check_sprt, "bump", point=points(check_sprt)[10])
    on_plateau(lab, check_sprt, 0.48)
    chart = control.charts_of(check_sprt).w
    assert ([len(each.dots) for each in chart.segments], holds(check_sprt)) == ([11, 3], [])
    # SP 250-22 section VI.1: the sums of squares, 0.0080 and 0.0008, over 10 + 2 degrees.
    assert chart.pooled_mk == approx((0.0088 / 12) ** 0.5, rel=0.01)
    with refused("no bump among them"):
        mark(lab, check_sprt, "baseline", point=chart.dots[7].point, last=chart.dots[12].point)
    mark(lab, check_sprt, "retraction", retracted=bump)
    assert "beyond the control limit" in holds(check_sprt)[0]


def test_a_point_left_out_stops_counting(lab):
    check_sprt = charted(lab)
    on_plateau(lab, check_sprt, 0.3)
    assert standing(check_sprt, "check_sprt").state == "failed"
    mark(lab, check_sprt, "exclusion", point=points(check_sprt)[-1])
    assert standing(check_sprt, "check_sprt").state == "not checked yet"


def test_a_plateau_without_its_water_point_is_charted_with_the_one_before(lab, clock):
    check_sprt = charted(lab)
    on_plateau(lab, check_sprt)
    job = lab.at_calibration("33270C")
    opened = plateaus.open_plateau(job.batch, check_sprt, lab.entry("In", 0.3), lab.technician)
    lab.record(job, "In")
    lab.record(job, "TPW")
    plateaus.close_plateau(opened, lab.entry("In", 0.3), lab.technician)
    assert "needs its water point" in signals.about(job)[0].label
    clock.ahead = timedelta(15)
    charting.catch_up()
    assert "beyond the control limit" in holds(check_sprt)[0]


def test_earlier_values_must_be_earlier_and_this_thermometers(lab):
    check_sprt = charted(lab)
    for content, cause in (
        (checks.earlier_values("In", [0], lab.today), "from before"),
        (checks.earlier_values("Sn", [0], lab.today - timedelta(999)), "in w, .* is not between"),
    ):
        with refused(cause):
            charting.add_earlier(check_sprt, content, 0.0, None, lab.manager)


@pytest.mark.parametrize("moved_mk", [0.9, 1.1])
def test_a_returning_thermometer_is_set_against_its_last_calibration(lab, moved_mk):
    first = lab.analysed("33260C")
    Job.objects.update(outcome="approved", closed_at=first.created_at)
    again = lab.at_stabilization("33260C", lab.thermometer(first.thermometer.serial_number))
    lab.water_point(again, moved_mk)
    visit = trends.visits(again.thermometer)[-1]
    assert visit.since_calibration_mk == approx(moved_mk, abs=0.002)
    assert len(signals.about(again)) == visit.needs_recalibration == (moved_mk > 1)
    page = lab.client(lab.technician).get(again.thermometer.get_absolute_url()).text
    assert ("Needed recalibration" in page) == (moved_mk > 1)
    enforcement.set_signal("recalibration", 2.0, lab.manager)
    assert signals.about(again) == []


def test_a_thermometer_among_the_others(lab):
    others_mk = [0.1, -0.1, 0.2, -0.2, 0.0, 0.1, -0.1, 0.0]
    for shift_mk in others_mk:
        assert [each.score for each in trends.population(lab.analysed("33260C", Ga=shift_mk))] == [
            None
        ]
        Job.objects.update(outcome="approved")
    for shift_mk in (0.2, 0.6):
        job = lab.analysed("33260C", Ga=shift_mk)
        (place,) = trends.population(job)
        assert place.score == approx(shift_mk / stdev(others_mk) / (9 / 8) ** 0.5, rel=0.01)
        assert len(signals.about(job)) == (shift_mk == 0.6)
    assert "Unusual" in lab.client(lab.technician).get(Subject(job).url).text
