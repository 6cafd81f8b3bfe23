import pytest
from django.core.files.storage import default_storage
from django.urls import reverse

from background.models import Task
from calibration.models import Customer, Step
from calibration.plan import Plan
from calibration.workflow import corrections, interruptions, logout
from reports import approval, rendering
from tests import pdf
from tests.lab import refused


@pytest.fixture
def job(lab):
    return lab.analysed("33260C", render=True)


def fetch(lab, document):
    return lab.client(lab.technician).get(document.get_absolute_url())


def test_from_draft_to_shipment_and_the_bytes_never_change(lab, job):
    assert approval.approve(job, lab.signatory).report_number == f"{lab.today.year}-0001"
    with refused("not ready yet"):
        logout.ship(job, lab.today, "Courier", "", lab.technician)
    Customer.objects.update(name="Renamed after approval")
    lab.work(job)
    report = job.documents.get(kind="report")
    issued = fetch(lab, report).content
    assert "Test Customer" in pdf.text_of(issued)

    for task in Task.objects.filter(name__startswith="reports"):
        getattr(rendering, task.name.removeprefix("reports."))(**task.arguments)
    assert [each.standing for each in job.documents.all()] == ["issued", "superseded"]
    assert fetch(lab, report).content == issued
    logout.ship(job, lab.today, "Courier", "T-1", lab.technician)
    assert job.status == "Report approved, shipped"

    with default_storage.open(report.stored_name, "ab") as file:
        file.write(b" ")
    assert (fetch(lab, report).status_code, fetch(lab, report).text[:15]) == (
        500,
        "The stored file",
    )


def test_no_approval_without_a_draft(lab):
    job = lab.analysed("33260C")
    with refused("not been rendered"):
        approval.approve(job, lab.signatory)


def test_what_is_approved_is_what_was_shown(lab, job):
    with refused("sent back first"):
        corrections.set_aside(job, Plan(job).run[0], "Doubtful.", lab.technician)
    Customer.objects.update(address="Elsewhere")
    with refused("details of the customer have changed"):
        approval.approve(job, lab.signatory)

    client, url = lab.client(lab.signatory), reverse("review", args=[job.pk])
    seen_version = job.version
    lab.analyse(job, render=True)
    assert "after you opened the page" in client.post(url, {"version": seen_version}).text
    assert client.post(url, {"version": job.version}).status_code == 302


def test_sent_back(lab, job):
    logout.send_back(job, "Check the gallium cell.", lab.signatory)
    assert (job.step, job.documents.get().standing) == (Step.ANALYSIS, "superseded")
    assert "Check the gallium cell." in lab.client(lab.technician).get("/").text
    with refused("belongs to logout"):
        approval.approve(job, lab.signatory)


def test_nothing_is_approved_on_the_example_figures(lab):
    when = lab.entry("Ga").cell.confirmed_at
    lab.set_confirmed(None)
    job = lab.analysed("33260C")
    with refused("still NIST's example") as caught:
        approval.approve(job, lab.signatory)
    labels = [link.label for link in caught.value.links]
    assert labels == ["GaTP cell", "TPW cell", "the limits", "service 33260C"]
    lab.set_confirmed(when)
    with refused("made before GaTP cell"):
        approval.approve(job, lab.signatory)
    assert logout.expect_approvable(lab.analyse(job)).inputs["examples"] == []


def test_only_a_signatory_withdraws_an_approved_report(lab, job):
    approval.approve(job, lab.signatory)
    with refused("only a signatory"):
        interruptions.reject(job, "Dropped in packing.", lab.technician)
    interruptions.reject(job, "Dropped in packing.", lab.signatory, charge_fee=False)
    lab.work(job)
    assert job.documents.get(kind="report").standing == "withdrawn"
    assert "is withdrawn" in fetch(lab, job.documents.get(kind="report")).text
    assert job.issued_document == job.documents.get(kind="letter").number
