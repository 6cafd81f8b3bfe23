"""Ways by which a wrong number or a failed criterion might reach a report unnoticed."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse

from calibration.guidance import guide
from calibration.models import Job, Service, Step
from calibration.sprt.plan import Plan
from calibration.sprt.workflow import corrections, measuring, plateaus, stabilization
from calibration.workflow import analysis, interruptions, orders
from instruments.models import Cell
from tests import pdf, published
from tests.helpers.laboratory import refused


def failed(job):
    return [check.name for check in job.analysis.failed_checks]


def confirmed(entry):
    return replace(entry, confirmed=True)


@pytest.mark.reads_pdf
def test_a_failed_redundant_point_cannot_be_waived_away(lab):
    job = lab.analysed("33270C", Ga=0.9)
    corrections.measure_again(job, ["Ga"], "It failed.", lab.technician)
    measuring.waive_point(job, "Ga", "The cell broke.", lab.technician)
    assert failed(lab.analyse(job)) == ["redundant_ga"]
    analysis.grant_concession(job, "Accepted.", lab.signatory)
    lab.work(job)
    text = pdf.text_of(
        lab.client(lab.signatory).get(job.documents.get().get_absolute_url()).content
    )
    assert "Ga was measured, set aside and not repeated. The cell broke." in text


@pytest.mark.parametrize("point", ["Zn", "Sn"])
def test_measuring_one_point_again_hides_no_jump_of_r_tpw(lab, point):
    job = lab.at_calibration()
    for each in ("Zn", "TPW", "Sn"):
        lab.record(job, each)
    lab.measure_rest(job, TPW=1.0)
    corrections.measure_again(job, [point], "Hoping.", lab.technician)
    assert {"tpw_step", "tpw_total"} <= set(failed(lab.analyse(lab.measure_rest(job, TPW=1.0))))


def test_a_point_never_takes_a_tpw_from_after_a_failed_plateau(lab):
    job = lab.at_calibration()
    lab.record(job, "Zn")
    water = lab.record(job, "TPW")
    plateau = plateaus.open_plateau(
        job.batch, lab.check_sprt("Sn"), lab.entry("Sn"), lab.technician
    )
    lab.record(job, "Sn")
    plateaus.close_plateau(plateau, lab.entry("Sn", 1.0), lab.technician)
    job.refresh_from_db()
    corrections.set_aside(job, water, "A loose lead.", lab.technician)
    assert (Plan(job).run, Plan(job).next_point) == ([], "Zn")


def test_a_gross_error_at_a_point_that_nothing_else_checks(lab):
    assert failed(lab.analysed("33150C", Ar=100.0)) == ["consistency"]
    job = lab.at_calibration("33260C")
    with refused("further from 1 than pure platinum allows"):
        lab.record(job, "Ga", 100.0)
    measuring.record_point(job, confirmed(lab.entry("Ga", 100.0)), lab.technician)
    assert failed(lab.analyse(lab.measure_rest(job))) == ["consistency"]


def test_doubtful_values_are_queried_before_they_do_harm(lab):
    job = lab.at_calibration()
    plateau = plateaus.open_plateau(
        job.batch, lab.check_sprt("Zn"), lab.entry("Zn"), lab.technician
    )
    lab.record(job, "Zn")
    with refused(r"\+20.0 mK from the TPW"):
        lab.record(job, "TPW", 20.0)
    first, second = (entry := lab.entry("TPW")).readings
    inverted = [first, replace(second, resistance_ohm=first.resistance_ohm - 1e-4)]
    with refused("higher current has the lower resistance"):
        measuring.record_point(job, replace(entry, readings=inverted), lab.technician)
    with refused("would set the plateau's results aside"):
        plateaus.close_plateau(plateau, lab.entry("Zn", 2000.0), lab.technician)
    plateaus.close_plateau(plateau, confirmed(lab.entry("Zn", 2000.0)), lab.technician)
    assert plateau.state == "failed"


def test_the_page_offers_to_confirm_only_what_was_queried(lab):
    job = lab.at_calibration()
    client, url = lab.client(lab.technician), reverse("record_point", args=[job.pk, "TPW"])
    typed = {"resistance_1_ohm": "25.7334", "current_1_ma": 1, "corrections": "as_read"}
    typed |= {"cell": lab.entry("TPW").cell.pk, "measured_on": lab.today}
    assert 'name="confirmed"' not in client.get(url).text
    assert 'name="confirmed"' in client.post(url, typed).text
    assert client.post(url, typed | {"confirmed": "on"}).status_code == 302


def test_dates_follow_the_order_of_work(lab):
    job, entry = lab.at_stabilization(), lab.entry("TPW")
    with refused("arrived only on"):
        early = replace(entry, measured_on=lab.today - timedelta(1))
        stabilization.record_water_point(job, early, lab.technician)
    job = lab.at_calibration()
    Job.objects.update(arrived_on=lab.today - timedelta(30))
    entry = replace(lab.entry("Zn"), measured_on=lab.today - timedelta(10))
    with refused("since it follows the TPW of"):
        measuring.record_point(job, entry, lab.technician)


def test_a_cell_changed_since_the_measurement_is_pointed_out(lab):
    job = lab.at_calibration("33260C")
    measuring.record_point(job, replace(lab.entry("Ga"), already_corrected=False), lab.technician)
    Cell.objects.filter(point="GaTP").update(immersion_cm=10)
    (warning,) = lab.analyse(lab.measure_rest(job)).analysis.results["warnings"]
    assert "GaTP cell has been changed since it was used" in warning


@pytest.mark.parametrize("point", ["Ga", "GaTP"])
def test_a_corrected_gallium_value_says_which_point_it_is_at(lab, point):
    job = lab.at_calibration("33260C")
    typed = {
        "resistance_1_ohm": published.sprt_4415_ohm(point),
        "current_1_ma": 0,
        "cell": lab.entry("Ga").cell.pk,
        "measured_on": lab.today,
    }
    client, url = lab.client(lab.technician), reverse("record_point", args=[job.pk, "Ga"])
    assert client.post(url, typed | {"corrections": "corrected"}).status_code == 200
    assert client.post(url, typed | {"corrections": point}).status_code == 302
    assert Plan(job).run[0].with_corrections().readings[0].cell_k() == published.T90_K[point]


def test_both_values_of_an_anneal_cannot_be_replaced_while_it_stands(lab):
    job = lab.at_stabilization()
    as_received = lab.water_point(job)
    lab.anneal(job)
    corrections.set_aside(job, lab.water_point(job, 5.0), "Unwelcome.", lab.technician)
    with refused("Later work is judged against this"):
        corrections.set_aside(job, as_received, "Unwelcome too.", lab.technician)
    corrections.set_anneal_aside(job, "Entered on the wrong job.", lab.technician)
    corrections.set_aside(job, as_received, "So was this.", lab.technician)
    lab.water_point(job, 5.0)
    assert stabilization.need(Plan(job)) is stabilization.Need.ANNEAL


class TestChangingTheOrder:
    def amend(self, lab, job, code, **request):
        asked = orders.Request(Service.objects.get(code=code), **request)
        orders.amend_request(job, asked, lab.technician)

    def test_a_waiver_does_not_outlive_the_points_redundancy(self, lab):
        job = lab.at_calibration("33290C")
        measuring.waive_point(job, "In", "No cell.", lab.technician)
        self.amend(lab, job, "33280C", waive_annealing=True)
        assert (job.step, Plan(job).pending_points) == (Step.CALIBRATION, ["Sn", "In", "Ga"])
        self.amend(lab, job, "33280C")
        assert job.step == Step.STABILIZATION

    def test_a_range_cannot_outgrow_its_anneal(self, lab):
        job = lab.at_stabilization("33290C")
        lab.water_point(job)
        lab.anneal(job)
        with refused("needs annealing at 675 °C"):
            self.amend(lab, job, "33300C")
        with refused("annealed already"):
            self.amend(lab, job, "33290C", waive_annealing=True)
        with refused("judged against the present one"):
            self.amend(lab, job, "33290C", customer_r_tpw_ohm=25.7)
        self.amend(lab, job, "33280C")
        assert job.service.code == "33280C"


def test_a_job_entered_by_mistake_needs_no_shipment(lab):
    job = lab.log_in(lab.thermometer("T1OO"))
    interruptions.cancel(job, "It is T100.", lab.technician, by_mistake=True)
    assert (job.closed_at is not None, job.shipped_on) == (True, None)
    measured = lab.at_calibration()
    with refused("must be set aside first"):
        interruptions.cancel(measured, "To lose it.", lab.technician, by_mistake=True)


def test_a_page_read_just_before_the_worker_finished_shows_progress(lab):
    job = lab.measure_rest(lab.at_calibration("33270C"), Ga=1.0)
    analysis.request_analysis(job, lab.technician)
    lab.work(Job.objects.get(pk=job.pk))
    assert guide(job).in_progress
