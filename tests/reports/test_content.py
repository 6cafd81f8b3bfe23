import io
import json
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pypdf import PdfReader

from accounts import logo
from accounts.models import Laboratory
from calibration.models import Customer, Service
from calibration.sprt.workflow import measuring, plateaus
from calibration.sprt.workflow.uploads import ResultsFile, upload_results
from calibration.workflow import analysis, drafts, interruptions, logout
from instruments.models import Cell, ManualBridge, Resistor
from tests import pdf, published
from tests.dcc import Dcc
from tests.helpers.laboratory import HIGH_TEMPERATURE, image
from triplepoint.cli import main

pytestmark = pytest.mark.reads_pdf

HOSTILE = '<b>Ŝ</b> {{ 7 }} & <img src="file:///etc/hostname"> =1+1'


def newest(lab, job):
    lab.work(job)
    return lab.client(lab.technician).get(job.documents.first().get_absolute_url()).content


def test_everything_that_appendix_a_has(lab):
    Laboratory.objects.update(measuring_system="AC bridge at 30 Hz")
    job = lab.at_calibration("33200C")
    plateau = plateaus.open_plateau(
        job.batch, lab.check_sprt("Al"), lab.entry("Al"), lab.technician
    )
    lab.record(job, "Al")
    plateaus.close_plateau(plateau, lab.entry("Al"), lab.technician)
    report = newest(lab, lab.analyse(lab.measure_rest(job)))
    text = pdf.text_of(report)

    printed = pdf.coefficients_in(report)
    assert {name: both[0] for name, both in printed.items()} == pytest.approx(
        published.SPRT_4415, rel=1e-6
    )
    for expected in (
        "Argon triple point calibration 83.8058 −189.3442",
        "Indium freezing point check 429.7485 156.5985",
        "Aluminium freezing point calibration 933.473 660.323",
        "Zero power 1 mA R(273.16 K) / Ω 25.7233600 25.7234600",
        "during calibration / mK 0.00 0.00",
        "1 mA and 2 mA",
        "AC bridge at 30 Hz",
        # Tables 16 and 17 have 0.40, 0.50 and 0.82: they count only 1/√3 of the water cell's share.
        "Ar-TPW −189.3442 °C to 0.01 °C 0.42 −200 °C to 1 °C 0.52",
        "TPW-Al 0 °C to 660.323 °C 0.84",
        "No check SPRT was measured on the plateau at Zn, Sn, In, GaTP, Hg and Ar",
        "Check at Al",
        "No traceability is claimed for the resistances",
        "Figure 3. The effect of 0.1 mK in the user's own water triple point",
        "Not approved",
    ):
        assert expected in text

    table, working = pdf.table_in(report), {k: both[1] for k, both in printed.items()}
    assert sorted(table) == list(range(-200, 662))
    for t90_c, (w, _) in table.items():
        subrange = {k: v for k, v in working.items() if k.endswith("4" if t90_c <= 0 else "7")}
        assert w == pytest.approx(published.w_at(subrange, t90_c + 273.15), abs=5.1e-9, rel=0)
    pages = pdf.pages_of(report)
    assert all(f"Page {n} of {len(pages)}" in page for n, page in enumerate(pages, 1))


def test_silver_term_comes_with_its_aluminium_ratio(lab):
    truth = {"a6": -1.6e-4, "b6": -8e-6, "c6": 1.9e-6, "d": 3e-5}
    thermometer = lab.thermometer(**HIGH_TEMPERATURE)
    job = lab.at_stabilization("33310C", thermometer, waive_annealing=True)
    lab.water_point(job, scale=0.01)
    rows = [
        f"{point},{0.2572336 * published.w_at(truth, published.T90_K[point])!r}\nTPW,0.2572336"
        for point in ("Ag", "Al", "Zn", "Sn", "In", "GaTP")
    ]
    content = "\n".join(["point,resistance_ohm", *rows]).encode()
    file = ResultsFile("run.csv", content, True, lab.today, current_ma=14.14)
    upload_results(lab.batched(job), file, lab.technician)
    report = newest(lab, lab.analyse(job))
    assert pdf.coefficients_in(report) == {k: [pytest.approx(v)] for k, v in truth.items()}
    assert f"W(660.323 °C) {published.w_at(truth, 933.473):.8f}" in pdf.text_of(report)
    assert "The current was 14.14 mA only" in pdf.text_of(report)


def test_an_impure_thermometer_is_never_called_a_defining_instrument(lab):
    job = lab.analysed("33260C", Ga=-30.0)
    assert [check.name for check in job.analysis.failed_checks] == ["purity"]
    analysis.grant_concession(job, "For industrial use.", lab.signatory)
    text = pdf.text_of(newest(lab, job))
    assert "fails the purity criterion" in text
    assert "For industrial use." in text
    assert "defining" not in text.lower()
    assert "Long-stem platinum resistance thermometer" in text


def test_nor_is_one_whose_purity_was_not_measured(lab):
    job = lab.at_calibration("33270C")
    measuring.waive_point(job, "Ga", "No cell.", lab.technician)
    text = pdf.text_of(newest(lab, lab.analyse(lab.measure_rest(job))))
    assert "was not assessed" in text
    assert "defining" not in text.lower()


def test_what_iso_17025_asks_in_the_laboratorys_own_style(lab):
    look = {
        "logo": SimpleUploadedFile("logo.png", image("JPEG", (90, 30))),
        "accreditation": "Accredited under number 12.",
        "paper": "letter",
        "number_pattern": "T/{YY}/{NNN}",
        "next_count": 41,
    }
    assert lab.client(lab.administrator).post(reverse("edit_report_settings"), look).url
    Cell.objects.filter(point="GaTP").update(certificate="C-7", calibrated_on="2020-02-03")
    standards = {
        "bridge": ManualBridge.objects.create(
            name="Bridge 1", serial_number="9", certificate="B-3"
        ),
        "resistor": Resistor.objects.create(
            name="R100", certificate="R-5", resistance_ohm=100, expanded_uncertainty_ppm=0.1
        ),
    }
    job = lab.at_calibration("33260C")
    for point in ("Ga", "TPW"):
        measuring.record_point(job, replace(lab.entry(point), **standards), lab.technician)
    client, url = lab.client(lab.technician), reverse("request_analysis", args=[job.pk])
    room = {"ambient_low_c": "21.5", "ambient_high_c": "23", "humidity_low_percent": "35"}
    assert "field is required" in client.post(url, {}).text
    assert "both ends, or neither" in client.post(url, room).text
    assert "below the lowest" in client.post(url, room | {"humidity_high_percent": 30}).text
    assert client.post(url, room | {"humidity_high_percent": 50}).url

    report = pdf.read(lab.issue(job))
    pages, number = pdf.pages_of(report), f"T/{lab.today:%y}/041"
    for count, page in enumerate(pages, 1):
        assert f"Report of Calibration {number}" in page
        assert f"Page {count} of {len(pages)}" in page
    for expected in (
        "Here Test Laboratory",
        "Submitted by Test Customer There",
        "Long-stem SPRT, Maker model M-1",
        "Condition on arrival As seen.",
        f"Date of receipt {lab.today} Date of calibration {lab.today}",
        f"Authorized signatory Date of issue Test signatory {lab.today}",
        "Accredited under number 12.",
        "reproduced only in full",
    ):
        assert expected in pages[0]
    text = pdf.text_of(report)
    for expected in (
        "between 21.5 °C and 23 °C, and its relative humidity between 35 % and 50 %.",
        "coverage factor k = 2",
        "GaTP cell C-7, of 2020-02-03",
        "Bridge Bridge 1, s/n 9 B-3 Reference resistor R100 R-5",
        "Departures from the method",
        "and the resistances to the SI ohm",
    ):
        assert expected in text
    assert ("End of the report" in pages[-1], "Recalibration" in text) == (True, False)
    first = PdfReader(io.BytesIO(report)).pages[0]
    assert (first.mediabox[2:], first.images[0].image.size) == ([612, 792], (90, 30))


def test_a_crowded_first_page_keeps_its_signature_and_the_drafts_page_breaks(lab):
    Laboratory.objects.update(
        name="Long " * 21,
        address="A line\n" * 4,
        accreditation="Accredited. " * 50,
        paper="letter",
        public_url=f"https://{'a' * 50}.example",
        logo_sha256=logo.store(logo.as_png(image("PNG", (2400, 260)))),
    )
    lab.signatory.full_name, lab.signatory.job_title = "Name " * 24, "Title " * 20
    job = lab.analysed("33270C", Ga=1.0)
    analysis.grant_concession(job, "Accepted by the customer. " * 6, lab.signatory)
    lab.issue(job)
    report, draft = (pdf.pages_of(pdf.read(each)) for each in job.documents.all())
    assert len(report) == len(draft)
    for expected in ("Concession", "Date of issue", "/check/", "reproduced only in full"):
        assert expected in report[0]


def test_simulated_data_is_marked_on_every_page_and_names_stay_text(lab):
    Laboratory.objects.update(is_demonstration=True, name=HOSTILE, accreditation=HOSTILE)
    Customer.objects.update(name=HOSTILE, address=f"=A1\r\n{HOSTILE}]]>")
    Cell.objects.update(certificate=HOSTILE)
    job = lab.at_calibration("33260C", thermometer=lab.thermometer(HOSTILE))
    Laboratory.objects.update(is_demonstration=False)
    drafts.change_details(job, {"condition": HOSTILE, "recalibration_months": 24}, lab.technician)
    lab.signatory.full_name = HOSTILE
    document = lab.issue(lab.analyse(lab.measure_rest(job)))
    report, text = pdf.read(document), pdf.text_of(pdf.read(document))
    assert all("SIMULATED DATA" in page for page in pdf.pages_of(report))
    assert f"Submitted by {HOSTILE} =A1 {HOSTILE}]]>" in text
    assert f"Condition on arrival {HOSTILE}" in text
    assert "asked for an interval of 24 months" in text
    assert PdfReader(io.BytesIO(report)).metadata.author == HOSTILE
    assert len(PdfReader(io.BytesIO(report)).attachments) == 3
    assert b"=" not in pdf.read(document.exports.get(kind="csv"))

    dcc = Dcc(pdf.read(document.exports.get(kind="xml")))
    assert dcc.text("//dcc:customer/dcc:name/*") == dcc.text("//dcc:person//dcc:content") == HOSTILE
    assert dcc.text("//dcc:customer//dcc:further/*") == f"=A1\n{HOSTILE}]]>"
    dcc.validate()


def test_rejection_letter(lab):
    Service.objects.filter(code="33340C").update(fee=180)
    job = lab.analysed(In=0.9)
    interruptions.reject(job, "It is not repeatable at indium.", lab.technician)
    letter = newest(lab, job)
    for expected in ("not repeatable at indium.", "33340C is charged: 180.00", "± 0.3 mK not met"):
        assert expected in pdf.text_of(letter)
    assert pdf.coefficients_in(letter) == {}
    logout.ship(job, lab.today, "Courier", "", lab.technician)
    assert job.status == "Rejected, returned"


def test_a_rejection_on_simulated_data_is_marked_in_a_real_laboratory(lab):
    Laboratory.objects.update(is_demonstration=True)
    job = lab.analysed("33270C", Ga=0.9)
    Laboratory.objects.update(is_demonstration=False)
    interruptions.reject(job, "It fails at gallium.", lab.technician)
    assert "SIMULATED DATA" in pdf.text_of(newest(lab, job))


@pytest.mark.parametrize("sizes", [[], ["Hg=0.15", "Ga=0.07", "Sn=0.28", "Zn=0.51"]])
def test_report_of_the_fit_command(tmp_path, capsys, sizes):
    arguments = ["fit", str(published.EXAMPLES / "sprt-419-028-npl.csv"), "--json"]
    arguments += ["--subrange", "Hg-Ga", "--subrange", "TPW-Zn", "--report", f"{tmp_path}/r.pdf"]
    assert main([*arguments, *(f"--uncertainty={each}" for each in sizes)]) == 0
    assert json.loads(capsys.readouterr().out)["scale"] == "ITS-90"
    report = (tmp_path / "r.pdf").read_bytes()
    assert pdf.coefficients_in(report) == {
        k: [v] for k, v in published.APMP_COEFFICIENTS["npl"].items()
    }
    assert all("NOT APPROVED" in page for page in pdf.pages_of(report))
    assert ("No uncertainty is stated" in pdf.text_of(report)) == (not sizes)
    # R(TPW) steps by 0.393 mK and moves 0.687 mK after zinc, where each counts 2.931 and 1.790
    # times: 2 √(0.255² + 1.151²/3 + 1.230²/3) is 2.01 mK, and 2.03 mK with Table 15.
    assert ("TPW-Zn 0 °C to 419.527 °C 2.0 " in pdf.text_of(report)) == bool(sizes)
    assert ("The thermometer's own instability" in pdf.text_of(report)) == bool(sizes)
