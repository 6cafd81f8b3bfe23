"""A reference thermometer is linked to the report that it rests on, however that is worded."""

from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.urls import reverse

from calibration.workflow import amendments
from instruments.models import ReferenceThermometer


@pytest.fixture
def job(lab):
    job = lab.issued().job
    assert job.approval.report_number.endswith("-0001")
    return job


def as_sent(value):
    return "" if value is None else str(value).replace("\r", "").replace("\n", "\r\n")


def submit(lab, url, **changes):
    """Sends the page's form back as a browser would, with `changes` typed in. None omits one."""
    browser = lab.client(lab.manager)
    page = browser.get(url).context
    shown = {field.name: as_sent(field.value()) for field in page["form"]}
    shown["version"] = page["version"]
    typed = {name: value for name, value in (shown | changes).items() if value is not None}
    return browser.post(url, typed)


def make_reference(lab, job, **changes):
    assert submit(lab, reverse("make_reference", args=[job.pk]), drift_mk=1, **changes).url
    return ReferenceThermometer.objects.get()


def edit(lab, reference, **changes):
    url = reverse("edit_equipment", args=["referencethermometer", reference.pk])
    response = submit(lab, url, **changes)
    reference.refresh_from_db()
    return response.context["form"].errors if response.status_code != 302 else {}


def holds_after_withdrawal(lab, job, reference):
    amendments.withdraw(job, "A wrong cell.", lab.proof())
    return [hold.reason for hold in reference.blocking_holds()]


@pytest.mark.parametrize("when", ["as it is entered", "later"])
def test_a_reworded_certificate_is_still_held(lab, job, when):
    if when == "later":
        reference = make_reference(lab, job)
        assert edit(lab, reference, certificate="Our own, of last week") == {}
    else:
        reference = make_reference(lab, job, certificate="Our own, of last week")
    assert reference.certificate == "Our own, of last week"
    page = lab.client(lab.technician).get(reference.get_absolute_url()).text
    assert f'<a href="{job.get_absolute_url()}">{job.approval}</a>' in page
    assert holds_after_withdrawal(lab, job, reference) == [
        f"Its certificate, report {job.approval}, is withdrawn."
    ]


def test_a_form_without_the_field_is_linked_by_its_certificate(lab, job):
    reference = make_reference(lab, job, own_report=None)
    assert reference.own_report == job.approval
    assert edit(lab, reference, certificate="Ours", own_report=None) == {}
    assert reference.own_report == job.approval


def test_a_new_certificate_does_not_keep_the_old_link_unseen(lab, job):
    reference = make_reference(lab, job)
    renewal = {"certificate": "PTB 7.4-1", "calibrated_on": lab.today + timedelta(1)}
    assert "Give the new report's number" in edit(lab, reference, **renewal)["own_report"][0]
    assert "no report with that" in edit(lab, reference, own_report="9", **renewal)["own_report"][0]
    assert edit(lab, reference, own_report="", **renewal) == {}
    assert holds_after_withdrawal(lab, job, reference) == []


@pytest.mark.parametrize("changed", ["calibrated_on", "coefficients"])
def test_a_new_certificate_is_asked_about_when_it_comes_in_two_steps(lab, job, changed):
    reference = make_reference(lab, job, certificate="PTB 7.4-1")
    new = {
        "calibrated_on": lab.today + timedelta(1),
        "coefficients": reference.coefficients.replace("25.7", "25.6"),
    }
    assert "Give the new" in edit(lab, reference, **{changed: new[changed]})["own_report"][0]
    confirmed = {changed: new[changed], "certificate": f"Our report {job.approval}"}
    assert (edit(lab, reference, **confirmed), reference.own_report) == ({}, job.approval)


def test_other_ends_of_lines_are_no_new_calibration(lab, job):
    """An import stores line feeds alone."""
    reference = make_reference(lab, job, certificate="Ours")
    ReferenceThermometer.objects.update(coefficients=reference.coefficients.replace("\r", ""))
    assert (edit(lab, reference, drift_mk=2), reference.own_report) == ({}, job.approval)


def test_a_link_that_was_cleared_stays_so(lab, job):
    """Another laboratory's certificate may have the same number."""
    reference = make_reference(lab, job)
    assert edit(lab, reference, certificate=f"PTB {job.approval}", own_report="") == {}
    assert (edit(lab, reference, drift_mk=2), reference.own_report) == ({}, None)


def test_no_link_is_made_to_another_thermometers_report(lab, job):
    reference = make_reference(lab, job, certificate="Ours")
    other = lab.issued().approval
    errors = edit(lab, reference, own_report=f"Report {other}")
    assert errors["own_report"][0].startswith(f"Report {other} is on another thermometer")


@pytest.mark.parametrize("own_report", ["{}", "", None])
def test_no_link_is_made_to_a_withdrawn_report(lab, job, own_report):
    reference = make_reference(lab, job, certificate="PTB 7.4-1", own_report="")
    amendments.withdraw(job, "A wrong cell.", lab.proof())
    typed = own_report and own_report.format(job.approval)
    errors = edit(lab, reference, certificate=f"Report {job.approval}", own_report=typed)
    assert errors == {
        "own_report": [f"Report {job.approval} is withdrawn, so nothing may rest on it."]
    }


def test_no_link_is_made_to_results_that_were_replaced(lab, job):
    reference = make_reference(lab, job, certificate="PTB 7.4-1", own_report="")
    first = job.approval
    amendments.amend(job, "A wrong budget.", lab.signatory, results_too=True)
    lab.issue(lab.analyse(job))
    assert "is replaced, with new" in edit(lab, reference, own_report=first)["own_report"][0]
    assert edit(lab, reference, own_report=job.approval) == {}


def test_the_migration_places_a_hold_that_was_missed(lab, job):
    reference = make_reference(lab, job, certificate=f"Our report {job.approval}")
    ReferenceThermometer.objects.update(own_report=None)  # as release 0.1.0 stored it
    assert holds_after_withdrawal(lab, job, reference) == []
    for _ in range(2):
        import_module("instruments.migrations.0013_own_reports_from_text").link(apps, None)
    (hold,) = reference.blocking_holds()
    assert hold.reason == f"Its certificate, report {job.approval}, is withdrawn."
    assert (hold.url, hold.doubtful_from) == (job.get_absolute_url(), reference.calibrated_on)


def test_the_link_cannot_contradict_the_certificate(lab, job):
    reference = make_reference(lab, job)
    other = lab.issued().approval
    errors = edit(lab, reference, certificate=f"Report {other}")
    assert errors == {"own_report": [f"The certificate above is report {other}."]}


@pytest.mark.parametrize(
    ("certificate", "is_same_thermometer", "is_linked"),
    [
        ("Report {}", False, True),
        ("our report (no. {}).", True, True),
        ("PTB {}", False, False),
        ("Report {}1", True, False),
    ],
)
def test_the_migration_reads_the_text(lab, job, certificate, is_same_thermometer, is_linked):
    reference = make_reference(lab, job)
    ReferenceThermometer.objects.update(  # as release 0.1.0 stored it
        own_report=None,
        certificate=certificate.format(job.approval),
        serial_number=job.thermometer.serial_number if is_same_thermometer else "Another",
    )
    import_module("instruments.migrations.0013_own_reports_from_text").link(apps, None)
    reference.refresh_from_db()
    assert reference.own_report == (job.approval if is_linked else None)
