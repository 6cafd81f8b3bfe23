"""Control charts, and a customer's thermometer against its past and against others."""

from dataclasses import replace
from datetime import timedelta
from statistics import stdev

import pytest

from assurance import charting, control_charts, enforcement, job_warnings, trends
from assurance.models import ChartMark
from assurance.subjects import Subject
from calibration.models import Job, Plateau
from calibration.sprt.workflow import check_water, plateaus
from instruments.models import Hold
from tests import published
from tests.helpers import assurance as checks
from tests.helpers.assurance import cell, holds, plateau, standing
from tests.helpers.laboratory import refused

approx = pytest.approx
BASELINE_MK = [0.02, -0.02, 0.04, -0.04, 0.0, 0.02, -0.02, 0.04, -0.04, 0.0]
# Student's t for 9 degrees of freedom at 99.73 % is 4.09 (JCGM 100, Table G.2).
SPREAD_MK = stdev(BASELINE_MK) * 4.09 / 3 * 1.1**0.5  # 0.0426


def charted(lab, shifts_mk=BASELINE_MK):
    check_sprt = lab.check_sprt("In")
    content = checks.earlier_values("In", shifts_mk, lab.today)
    charting.add_earlier(check_sprt, content, 0.0, cell("In"), lab.manager)
    return check_sprt


def on_plateau(lab, check_sprt, shift_mk=0.0, water_mk=0.0):
    job = lab.at_calibration("33270C")
    return plateau(lab, check_sprt, shift_mk, water_mk, job)


def mark(lab, check_sprt, kind, user=None, **fields):
    new = ChartMark(check_sprt=check_sprt, kind=kind, reason="Known.", **fields)
    charting.mark(new, user or lab.manager)
    return new


def points(check_sprt):
    return [dot.point for dot in control_charts.charts_of(check_sprt).w.dots]


def test_a_calibration_fills_the_charts(lab):
    check_sprt = charted(lab)
    on_plateau(lab, check_sprt, 0.06)
    charts = control_charts.charts_of(check_sprt)
    assert charts.w.dots[-1].score == approx(0.06 / SPREAD_MK, rel=0.01)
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
    assert control_charts.charts_of(check_sprt).w.dots[-1].score == approx(0, abs=0.05)


def test_a_slow_drift_raises_the_alarm_within_the_limits(lab):
    check_sprt = charted(lab, [*BASELINE_MK, 0.01, -0.01, 0.055, 0.06, 0.05])
    job = on_plateau(lab, check_sprt, 0.06)
    assert "4 of 5 points beyond 1 s" in holds(check_sprt)[0]
    assert cell("In").holds.get().doubtful_from == lab.today - timedelta(120)
    assert sum("is on hold" in each.label for each in job_warnings.about(job)) == 2

    first, *_, tenth = points(check_sprt)[:10]
    mark(lab, check_sprt, "baseline", point=first, last=tenth, rules=["trend"])
    assert (standing(check_sprt, "check_sprt").state, len(holds(check_sprt))) == ("in control", 1)


def test_a_bump_starts_a_segment_and_can_be_taken_back(lab):
    check_sprt = charted(lab, [*BASELINE_MK, 0.0, 0.5, 0.52])
    bump = mark(lab, check_sprt, "bump", point=points(check_sprt)[10])
    on_plateau(lab, check_sprt, 0.48)
    chart = control_charts.charts_of(check_sprt).w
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


def closed(lab, check_sprt, shift_mk, **options):
    """With no water point yet."""
    job, entry = lab.at_calibration("33270C"), lab.entry("In", shift_mk, **options)
    opened = plateaus.open_plateau(job.batch, check_sprt, entry, lab.technician)
    lab.record(job, "In")
    lab.record(job, "TPW")
    plateaus.close_plateau(opened, entry, lab.technician)
    return job


@pytest.mark.parametrize(("shift_mk", "count"), [(0.3, 1), (0, 0)])
def test_a_missing_water_point_is_the_last_sound_one(lab, clock, shift_mk, count):
    check_sprt = charted(lab)
    on_plateau(lab, check_sprt, water_mk=3)
    mark(lab, check_sprt, "exclusion", point=points(check_sprt)[-1])
    Hold.objects.update(released_at=clock.reading())
    job = closed(lab, check_sprt, shift_mk)
    assert "needs its water point" in job_warnings.about(job)[0].label
    clock.ahead = timedelta(15)
    charting.catch_up()
    assert (len(points(check_sprt)), len(holds(check_sprt))) == (11, count)


def test_a_plateau_at_another_current_is_not_passed_unjudged(lab):
    check_sprt = charted(lab)
    job = closed(lab, check_sprt, 5, currents_ma=(1.0,))
    check_water.record(Plateau.objects.get(), lab.entry("TPW", currents_ma=(1.0,)), lab.technician)
    charting.catch_up()
    assert len(points(check_sprt)) == 10
    assert standing(check_sprt, "check_sprt").state == "not checked yet"
    assert "is not on the chart" in job_warnings.about(job)[0].label


def test_a_fault_does_not_get_into_its_own_baseline(lab):
    check_sprt = charted(lab, [*BASELINE_MK[:9], 5.0, 0.0, 3.0])
    dots = control_charts.charts_of(check_sprt).w.dots
    assert [n for n, dot in enumerate(dots) if dot.signals] == [9, 11]


def test_earlier_values_and_a_new_baseline_judge_every_plateau_again(lab):
    check_sprt = lab.check_sprt("In")
    on_plateau(lab, check_sprt, 0.2)
    on_plateau(lab, check_sprt, 0.0)
    assert holds(check_sprt) == []
    content = checks.earlier_values("In", BASELINE_MK, lab.today)
    charting.add_earlier(check_sprt, content, 0.0, None, lab.manager)
    assert (len(holds(check_sprt)), len(holds(cell("In")))) == (1, 1)


def test_only_the_manager_clears_an_alarm_and_a_cleared_cell_stays_so(lab):
    check_sprt = charted(lab)
    on_plateau(lab, check_sprt, 3)
    *_, before, alarmed = points(check_sprt)
    with refused("the quality manager must record it"):
        mark(lab, check_sprt, "bump", lab.technician, point=before)
    seen = [cell("In").holds.get().pk]
    enforcement.release(Subject(cell("In")), seen, "Sound.", None, lab.manager)
    mark(lab, check_sprt, "bump", lab.technician, point=alarmed)
    assert (holds(cell("In")), standing(check_sprt, "check_sprt").state) == ([], "failed")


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
    assert len(job_warnings.about(again)) == visit.needs_recalibration == (moved_mk > 1)
    page = lab.client(lab.technician).get(again.thermometer.get_absolute_url()).text
    assert ("Needed recalibration" in page) == (moved_mk > 1)
    enforcement.set_signal("recalibration", 2.0, lab.manager)
    assert job_warnings.about(again) == []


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
        assert len(job_warnings.about(job)) == (shift_mk == 0.6)
    assert "Unusual" in lab.client(lab.technician).get(Subject(job).url).text
