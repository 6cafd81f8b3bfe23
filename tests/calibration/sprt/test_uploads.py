import html
import re

import pytest
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from calibration.sprt.plan import Plan
from calibration.sprt.workflow import plateaus
from calibration.sprt.workflow.uploads import ResultsFile, upload_results
from instruments.models import Cell, Resistor
from tests import published
from tests.helpers.laboratory import refused
from tests.published import sprt_4415_ohm


def csv_of(points, extra=""):
    rows = [f"{point},{sprt_4415_ohm(point)!r}{extra and ',18'}" for point in points.split()]
    return "\n".join([f"point,resistance_ohm{extra}", *rows])


def upload(lab, job, text, **options):
    options = {"already_corrected": True, "current_ma": 0.0} | options
    file = ResultsFile("run.csv", text.encode(), measured_on=lab.today, **options)
    return upload_results(job, file, lab.technician)


def test_corrections_are_applied_exactly_once(lab):
    """Two files of one thermometer, one as read and one corrected, give one calibration."""
    Cell.objects.filter(point="In").update(pressure_kpa=80.0)
    # Table 7 and section 4.2.2: head, gas pressure, and 0.1 mK of self-heating at 1 mA.
    offsets_mk = {
        "In": 18 * 0.033 + 4.9 * (80 / 101.325 - 1) + 0.1,
        "GaTP": 18 * -0.012 + 0.1,
        "TPW": 30 * -0.0073 + 0.1,
    }
    true_a10 = (sprt_4415_ohm("In") / 25.72336 - 1.60980185) / (sprt_4415_ohm("In") / 25.72336 - 1)
    for corrected in (True, False):
        rows = [
            f"{point},{sprt_4415_ohm(point, 0 if corrected else offsets_mk[point])!r}"
            for point in ("In", "TPW", "GaTP", "TPW")
        ]
        job = lab.at_calibration("33270C")
        text = "\n".join(["point,resistance_ohm", *rows])
        upload(lab, job, text, already_corrected=corrected, current_ma=1.0)
        (fitted,) = lab.analyse(job).analysis.coefficient_sets
        assert fitted.current_ma == 1
        assert fitted.r_tpw_ohm == pytest.approx(25.72336, abs=1e-8)
        # The published Wr(In) is rounded to 5e-9.
        assert fitted.coefficients["a10"] == pytest.approx(true_a10, abs=1e-8)


def test_the_files_own_immersion_replaces_the_cells(lab):
    job = lab.at_calibration("33260C")
    upload(
        lab, job, csv_of("GaTP TPW", ",immersion_cm").replace(",18", ",10"), already_corrected=False
    )
    (fitted,) = lab.analyse(job).analysis.coefficient_sets
    assert fitted.temperatures_k["GaTP"] == pytest.approx(302.9166 - 10 * 0.012e-3, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (csv_of("Zn TPW", ",immersion_cm"), {}, "Row 2: .* correct them twice"),
        (csv_of("Zn TPW In TPW"), {"waiver_reason": "x"}, "Row 4: In is out of order: Sn comes"),
        (csv_of("Zn Sn TPW"), {}, "Row 3: Sn is out of order: TPW must follow Zn"),
        (csv_of("Zn TPW Sn TPW Ga TPW"), {}, "has no In before Ga"),
        (csv_of("Zn TPW Cd TPW"), {}, "Row 4: Cd is not part of 33290C"),
        (csv_of("Zn TPW") + "\nSn,486.9", {}, "Row 4: .* 10 times too large"),
        (csv_of("Zn TPW") + "\nSn,4B.69", {}, "Row 4: .* not a number"),
        (csv_of("Zn TPW"), {"current_ma": None}, "no current_ma column"),
        (csv_of("Zn TPW", ",current_ma"), {"current_ma": 1.0}, "gives its own currents"),
        ("point,resistance_ohm,t90_c\nZn,66.07,419", {}, "too far from Zn"),
        (
            csv_of("Zn TPW Sn TPW In TPW Ga TPW"),
            {"already_corrected": False},
            "Row 8: Ga is the gallium melting point, but GaTP cell realizes the gallium triple",
        ),
    ],
)
def test_a_refused_file_leaves_nothing_behind(lab, text, options, cause):
    job = lab.at_calibration()
    files_before = list(settings.MEDIA_ROOT.rglob("*"))
    with refused(cause):
        upload(lab, job, text, **options)
    assert list(settings.MEDIA_ROOT.rglob("*")) == files_before


def test_a_run_can_come_in_parts_but_not_twice(lab):
    job = lab.at_calibration()
    upload(lab, job, csv_of("TPW Zn TPW"))
    with refused("uploaded for this job already"):
        upload(lab, job, csv_of("TPW Zn TPW"))
    upload(lab, job, csv_of("Sn TPW"), waiver_reason="No cells.")
    assert (Plan(job).next_point, sorted(Plan(job).waivers)) == (None, ["Ga", "In"])


def test_an_upload_joins_the_open_plateau(lab):
    job = lab.at_calibration()
    plateau = plateaus.open_plateau(
        job.batch, lab.check_sprt("Zn"), lab.entry("Zn"), lab.technician
    )
    upload(lab, job, csv_of("Zn TPW"))
    plateaus.close_plateau(plateau, lab.entry("Zn", 1.0), lab.technician)
    assert Plan(job).next_point == "Zn"


def test_gallium_under_the_other_name_is_pointed_out(lab):
    job = lab.at_calibration("33260C")
    upload(lab, job, csv_of("Ga TPW"))
    (warning,) = lab.analyse(job).analysis.results["warnings"]
    assert "2 mK apart" in warning


def test_the_page_keeps_a_refused_file_and_the_job_keeps_an_accepted_one(lab):
    job = lab.at_stabilization("33240C", waive_annealing=True)
    lab.water_point(job, scale=25.539 / 25.72336)
    client, url = lab.client(lab.technician), reverse("upload_results", args=[job.pk])
    client.post(reverse("put_in_batch", args=[job.pk]))
    content = (published.EXAMPLES / "sprt-419-028-scl.csv").read_bytes()
    fields = {"corrections": "corrected", "measured_on": lab.today}

    page = client.post(url, fields | {"file": SimpleUploadedFile("résultats.csv", content)}).text
    assert "résultats.csv is kept" in page
    kept = {k: html.unescape(v) for k, v in re.findall(r'name="(kept_\w+)" value="(.*?)"', page)}
    assert client.post(url, fields | kept | {"current_ma": "0"}).status_code == 302
    assert client.get(reverse("download_upload", args=[job.uploads.get().pk])).content == content

    too_large = SimpleUploadedFile("log.csv", b"x" * 1_000_001)
    assert "larger than the limit of 1 MB" in client.post(url, fields | {"file": too_large}).text


def test_a_bridge_log_is_mapped_in_the_preview_and_kept_as_it_came(lab):
    resistor = Resistor.objects.create(
        name="R", resistance_ohm=100.001, expanded_uncertainty_ppm=1, calibrated_on=lab.today
    )
    job, client = lab.at_calibration("33260C"), lab.client(lab.technician)
    url = reverse("upload_results", args=[job.pk])
    log = f"10:00:01;{sprt_4415_ohm('GaTP') / 100.001:.10f};1\n".replace(".", ",").encode()
    page = client.post(url, {"file": SimpleUploadedFile("a.log", log), "preview": ""})
    typed = page.context["form"].data.dict() | {"column": ["", "ratio", "current_ma"], "file": ""}
    typed |= {"point": "GaTP", "measured_on": lab.today, "corrections": "corrected"}
    assert "choose the resistor" in client.post(url, typed).text
    typed["resistor"] = resistor.pk
    (row,) = client.post(url, typed).context["looked"]["rows"]
    assert row[1:] == ["GaTP", pytest.approx(sprt_4415_ohm("GaTP"), abs=1e-8), 1]
    assert not job.uploads.exists()
    del typed["preview"]
    assert "multiplied by 100.001 Ω" in client.post(url, typed, follow=True).text
    assert client.get(reverse("download_upload", args=[job.uploads.get().pk])).content == log

    # The next log of its kind has its columns ready, and is shown before it is taken.
    typed = {name: typed[name] for name in ("measured_on", "corrections", "resistor")}
    typed |= {"pasted": "10:30:07;0,2572310;1", "point": "TPW", "previewed": ""}
    page = client.post(url, typed)
    assert (page.context["form"].shown, job.uploads.count()) == (["", "ratio", "current_ma"], 1)
    assert page.context["looked"]["rows"][0][2] == pytest.approx(25.723357231, abs=1e-9)


def test_a_file_that_another_job_has_is_pointed_out(lab):
    first, second = lab.at_calibration("33260C"), lab.at_calibration("33260C")
    assert upload(lab, first, csv_of("GaTP TPW")).warnings == []
    assert upload(lab, second, csv_of("GaTP TPW")).warnings == [
        f"the same file was uploaded for {first}"
    ]
