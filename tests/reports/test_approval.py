import re

import pytest
from django.core.files.storage import default_storage
from django.db import connection
from django.urls import reverse
from django.utils.html import strip_tags

from accounts import audit
from accounts.models import Laboratory
from background.models import Task
from calibration.models import Approval, Customer, Step
from calibration.sprt.plan import Plan
from calibration.sprt.workflow import corrections, plateaus
from calibration.workflow import amendments, drafts, interruptions, logout
from common import files
from reports import rendering
from tests import pdf
from tests.helpers.laboratory import PASSWORD, refused


@pytest.fixture
def job(lab):
    return lab.analysed("33260C", render=True)


def fetch(lab, document):
    return lab.client(lab.technician).get(document.get_absolute_url())


@pytest.mark.reads_pdf
def test_from_draft_to_shipment_and_the_bytes_never_change(lab, job):
    assert lab.approve(job).report_number == f"{lab.today.year}-0001"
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
        lab.approve(job)


def shown(page):
    """What a signatory's browser would send from this page."""
    names = ("version", "shown_sha256")
    sent = {name: re.search(rf'name="{name}" value="(\w+)"', page)[1] for name in names}
    return sent | {"password": PASSWORD}


@pytest.mark.reads_pdf
def test_what_is_approved_is_what_was_shown(lab, job):
    with refused("sent back first"):
        corrections.set_aside(job, Plan(job).run[0], "Doubtful.", lab.technician)
    client, url = lab.client(lab.signatory), reverse("review", args=[job.pk])
    first = shown(client.get(url).text)
    assert "not your password" in client.post(url, first | {"password": "wrong"}).text
    Customer.objects.update(address="Elsewhere")
    assert "details changed after this draft was made" in client.post(url, first).text

    drafts.draft_again(job, lab.technician)
    with refused("not been rendered"):
        lab.approve(job)
    lab.work(job)
    page = client.post(url, first).text
    assert "after you opened the page" in page
    # Pressing the button again must not sign a draft that was never opened.
    assert "newer draft than the one" in client.post(url, shown(page)).text
    assert not Approval.objects.exists()
    assert client.post(url, shown(client.get(url).text)).status_code == 302

    lab.work(job)
    report, draft = (pdf.pages_of(pdf.read(each)) for each in job.documents.all()[:2])
    own = re.compile(r"DRAFT ?|\d{4}-0001 ")
    assert [own.sub("", p).strip() for p in report[1:]] == [
        own.sub("", p).strip() for p in draft[1:]
    ]


def test_what_is_altered_after_approval_is_not_signed(lab, job):
    lab.approve(job)
    stored = job.documents.get().attachments.get()
    files.store(stored.stored_name, pdf.read(stored).replace(b"25.72336", b"25.72337"))
    with pytest.raises(ValueError, match="missing or altered"):
        rendering.issue(job.analysis_id, job.approval_id)
    with connection.cursor() as cursor:
        cursor.execute("UPDATE calibration_approval SET name = 'Another'")
    with pytest.raises(ValueError, match="so it is not signed"):
        rendering.issue(job.analysis_id, job.approval_id)


def test_whoever_measured_may_not_approve(lab):
    checker = lab.signatory
    checker.roles = lab.technician.roles = ["technician", "signatory"]
    job = lab.at_calibration("33260C")
    plateau = plateaus.open_plateau(job.batch, lab.check_sprt("Ga"), lab.entry("Ga"), checker)
    lab.measure_rest(job)
    plateaus.close_plateau(plateau, lab.entry("Ga"), lab.technician)
    lab.analyse(job, render=True)
    for user in (lab.technician, checker):
        with refused("another signatory must approve"):
            lab.approve(job, user)
    Laboratory.objects.update(measurer_may_approve=True)
    lab.approve(job, lab.technician)
    assert "the signatory also measured" in audit.trail(job).first().summary


def test_the_review_page_has_everything(lab):
    first = lab.issued()
    logout.ship(first.job, lab.today, "Courier", "", lab.technician)
    thermometer = lab.thermometer(first.job.thermometer.serial_number)
    job = lab.at_stabilization("33260C", thermometer, waive_annealing=True)
    stretched = {"scale": 1 + 2 * 3.9885e-6}  # 2 mK at the water point, and nothing in W
    lab.water_point(job, **stretched)
    wrong = lab.record(lab.batched(job), "Ga", **stretched)
    corrections.set_aside(job, wrong, "The lid was off.", lab.technician)
    lab.record(job, "Ga", -0.5, **stretched)
    lab.record(job, "TPW", **stretched)
    lab.analyse(job, render=True)
    page = lab.client(lab.signatory).get(reverse("review", args=[job.pk])).text
    assert f'<iframe class="draft" src="{job.documents.get().get_absolute_url()}' in page
    text = " ".join(strip_tags(page.replace("<", " <")).split())
    for expected in (
        "Purity of the platinum",
        "As received, minus the last value here",
        "The lid was off.",
        f"Against report {first.number}",
        "R(273.16 K) / Ω 25.7233600 25.7235652 2.00",
        " -0.50 0.13",  # √2 × 0.092 mK
        "No bridge was recorded",
    ):
        assert expected in text


@pytest.mark.reads_pdf
def test_a_missing_glyph_is_reported_before_approval(lab):
    european = "Łódź Þórshöfn Ștefan Őrség Ğüç Ħaż Αθήνα Київ Ђорђе Әлия Երևան თბილისი"
    Customer.objects.update(name=european, address="\U000f0041")  # private use: in no font
    job = lab.analysed("33260C", render=True)
    with refused(r"No installed font has U\+F0041\. "):
        lab.approve(job)
    Customer.objects.update(address="There")
    drafts.draft_again(job, lab.technician)
    lab.work(job)
    assert european in pdf.text_of(pdf.read(job.documents.first()))
    lab.signatory.job_title = "Σ \U000f0042"
    with refused(r"name or title cannot be printed.*has U\+F0042\.$"):
        lab.approve(job)
    lab.signatory.job_title = european
    assert lab.approve(job).job_title == european


def test_sent_back(lab, job):
    logout.send_back(job, "Check the gallium cell.", lab.signatory)
    assert (job.step, job.documents.get().standing) == (Step.ANALYSIS, "superseded")
    assert "Check the gallium cell." in lab.client(lab.technician).get("/").text
    with refused("belongs to logout"):
        lab.approve(job)


def test_nothing_is_approved_on_the_example_figures(lab):
    when = lab.entry("Ga").cell.confirmed_at
    lab.set_confirmed(None)
    job = lab.analysed("33260C")
    with refused("still a published example") as caught:
        lab.approve(job)
    labels = [link.label for link in caught.value.links]
    assert labels == ["GaTP cell", "TPW cell", "the limits", "service 33260C"]
    lab.set_confirmed(when)
    with refused("made before GaTP cell"):
        lab.approve(job)
    assert logout.expect_approvable(lab.analyse(job)).inputs["examples"] == []


def test_an_approved_job_is_rejected_only_once_its_report_is_withdrawn(lab, job):
    lab.approve(job)
    for verb in (interruptions.reject, interruptions.cancel):
        with refused("must first withdraw"):
            verb(job, "Dropped in packing.", lab.signatory)
    amendments.withdraw(job, "Dropped in packing.", lab.proof())
    interruptions.reject(job, "Dropped in packing.", lab.technician, charge_fee=False)
    lab.work(job)
    assert job.documents.get(kind="report").standing == "withdrawn"
    assert "is withdrawn" in fetch(lab, job.documents.get(kind="report")).text
    assert job.issued_document == job.documents.get(kind="letter").number
