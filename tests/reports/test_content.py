import io
import json

import pytest
from pypdf import PdfReader

from accounts.models import Laboratory
from calibration.models import Customer, Service
from calibration.workflow import analysis, interruptions, logout, measuring, plateaus
from calibration.workflow.uploads import ResultsFile, upload_results
from tests import pdf, published
from tests.lab import HIGH_TEMPERATURE
from triplepoint.cli import main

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
        "Argon triple point calibration 83.8058 −189.3442 0.14",
        "Indium freezing point check 429.7485 156.5985 0.18",
        "Aluminium freezing point calibration 933.473 660.323 0.79",
        "Zero power 1 mA R(273.16 K) / Ω 25.7233600 25.7234600",
        "during calibration / mK 0.00 0.00",
        "1 mA and 2 mA",
        "AC bridge at 30 Hz",
        # Tables 16 and 17 have 0.40 and 0.50, from a U at mercury rounded from 0.154 to 0.15.
        "Ar-TPW −189.3442 °C to 0.01 °C 0.41 −200 °C to 1 °C 0.51",
        "TPW-Al 0 °C to 660.323 °C 0.82",
        "No check SPRT was measured on the plateau at Zn, Sn, In, GaTP, Hg and Ar",
        "Check at Al",
        "Figure 3. The effect of 0.1 mK in the user's own water triple point",
        "Not approved",
    ):
        assert expected in text

    table, working = pdf.ratio_table_in(report), {k: both[1] for k, both in printed.items()}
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


def test_simulated_data_is_marked_on_every_page_and_names_stay_text(lab):
    Laboratory.objects.update(is_demonstration=True, name=HOSTILE)
    Customer.objects.update(name=HOSTILE)
    job = lab.at_calibration("33260C", thermometer=lab.thermometer(HOSTILE))
    Laboratory.objects.update(is_demonstration=False)
    report = newest(lab, lab.analyse(lab.measure_rest(job)))
    assert all("SIMULATED DATA" in page for page in pdf.pages_of(report))
    assert f"Submitted by {HOSTILE}" in pdf.text_of(report)
    assert PdfReader(io.BytesIO(report)).metadata.author == HOSTILE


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
    assert ("TPW-Zn 0 °C to 419.527 °C 0.51" in pdf.text_of(report)) == bool(sizes)
