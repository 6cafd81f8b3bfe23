"""The DCC, JSON and CSV beside the PDF, the choice of table, and the sheet for readouts."""

import csv
import io
import json
import re
import subprocess

import pytest
from pypdf import PdfReader

from accounts.models import Laboratory
from calibration.workflow import drafts
from reports.layout import exports
from tests import pdf, published
from tests.dcc import Dcc
from tests.helpers.laboratory import content_of
from tests.tools import program
from thermometry.files import read_calibration
from triplepoint.cli import main


@pytest.mark.reads_pdf
def test_every_format_has_the_pdfs_numbers(lab):
    Laboratory.objects.update(country="DE")
    report = lab.issued("33200C")
    data, text = pdf.read(report), pdf.text_of(pdf.read(report))
    files = {each.kind: pdf.read(each) for each in report.exports}
    embedded = PdfReader(io.BytesIO(data)).attachments
    assert {name.rpartition(".")[2]: each for name, (each,) in embedded.items()} == files

    dcc, printed, table = Dcc(files["xml"]), pdf.coefficients_in(data), pdf.table_in(data)
    assert dcc.faults() == []
    assert dcc.text("//dcc:uniqueIdentifier") == report.number
    assert dcc.text("//dcc:countryCodeISO3166_1") == "DE"
    assert dcc.text("//*[@refType='basic_temperatureMax']//si:value") == "23.5"
    sets = [dcc.results(title, "Coefficients") for title in ("Zero power", "1 mA")]
    assert {n: [float(each[n][0][0]) for each in sets] for n in published.SPRT_4415} == printed
    assert [each["R(273.16 K)"] for each in sets] == [
        (["25.7233600"], r"\ohm", []),
        (["25.7234600"], r"\ohm", []),
    ]

    points = [dcc.results(title, "Fixed points") for title in ("Zero power", "1 mA")]
    t90_k, unit, sizes_k = points[0]["T90"]
    assert (len(t90_k), unit) == (8, r"\kelvin")
    for kelvin, size_k, *ratios in zip(t90_k, sizes_k, *(p["W"][0] for p in points), strict=True):
        on_paper = re.search(rf"{kelvin} \S+ {' '.join(ratios)} (\S+)", text)
        assert float(on_paper[1]) == pytest.approx(1000 * float(size_k), rel=1e-12)
        own = {n: v for n, v in published.SPRT_4415.items() if ("4" in n) == (float(kelvin) < 273)}
        assert float(ratios[0]) == pytest.approx(published.w_at(own, float(kelvin)), abs=1.1e-8)
    t90_c, _, sizes_k = dcc.results("1 mA", "Uncertainty")["t90"]
    on_paper = re.findall(
        r"(−?\d+) [\w-]+(?:, extrapolated)? (?:< )?\d\.\d+ (\d\.\d+) \d\.\d+",
        text.partition("your TPW / mK")[2].partition("Propagation")[0],
    )
    assert [(t.replace("−", "-"), float(u)) for t, u in on_paper] == [
        (t, pytest.approx(1000 * float(u))) for t, u in zip(t90_c, sizes_k, strict=True)
    ]

    largest = dcc.results("1 mA", "Largest uncertainty").values()
    assert [size for (size,), *_ in largest] == ["0.42", "0.52", "0.84", "0.85"]

    listed = dcc.results("1 mA", "Table")
    assert len(table) == 862
    in_dcc = zip(map(float, listed["Temperature"][0]), map(float, listed["W"][0]), strict=True)
    assert dict(in_dcc) == {t: w for t, (w, _) in table.items()}
    rows = list(csv.DictReader(io.StringIO(files["csv"].decode())))
    assert {
        float(r["t90_c"]): (float(r["w"]), float(r["dt_dw"]) if r["dt_dw"] else None) for r in rows
    } == table
    assert read_calibration(files["json"], 1.0).coefficients == pytest.approx(
        {name: both[1] for name, both in printed.items()}, rel=5e-8
    )

    sheet = text.partition("Entering the coefficients")[2]
    order = re.findall(r"(?:Rtp|[abc][+−]) \S+ (R\(273.16 K\)|\w+) ", sheet)
    assert order == ["R(273.16 K)", "a7", "b7", "c7", "a4", "b4"]
    pairs = re.findall(r"(\d+\.\d{7,}) \d+\.\d{7,} (−?\d+)\.0000", sheet)
    assert len(pairs) == 6
    for resistance_ohm, t90_c in pairs:
        own = {n: v for n, v in published.SPRT_4415.items() if ("4" in n) == ("−" in t90_c)}
        w = published.w_at(own, float(t90_c.replace("−", "-")) + 273.15)
        assert float(resistance_ohm) == pytest.approx(25.72336 * w, abs=1e-7)

    # The marks of PDF/A-3b that can be checked without a validator.
    catalog = PdfReader(io.BytesIO(data)).root_object
    metadata = catalog["/Metadata"].get_data().decode()
    assert re.search(r'part(="|>)3', metadata)
    assert re.search(r'conformance(="|>)B', metadata)
    assert catalog["/OutputIntents"][0]["/S"] == "/GTS_PDFA1"
    assert {each["/AFRelationship"] for each in catalog["/AF"]} == {"/Alternative", "/Data"}
    fonts = subprocess.run([program("pdffonts"), "-"], input=data, capture_output=True).stdout
    assert set(re.findall(rb" (yes|no) +(?:yes|no) +(?:yes|no) +\d", fonts)) == {b"yes"}


@pytest.mark.parametrize("unit", ["C", "K", "F"])
def test_the_dcc_validates(lab, unit):
    job = lab.analysed("33240C", Ga=1.0)
    drafts.change_details(job, {"table_unit": unit, "recalibration_months": 12}, lab.technician)
    dcc = Dcc(exports.certificate(content_of(job)))
    assert dcc.faults() == []
    dcc.validate()


def test_the_checks_of_a_dcc_can_fail(lab):
    data = exports.certificate(content_of(lab.analysed("33260C")))
    assert Dcc(data.replace(rb"\ohm", rb"\ohms")).faults() == [r"unit \ohms"] * 4
    assert Dcc(data.replace(b">273.16 ", b">", 1)).faults() == ["lengths [1, 2]"]


@pytest.mark.parametrize(
    ("unit", "quantity", "step", "first", "kelvin"),
    [
        ("K", "r", 0.5, 273.5, lambda t: t),
        ("F", "r_change", 2.0, 32, lambda t: (t + 459.67) * 5 / 9),
    ],
)
@pytest.mark.reads_pdf
def test_the_order_chooses_the_table(lab, unit, quantity, step, first, kelvin):
    wishes = {"table_unit": unit, "table_quantity": quantity, "table_step": step}
    job = lab.at_stabilization("33290C", waive_annealing=True, wishes=wishes)
    lab.water_point(job)
    lab.analyse(lab.measure_rest(lab.batched(job)), render=True)
    data = pdf.read(job.documents.get())
    working = {name: both[1] for name, both in pdf.coefficients_in(data).items()}
    table = pdf.table_in(data)
    assert sorted(table) == [first + step * n for n in range(len(table))]
    assert kelvin(max(table)) == pytest.approx(773.15, abs=step)
    for temperature, (value_ohm, slope) in table.items():
        w = published.w_at(working, kelvin(temperature))
        assert value_ohm == pytest.approx(25.72346 * (w - (quantity != "r")), abs=6e-8)
        if temperature > first:
            assert slope == pytest.approx(
                step / (value_ohm - table[temperature - step][0]), rel=5e-6
            )


def test_simulated_data_is_marked_in_every_format(lab):
    Laboratory.objects.update(is_demonstration=True)
    files = {each.kind: each.data for each in exports.of(content_of(lab.analysed("33260C")))}
    assert "SIMULATED DATA, NOT A CALIBRATION" in json.loads(files["json"])["report"]["marks"]
    assert b"SIMULATED DATA" in files["xml"]
    assert all(b"SIMULATED DATA" in line for line in files["csv"].splitlines()[1:])


def test_the_mercury_subrange_on_a_readout(lab):
    readout = content_of(lab.analysed("33240C"))["readout"]
    names = [row["name"] for row in readout["rows"]]
    assert names == ["R(273.16 K)", "a8", "b8", "not used", "not used", "a5", "b5"]
    # At mercury, b·[(W − 1)·ln W − (W − 1)²] = 0.00212·b, and dW/dT is 0.00404 per kelvin.
    b5 = float(readout["rows"][-1]["texts"][1])
    assert 0 <= float(readout["as_subrange_4_mk"]) - 1000 * abs(b5) * 0.00212 / 0.00404 < 0.011


@pytest.mark.parametrize("options", [[], ["--measured-on=2001-05-04", "--uncertainty=Sn=0.28"]])
def test_fit_writes_a_dcc(tmp_path, options):
    options += ["--uncertainty=Zn=0.51"] * bool(options)
    file = str(published.EXAMPLES / "sprt-419-028-npl.csv")
    assert main(["fit", file, "--subrange=TPW-Zn", f"--dcc={tmp_path}/c.xml", *options]) == 0
    dcc = Dcc((tmp_path / "c.xml").read_bytes())
    assert (dcc.faults(), dcc.text("//dcc:uniqueIdentifier")) == ([], "NOT APPROVED")
    assert (dcc.text("//dcc:endPerformanceDate") == "2001-05-04") == bool(options)
    (a8,), *_ = dcc.results("Current not stated", "Coefficients")["a8"]
    assert float(a8) == published.APMP_COEFFICIENTS["npl"]["a8"]
    dcc.validate()


def test_fit_overwrites_nothing_of_its_own(tmp_path, capsys):
    file = tmp_path / "m.csv"
    file.write_bytes(before := (published.EXAMPLES / "sprt-419-028-npl.csv").read_bytes())
    assert main(["fit", str(file), "--subrange=TPW-Zn", f"--dcc={file}"]) == 2
    assert "the DCC would overwrite the measurements" in capsys.readouterr().err
    assert file.read_bytes() == before
