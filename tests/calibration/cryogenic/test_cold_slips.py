"""Mistakes around a comparison with a standard SPRT, none of which may end in a wrong report."""

from datetime import timedelta

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from calibration.cryogenic import workflow as cold
from calibration.guidance import guide
from calibration.models import Service, Thermometer
from calibration.observations import recording
from calibration.procedure import course_of
from calibration.sprt.plan import Plan
from calibration.sprt.workflow import corrections
from calibration.sprt.workflow.uploads import ResultsFile, upload_results
from calibration.workflow import logout
from reports.content import cryogenic as scale_report
from tests.helpers.assurance import table
from tests.helpers.cryostat import Cold, lines, on_ipts_68, true_ohm
from tests.helpers.laboratory import LONG_STEM, refused
from thermometry import cryostat, scales, spread


@pytest.fixture
def low(lab):
    return Cold(lab)


@pytest.fixture
def oxygen(low):
    return low.job("SPRT-1", "68-1.2", LONG_STEM)


def error_and_stated_mk(job, t90_k, t_k):
    results = job.analysis.results
    found = scales.of_set(results["scale"], results["calibrations"][-1])
    error_k = found.temperature_k(true_ohm(job.thermometer.serial_number, t90_k)) - t_k
    return abs(1000 * error_k), float(spread.expanded_mk(results, np.array([t_k]))[0])


def upload(low, job, rows, second=None):
    content = table("standard_ohm,resistance_ohm,second_ohm", rows)
    cold.upload(job, low.first, second, low.block, low.source(content), low.user)


def set_comparison_aside(lab, job):
    recording.set_aside(job, [each.pk for each in Plan(job).cold], "Wrong.", lab.technician)


def test_an_error_that_the_fit_follows_is_in_the_uncertainty(lab, low):
    job = lab.analyse(low.compared(low.job("capsule-2", "CRYO-eH2"), shifts_mk={13.81: 7}))
    error_mk, stated_mk = error_and_stated_mk(job, 13.82, 13.82)
    assert 6 < error_mk < stated_mk


def test_the_oxygen_point_needs_two_readings_whose_spread_counts(lab, low, oxygen):
    standard_ohm, right_ohm = true_ohm("standard-1", 90.2), true_ohm("SPRT-1", 90.2)
    rows = [(standard_ohm, right_ohm - 0.001, ""), (standard_ohm, right_ohm, "")]
    with refused("two readings or more"):
        upload(low, oxygen, rows[:1])
    upload(low, oxygen, rows)
    error_mk, stated_mk = error_and_stated_mk(lab.analyse(low.in_cells(oxygen)), 90.197, 90.188)
    assert 4 < error_mk < stated_mk


def test_a_standard_whose_r0_is_its_water_point(lab, low, oxygen):
    for standard in (low.first, low.second):
        standard.clean()
        wrong = on_ipts_68(standard.name) | {"r0_ohm": true_ohm(standard.name, 273.16)}
        standard.ipts68_coefficients = lines(wrong)
        with pytest.raises(ValidationError, match=r"are 10\.0 mK apart"):
            standard.clean()
        standard.save()
    logout.expect_approvable(job := lab.analyse(low.compared(oxygen)))
    for standard in (low.first, low.second):
        standard.ipts68_coefficients = lines(on_ipts_68(standard.name))
        standard.save()
    with refused("corrected in the register"):
        logout.expect_approvable(job)
    assert logout.expect_approvable(lab.analyse(job))


def test_a_point_does_not_take_the_water_point_after_the_cryostat(lab, low):
    job = low.compared(low.job())
    corrections.set_aside(job, Plan(job).run[1], "Wrong cell.", lab.technician)
    assert Plan(job).next_point == "Sn"
    corrections.set_aside(job, Plan(job).run[0], "That too.", lab.technician)
    assert guide(job).situation == "Measure TPW after the comparison."
    set_comparison_aside(lab, job)
    assert [each.point for each in Plan(low.in_cells(job)).run] == ["Sn", "TPW"]


def test_the_comparison_does_not_take_the_water_point_after_zinc(lab, low, oxygen):
    closing = Plan(low.compared(oxygen)).run[-1]
    corrections.measure_again(oxygen, ["Zn"], "A doubt.", lab.technician)
    low.in_cells(oxygen)
    with refused("The comparison is divided by this TPW"):
        corrections.set_aside(oxygen, closing, "Wrong.", lab.technician)


def test_only_what_is_retyped_keeps_its_water_point(lab, low, oxygen):
    set_comparison_aside(lab, low.compared(oxygen))
    assert not Plan(low.upload(oxygen, is_retyped=True)).owes_water_point
    set_comparison_aside(lab, oxygen)
    assert Plan(low.upload(oxygen)).owes_water_point
    set_comparison_aside(lab, oxygen)
    corrections.measure_again(oxygen, ["Zn", "Sn"], "Knocked.", lab.technician)
    low.in_cells(oxygen)
    with refused("This run has no record of 90.188 K"):
        low.upload(oxygen, is_retyped=True)


def test_the_closing_water_point_cannot_be_dated_earlier(lab, low, oxygen, clock):
    clock.ahead = timedelta(days=5)
    lab.today += clock.ahead
    low.upload(oxygen)
    lab.today -= clock.ahead
    with refused("must follow the comparison"):
        low.in_cells(oxygen)


def test_mica_that_is_noticed_late_shortens_the_range(lab, low):
    job = lab.analyse(low.job("SPRT-1", "68-1.1", LONG_STEM))
    Thermometer.objects.update(support="mica")
    job.thermometer.refresh_from_db()
    with refused("its description"):
        logout.expect_approvable(job)
    assert lab.analyse(job).analysis.results["calibrations"][0]["range_c"] == [-50, 500]


def test_a_second_standard_that_is_read_once(lab, low):
    low.heating(job := low.job())
    second = {12.2: true_ohm("standard-2", 12.25)}
    rows = [
        (true_ohm("standard-1", t_k), true_ohm("capsule-1", t_k), second.get(t_k, ""))
        for t_k in cryostat.SET_POINTS_K
    ]
    upload(low, job, rows, low.second)
    found = lab.analyse(low.in_cells(job)).analysis
    assert [each.name for each in found.failed_checks] == ["second_standard"]
    departures = scale_report._departures(found.inputs, found.results)
    assert departures[0].startswith("No second standard checked the first at 13.81 K, 15.42 K")


def test_what_cannot_be_used_is_refused_at_the_first_entry(lab):
    job = lab.at_calibration("68-1.2")
    with refused("first current must be too"):
        lab.record(job, "Zn", currents_ma=(0.5, 1.0))
    file = ResultsFile("a.csv", b"point,resistance_ohm,t68_c\nZn,66.07,419.58", True, lab.today, 1)
    with refused("remove t68_c"):
        upload_results(job, file, lab.technician)


def test_argon_in_place_of_oxygen_is_a_new_service(lab, oxygen):
    client, url = lab.client(lab.manager), reverse("edit_service", args=[oxygen.service_id])
    form = client.get(url).context["form"]
    typed = {each.name: each.value() for each in form if each.value() is not None}
    typed |= {"below": "Ar", "version": oxygen.service.version}
    assert "Give another code too" in client.post(url, typed).text
    assert client.post(url, typed | {"code": "68-1.2a"}).status_code == 302
    services = Service.objects.filter(code__startswith="68-1.2")
    assert [each.parameters["below"] for each in services] == ["O2", "Ar"]
    assert course_of(oxygen).pending == ["90.188 K"]
