"""Amending and withdrawing, and what the page behind the QR code says of it."""

import io
import subprocess
from dataclasses import replace
from datetime import timedelta

import pytest
import segno
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from PIL import Image

from accounts.models import Laboratory
from background.models import Mail
from calibration.models import Customer, Limits, Step
from calibration.sprt.plan import BatchPlan, Plan
from calibration.sprt.workflow import corrections, measuring
from calibration.workflow import amendments, analysis, drafts, interruptions, logout
from instruments.models import Cell
from reports import verification
from tests import pdf
from tests.dcc import Dcc
from tests.helpers.laboratory import PASSWORD, refused
from tests.tools import program


@pytest.fixture
def first(lab):
    report = lab.issued()
    logout.ship(report.job, lab.today, "Courier", "", lab.technician)
    return report


def public_page(report, copy=None):
    url = reverse("check", args=[report.approval.token])
    client = Client(enforce_csrf_checks=True)
    sent = client.post(url, {"file": SimpleUploadedFile("r", copy)}) if copy else client.get(url)
    return sent.text


@pytest.mark.reads_pdf
def test_a_name_is_corrected_after_shipment(lab, first):
    job, issued = first.job, pdf.read(first)
    lab.log_in(lab.thermometer(job.thermometer.serial_number))  # and it is back on another job
    Customer.objects.update(name="Right Name")
    Cell.objects.update(certificate="Certified since")
    Laboratory.objects.update(measuring_system="Certified since", accreditation="Certified since")
    amendments.amend(job, "The customer's name was misspelt.", lab.signatory)
    assert "<b>current</b>" in public_page(first)
    assert f"{job} ·" in lab.client(lab.signatory).get("/").text
    second = lab.issue(job)

    assert (second.number, second.replaces) == (f"{lab.today.year}-0002", first)
    assert (job.status, job.issued_document) == ("Report approved, shipped", second.number)
    assert "<b>superseded</b>" in public_page(first)
    assert second.number not in public_page(first)
    assert "<b>current</b>" in public_page(second)
    text = pdf.text_of(pdf.read(second))
    for expected in (
        f"This report replaces report {first.number}",
        "Reason: The customer's name was misspelt.",
        "Item Was Is Customer Test Customer Right Name The results and their",
    ):
        assert expected in text
    assert "Certified since" not in text

    staff = lab.client(lab.technician)
    assert "is superseded" in staff.get(first.get_absolute_url()).text
    kept = staff.get(first.get_absolute_url(), {"superseded": ""})
    assert (kept.content, "SUPERSEDED" in kept["Content-Disposition"]) == (issued, True)
    assert second.number in Mail.objects.get(subject__startswith="Report corrected").body
    assert verification.verify().altered == []
    packed = pdf.text_of(staff.get(reverse("packing_list", args=[job.pk])).content)
    assert (f"{first.number} (since superseded)" in packed, second.number in packed) == (
        True,
        False,
    )

    dcc = Dcc(pdf.read(second.exports.get(kind="xml")))
    assert dcc.text("//dcc:replacedUniqueIdentifier") == first.number
    assert dcc.text("//dcc:previousReport/dcc:value") == first.sha256
    dcc.validate()


@pytest.mark.reads_pdf
def test_a_mistyped_result_is_corrected_with_the_standards_of_its_day(lab, first):
    job = first.job
    lab.set_budget("Ga", 0.4)
    Cell.objects.filter(point="GaTP").update(certificate="Certified since")
    Limits.objects.update(values=Limits.objects.get().values | {"non_uniqueness_3_TPW-Ga_mk": 9})
    with refused("is closed"):
        corrections.retype(job, Plan(job).run[0], lab.entry("Ga", 1.0), "Typo.", lab.technician)
    amendments.amend(job, "Two digits were swapped.", lab.signatory, results_too=True)
    with refused("cannot be measured again"):
        corrections.measure_again(job, ["Ga"], "Doubtful.", lab.technician)
    right = lab.entry("Ga", 1.0)
    right.cell.in_service = False
    corrections.retype(job, Plan(job).run[0], right, "Typo.", lab.technician)
    assert BatchPlan(job.batch).ready == []
    with refused("must be replaced or withdrawn"):
        amendments.abandon(job, "Never mind.", lab.signatory)
    with refused("has been shipped"):
        interruptions.reject(job, "No.", lab.signatory)
    with refused("left on"):
        late = replace(lab.entry("TPW"), measured_on=lab.today + timedelta(1))
        measuring.record_point(job, late, lab.technician)
    # Nor does a withdrawal bring the mistyped result back.
    amendments.withdraw(job, "It is wrong.", lab.proof())
    amendments.amend(job, "Two digits were swapped.", lab.signatory)
    assert job.step == Step.ANALYSIS

    second = lab.issue(lab.analyse(job))
    changes = pdf.text_of(pdf.read(second)).partition("Item Was Is")[2].partition("The curves")[0]
    was, now = (pdf.coefficients_in(pdf.read(each))["a11"][0] for each in (first, second))
    # 1 mK at gallium is 3.952e-6 in W, and W − 1 is 0.11813.
    assert now - was == pytest.approx(3.952e-6 / 0.11813, rel=1e-3)
    assert f"a11, Zero power {was:.7E} {now:.7E}" in changes
    assert ("U," in changes, "Certified since" in changes) == (False, False)
    found = verification.verify()
    assert (found.altered, found.software_differences) == ([], [])

    amendments.amend(job, "The budget was wrong.", lab.signatory, results_too=True)
    lab.set_limits(tpw_step_mk=0.9)
    analysis.request_analysis(job, lab.technician, as_today=True)
    lab.work(job)
    assert "(limit ≤ 0.9 mK)" in pdf.text_of(pdf.read(job.documents.first()))
    # 2 × √(0.033² + 0.032²), and then with 0.4 for the cell: the second is the water cell's share.
    assert "U, gallium triple point 0.092 mK 0.80 mK" in pdf.text_of(
        pdf.read(job.documents.first())
    )
    drafts.change_details(job, {"table_unit": "F"}, lab.technician)
    amendments.abandon(job, "It was right after all.", lab.signatory)
    assert (job.analysis, job.status) == (second.analysis, "Report approved, shipped")
    assert job.table_unit == "C"
    assert [each.standing for each in job.documents.all()][:2] == ["superseded", "issued"]


def test_withdrawal_and_the_public_page(lab, first):
    job, issued = first.job, pdf.read(first)
    page = public_page(first)
    for private in ("Test Customer", "Maker", "Test signatory", "PO-", "mK"):
        assert private not in page
    assert "exactly as it was issued" in public_page(first, issued)
    assert "exactly as it was issued" in public_page(first, pdf.read(first.exports.first()))
    assert "not the one that was issued" in public_page(first, issued[:-1] + b" ")
    assert "not the one that was issued" in public_page(first, pdf.read(job.documents.last()))
    url = reverse("check", args=[first.approval.token])
    assert "larger than 30 MB" in Client().post(url, CONTENT_LENGTH="30000001").text
    assert len(first.approval.token) >= 22
    assert Client().get(reverse("check", args=[first.approval.token[:-1]])).status_code == 404

    client, url = lab.client(lab.signatory), reverse("withdraw", args=[job.pk])
    assert "not your password" in client.post(url, {"reason": "A leak.", "password": "x"}).text
    assert "<b>current</b>" in public_page(first)
    assert client.post(url, {"reason": "A leak.", "password": PASSWORD}).status_code == 302
    assert "<b>withdrawn</b>" in public_page(first)
    assert "leak" not in public_page(first) + Mail.objects.first().body
    assert Mail.objects.first().subject.startswith("Report withdrawn")


@pytest.mark.reads_pdf
def test_the_printed_code_is_that_of_the_address_and_nothing_ships_meanwhile(lab):
    Laboratory.objects.update(public_url="https://laboratory.example/")
    report = lab.issued()
    url = f"https://laboratory.example/check/{report.approval.token}/"
    assert url in pdf.text_of(pdf.read(report))
    # The code is the only ink in its corner of the first page.
    corner = ["-l", "1", "-r", "300", "-x", "1930", "-y", "2230", "-W", "330", "-H", "400"]
    command = [program("pdftoppm"), "-gray", "-png", *corner, "-"]
    image = Image.open(
        io.BytesIO(subprocess.run(command, input=pdf.read(report), capture_output=True).stdout)
    )
    ink = image.convert("L").point(lambda value: 255 * (value < 128))
    expected = segno.make_qr(url, error="m").matrix
    seen = ink.crop(ink.getbbox()).resize((len(expected),) * 2, Image.Resampling.NEAREST)
    modules = zip(seen.tobytes(), (bit for row in expected for bit in row), strict=True)
    assert sum(value // 255 != bit for value, bit in modules) == 0

    job = report.job
    amendments.amend(job, "A slip.", lab.signatory, results_too=True)
    corrections.measure_again(job, ["Ga"], "Doubtful.", lab.technician)
    lab.record(job, "TPW")
    lab.measure_rest(job)
    Cell.objects.update(certificate="Certified since")
    with refused("earlier ones do not apply"):
        analysis.request_analysis(job, lab.technician)
    with refused("being amended"):
        logout.ship(job, lab.today, "Courier", "", lab.technician)
    amendments.withdraw(job, "Worse than a slip.", lab.proof())
    with refused("is withdrawn"):
        logout.ship(job, lab.today, "Courier", "", lab.technician)
    with refused("withdrawn already"):
        amendments.withdraw(job, "Again.", lab.proof())
