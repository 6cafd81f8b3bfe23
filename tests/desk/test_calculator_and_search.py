import csv
import io
import subprocess

import pytest
import segno
from PIL import Image
from pypdf import PdfReader

from tests import published68
from tests.helpers.cryostat import lines
from tests.published import SPRT_4415, appendix_a_rows, sprt_4415_ohm
from tests.tools import program

APPENDIX_A = lines(SPRT_4415 | {"r_tpw_ohm": 25.72336})


def calculate(lab, calibration, query="", **typed):
    typed = {"calibration": calibration, "given": "reading"} | typed
    return lab.client(lab.signatory).post(f"/convert/{query}", typed)


def numbers(page):
    answer = page.context["answer"]
    return [float(each.split()[0]) for each in (answer["reading"], *answer["temperatures"])]


@pytest.mark.parametrize(
    ("calibration", "coefficients", "junction_c", "reading", "t_c", "within_c"),
    [
        ("ITS-90", APPENDIX_A, "", 25.72336 * 0.17417541, -199, 2e-6),
        ("IPTS-68", lines(published68.SAMPLE), "", 25.5358 * 0.247846, -182, 2e-4),
        ("prt", "r0_ohm = 100", "", 60.2558, -100, 2e-4),
        ("K", "", "", 4.096, 100, 0.013),  # Monograph 175, which has 1.000 mV at 25 °C
        ("K", "", 25, 3.096, 100, 0.025),
    ],
)
def test_both_ways(lab, calibration, coefficients, junction_c, reading, t_c, within_c):
    typed = {"coefficients": coefficients, "junction_c": junction_c}
    found = numbers(calculate(lab, calibration, value=reading, **typed))
    assert found[1:] == pytest.approx([t_c, t_c + 273.15, 1.8 * t_c + 32], abs=1.8 * within_c)
    back = numbers(calculate(lab, calibration, value=found[3], given="F", **typed))
    assert back[0] == pytest.approx(reading, abs=3e-7)


def test_each_current_of_a_report_has_its_own_coefficients(lab):
    job = lab.issued("33260C").job
    query = f"?thermometer={job.thermometer.lab_id}"
    for index, heating_ohm in enumerate((1e-4, 0)):
        value = sprt_4415_ohm("GaTP") + heating_ohm
        page = calculate(lab, f"job-{job.pk}-{index}", query, value=value)
        assert numbers(page)[2] == pytest.approx(302.9166, abs=2e-6)
        assert ("1 mA", "zero power")[index] in page.context["answer"]["conversion"].title
    page = calculate(lab, f"job-{job.pk}-0", query, value=60)
    assert "answer" not in page.context
    assert "outside" in page.context["form"].errors["value"][0]


def test_a_file(lab):
    rows = appendix_a_rows()[1:-1:100]
    cells = (f"{25.72336 * float(each['w']):.9f}".replace(".", ",") for each in rows)
    pasted = "R (Ω)\tWho\n" + "".join(f"{each}\t=me\n" for each in cells)
    answer = calculate(lab, "ITS-90", coefficients=APPENDIX_A, pasted=pasted, download="")
    found = list(csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig"))))
    expected = [float(each["t90_c"]) for each in rows]
    assert [float(each["t90_c"]) for each in found] == pytest.approx(expected, abs=2e-6)
    assert found[0]["Who"] == "'=me"
    page = calculate(lab, "ITS-90", coefficients=APPENDIX_A, pasted="resistance_ohm\n30\n300")
    assert page.context["form"].errors["file"][0].startswith("Row 3: ")


@pytest.mark.parametrize(
    ("calibration", "typed", "field"),
    [
        ("ITS-90", {"coefficients": APPENDIX_A.replace("e-05", "e-02")}, "coefficients"),
        ("ITS-90", {}, "coefficients"),
        ("prt", {}, "coefficients"),
        ("prt", {"coefficients": "r0_ohm = 100\na = 3.9e-2"}, "coefficients"),
        ("prt", {"coefficients": "r0_ohm = 100", "junction_c": 20}, "junction_c"),
        ("K", {"value": 99}, "value"),
        ("K", {"value": ""}, "value"),
    ],
)
def test_refusals(lab, calibration, typed, field):
    assert list(calculate(lab, calibration, **{"value": 30} | typed).context["form"].errors) == [
        field
    ]


def test_one_box_finds_everything(lab):
    job, client = lab.analysed("33260C"), lab.client(lab.manager)
    number = lab.issue(job).number
    for asked, found in {
        "1001": job.thermometer,
        job.thermometer.serial_number.lower(): job.thermometer,
        job.order.number: job.order,
        "customer test": job.customer,
        number: job,
        f"Job {job.pk}": job,
    }.items():
        assert client.get("/search/", {"q": asked}).url == found.get_absolute_url(), asked
    for serial in ("7", *(f"7{n}" for n in range(12))):
        lab.log_in(lab.thermometer(serial))
    (_, hits, has_more), *_ = client.get("/search/", {"q": "7"}).context["groups"]
    assert (hits[0].detail, has_more) == ("Maker M-1, s/n 7", True)
    assert "Nothing found" in client.get("/search/", {"q": "<zzz>"}).text


@pytest.mark.reads_pdf
def test_a_label_leads_to_its_job(lab, tmp_path):
    job = lab.log_in(lab.thermometer("<b>" + "9" * 90))
    content = lab.client(lab.technician).get(f"/jobs/{job.pk}/label/").content
    (page,) = PdfReader(io.BytesIO(content)).pages
    assert page.extract_text().startswith("1001\nMaker M-1\ns/n <b>99")
    command = [program("pdftoppm"), "-gray", "-r", "300", "-x", "630", "-W", "420", "-"]
    printed = subprocess.run(command, input=content, capture_output=True, check=True).stdout
    ink = Image.open(io.BytesIO(printed)).point(lambda value: 255 * (value < 128))
    expected = segno.make_qr(f"http://testserver/jobs/{job.pk}/", error="m").matrix
    seen = ink.crop(ink.getbbox()).resize((len(expected),) * 2, Image.Resampling.NEAREST)
    assert [value // 255 for value in seen.tobytes()] == [bit for row in expected for bit in row]
