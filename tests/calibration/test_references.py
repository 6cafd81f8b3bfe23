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


def submit(lab, url, **changes):
    """Sends the page's form back as a browser would, with `changes` typed into it."""
    browser = lab.client(lab.manager)
    page = browser.get(url).context
    shown = {field.name: field.value() for field in page["form"]} | {"version": page["version"]}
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
