from dataclasses import replace
from datetime import timedelta

import pytest

from calibration.models import Measurement, Reading
from calibration.sprt.plan import BatchPlan, Plan
from calibration.sprt.workflow import corrections, measuring, plateaus
from calibration.workflow import analysis, interruptions
from common.models import ImmutableError
from instruments.models import Cell
from tests.helpers.laboratory import CAPSULE, refused


def run_of(job):
    return " ".join(each.point for each in Plan(job).run)


@pytest.mark.parametrize(
    ("code", "planned"),
    [
        ("33150C", "Hg Ar"),
        ("33200C", "Al Zn Sn (In) (Ga) Hg Ar"),
        ("33240C", "Zn Sn (In) Ga Hg"),
        ("33260C", "Ga"),
        ("33270C", "In (Ga)"),
        ("33280C", "Sn In (Ga)"),
    ],
)
def test_plan_of_a_service(lab, code, planned):
    items = Plan(lab.at_calibration(code)).items
    assert " ".join(f"({i.point})" if i.redundant else i.point for i in items) == planned


def test_plan_of_a_batch_is_made_from_its_services(lab):
    warm = lab.at_calibration("33280C")
    lab.at_calibration("33065S", warm.batch, lab.thermometer(**CAPSULE))
    assert BatchPlan(warm.batch).points == ["Sn", "In", "Ga", "Hg", "Ar"]
    interruptions.hold(warm, "A question.", lab.technician)
    assert BatchPlan(warm.batch).next_point == "Hg"


def test_points_out_of_order(lab):
    job = lab.at_calibration()
    with refused("Sn is out of order: Zn comes first"):
        lab.record(job, "Sn")
    with refused("Al is not part of 33290C"):
        lab.record(job, "Al")
    lab.record(job, "Zn")
    with refused("TPW must follow Zn"):
        lab.record(job, "Sn")
    lab.record(job, "TPW")
    with refused("measured already"):
        lab.record(job, "Zn")
    with refused("Still to be measured: Sn, In, Ga"):
        analysis.request_analysis(job, lab.technician)


def test_only_a_redundant_point_can_be_waived(lab):
    job = lab.at_calibration("33220C")
    for point in ("In", "Ga"):
        with refused("the coefficients need it"):
            measuring.waive_point(job, point, "No cell.", lab.technician)
    job = lab.at_calibration("33270C")
    with refused("reason is required"):
        measuring.waive_point(job, "Ga", " ", lab.technician)
    measuring.waive_point(job, "Ga", "No cell.", lab.technician)
    assert run_of(lab.measure_rest(job)) == "In TPW"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"scale": 10}, "10 times too large"),
        ({"scale": 0.1}, "10 times too small"),
        ({"scale": 1.89}, "cannot be right at TPW"),
        ({"currents_ma": (1.0,)}, "at all points or at none"),
        ({"currents_ma": (10.0, 20.0)}, "same working current"),
    ],
)
def test_wrong_values(lab, options, cause):
    job = lab.at_calibration()
    lab.record(job, "Zn")
    with refused(cause):
        lab.record(job, "TPW", **options)


def test_resistances_entered_against_the_wrong_currents(lab):
    job, entry = lab.at_calibration(), lab.entry("Zn")
    swapped = [replace(each, current_ma=3 - each.current_ma) for each in entry.readings]
    with refused("which current each belongs to"):
        measuring.record_point(job, replace(entry, readings=swapped), lab.technician)


def test_a_cell_that_may_not_be_used(lab):
    job, yesterday = lab.at_calibration(), lab.today - timedelta(1)
    Cell.objects.filter(point="Zn").update(due_on=yesterday)
    with refused("certificate of Zn cell expired"):
        lab.record(job, "Zn")


class TestPlateaus:
    @pytest.fixture
    def jobs(self, lab):
        first = lab.at_calibration("33200C")
        return [first, lab.at_calibration("33200C", first.batch)]

    def run_plateau(self, lab, jobs, point, check_sprt, change_mk):
        plateau = plateaus.open_plateau(jobs[0].batch, check_sprt, lab.entry(point), lab.technician)
        for job in jobs:
            job.refresh_from_db()
            lab.record(job, point)
            lab.record(job, "TPW")
        plateaus.close_plateau(plateau, lab.entry(point, change_mk), lab.technician)
        return plateau

    def test_table_6(self, lab, jobs):
        limits_mk = {
            "Al": 0.2,
            "Zn": 0.2,
            "Sn": 0.1,
            "In": 0.05,
            "Ga": 0.02,
            "Hg": 0.05,
            "Ar": 0.03,
        }
        for point, limit_mk in limits_mk.items():
            check_sprt = lab.check_sprt(point)
            for factor, state in ((-1.02, "failed"), (0.98, "accepted")):
                assert BatchPlan(jobs[0].batch).next_point == point
                plateau = self.run_plateau(lab, jobs, point, check_sprt, factor * limit_mk)
                assert plateau.change_mk == pytest.approx(factor * limit_mk, rel=1e-3)
                assert plateau.state == state
        jobs[0].refresh_from_db()
        assert lab.analyse(jobs[0]).analysis.failed_checks == []

    def test_a_failed_plateau_stays_on_view_and_out_of_the_result(self, lab, jobs):
        self.run_plateau(lab, jobs, "Al", lab.check_sprt("Al"), 0.5)
        for job in jobs:
            assert (run_of(job), Plan(job).next_point) == ("TPW", "Al")
            page = lab.client(lab.signatory).get(job.get_absolute_url()).text
            assert "Al plateau failed: the check SPRT moved by 0.500 mK" in page

    def test_nothing_rests_on_an_open_plateau(self, lab):
        job = lab.at_calibration("33270C")
        check_sprt = lab.check_sprt("In")
        with refused("has not opened a plateau at In"):
            lab.record(job, "In")
        with refused("batch needs In next"):
            plateaus.open_plateau(job.batch, check_sprt, lab.entry("Ga"), lab.technician)
        plateau = plateaus.open_plateau(job.batch, check_sprt, lab.entry("In"), lab.technician)
        lab.record(job, "In")
        lab.record(job, "TPW")
        with refused("until the check SPRT has closed"):
            lab.record(job, "Ga")
        measuring.waive_point(job, "Ga", "No cell.", lab.technician)
        with refused("has not closed the In plateau"):
            analysis.request_analysis(job, lab.technician)
        with refused("10 times too large"):
            plateaus.close_plateau(plateau, lab.entry("In", scale=10), lab.technician)
        plateaus.abandon_plateau(plateau, "The freeze ended.", lab.technician)
        assert Plan(job).next_point == "In"
        with refused("closed already"):
            plateaus.close_plateau(plateau, lab.entry("In"), lab.technician)


class TestCorrections:
    def test_raw_data_cannot_be_changed(self, lab):
        measurement = lab.record(lab.at_calibration(), "Zn")
        for change in (
            measurement.save,
            measurement.delete,
            Measurement.objects.all().delete,
            lambda: measurement.readings.update(resistance_ohm=1),
            Reading.objects.first().save,
        ):
            with pytest.raises(ImmutableError):
                change()

    def test_a_point_never_borrows_a_later_tpw(self, lab):
        job = lab.measure_rest(lab.at_calibration())
        corrections.set_aside(job, Plan(job).run[3], "A loose lead.", lab.technician)
        assert (run_of(job), Plan(job).next_point) == ("Zn TPW In TPW GaTP TPW", "Sn")

    def test_the_last_tpw_can_simply_be_repeated(self, lab):
        job = lab.at_calibration()
        lab.record(job, "Zn")
        corrections.set_aside(job, lab.record(job, "TPW"), "A loose lead.", lab.technician)
        assert (run_of(job), Plan(job).next_point) == ("Zn", "TPW")

    def test_a_retyped_result_keeps_its_place(self, lab):
        job = lab.analysed(Sn=40.0)
        assert job.analysis.failed_checks
        corrections.retype(job, Plan(job).run[2], lab.entry("Sn"), "Misread.", lab.technician)
        assert (job.analysis, run_of(job)) == (None, "Zn TPW Sn TPW In TPW GaTP TPW")
        assert lab.analyse(job).analysis.failed_checks == []

    def test_stabilization_is_fixed_once_the_run_rests_on_it(self, lab):
        job = lab.at_calibration()
        lab.record(job, "Zn")
        with refused("judged against this measurement"):
            corrections.set_aside(job, Plan(job).stabilization[0], "Why not.", lab.technician)
