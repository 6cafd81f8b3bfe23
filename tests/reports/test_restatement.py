"""What today's software would state differently, in `verify` and on the quality manager's pages."""

import pytest
from django.urls import reverse

from accounts import audit
from calibration.workflow import amendments
from common import files
from instruments.drivers.base import Driver
from reports import rechecks, verification
from reports.models import Recheck
from tests.helpers.bench import Rig
from tests.helpers.cryostat import Cold
from tests.helpers.laboratory import refused
from tests.helpers.thermocouples import Couples, pt100_ohm
from thermometry import formatting, its90
from thermometry.by_comparison.curves import Curve
from thermometry.uncertainty.stated import StatedUncertainty
from triplepoint.cli.verify import as_text


def ten_times_every_u(monkeypatch):
    total_mk = StatedUncertainty.total_mk
    monkeypatch.setattr(StatedUncertainty, "total_mk", lambda self, t_k: 10 * total_mk(self, t_k))


def only_difference():
    found = verification.verify()
    (restated,) = found.software_differences
    assert found.altered == []
    return restated, as_text(found)


def test_printed_figures_are_recomputed(lab, monkeypatch):
    report = lab.issued("33290C")
    issued = files.intact(report.stored_name, report.sha256)
    assert verification.verify().software_differences == []

    with monkeypatch.context() as patched:
        ten_times_every_u(patched)
        restated, text = only_difference()
    assert f"SOFTWARE: report {report.number} (issued) is intact" in text
    assert "U would be larger by up to 14 mK" in text
    by_name = {each["name"]: (each["stored"], each["recomputed"]) for each in restated["printed"]}
    assert by_name["Uncertainty at 500 °C, total U / mK"] == ("1.6", "16")

    with monkeypatch.context() as patched:
        ratio = its90.Calibration.ratio
        # Not at the ends, which must stay in range.
        patched.setattr(
            its90.Calibration,
            "ratio",
            lambda self, t_k: ratio(self, t_k + 0.01 * (abs(t_k - 500) < 220)),
        )
        assert "The table would move by up to 10 mK." in only_difference()[0]["summary"]

    with monkeypatch.context() as patched:
        patched.setattr(formatting, "coefficient", lambda value: f"{-value:.7E}")
        assert any("a8" in each["name"] for each in only_difference()[0]["printed"])
    assert files.intact(report.stored_name, report.sha256) == issued


def test_new_wording_is_no_difference(lab, monkeypatch):
    lab.issued()
    monkeypatch.setattr("reports.layout.sprt.uncertainty._ALLOWANCES", "See Table 15, too.")
    assert verification.verify().software_differences == []


def test_the_other_layouts_are_recomputed(lab, monkeypatch):
    couples, cold = Couples(lab), Cold(lab)
    rows = [(t90_c, pt100_ohm(t90_c)) for t90_c in (0, 50, 100, 150)]
    for job in (couples.upload(couples.for_comparison(), rows), cold.job(code="68-2.1")):
        lab.issue(lab.analyse(job))
    assert verification.verify().software_differences == []
    uncertainty, reading = formatting.uncertainty, Curve.reading
    with monkeypatch.context() as patched:
        patched.setattr(formatting, "uncertainty", lambda size: uncertainty(2 * size))
        found = verification.verify().software_differences
    assert [each["summary"][0][:17] for each in found] == ["U would be larger"] * 2
    monkeypatch.setattr(Curve, "reading", lambda self, t90_c: reading(self, t90_c + 0.1))
    assert "The table would move by up to 100 mK." in only_difference()[0]["summary"]


def test_a_benchs_results_come_from_the_bridges_own_text(lab, bench, monkeypatch):
    rig = Rig(lab, bench)
    job = rig.job()
    for step in (lab.batched, lab.analyse):
        rig.measure_all()
        job.refresh_from_db()
        step(job)
    lab.issue(job)
    assert verification.verify().software_differences == []

    value_in = Driver.value_in
    monkeypatch.setattr(Driver, "value_in", lambda text: value_in(text) * (1 + 1e-6))
    changed = {each["name"]: each for each in only_difference()[0]["differences"]}
    r_tpw = changed["calibrations.0.r_tpw_ohm"]
    assert r_tpw["recomputed"] / r_tpw["stored"] - 1 == pytest.approx(1e-6, rel=1e-4)


def test_the_quality_manager_sees_them_and_decides(lab, monkeypatch):
    kept, amended = lab.issued(), lab.issued("33290C")
    client = lab.client(lab.manager)
    assert "2 of 2 reports" in client.get(reverse("rechecks")).text
    rechecks.catch_up()
    assert "No report would be stated differently (2 checked)" in client.get("/rechecks/").text

    ten_times_every_u(monkeypatch)
    monkeypatch.setattr(rechecks, "software", lambda: "an upgrade")
    rechecks.catch_up()
    assert "2 issued reports" in client.get(reverse("dashboard")).text
    assert "up to 10 times as large" in client.get(reverse("rechecks")).text
    page = client.get(reverse("recheck", args=[amended.pk])).text
    assert "<td>Uncertainty at 500 °C, total U / mK</td><td>1.6</td><td>16</td>" in page

    recheck = Recheck.objects.get(report=kept)
    with refused("have changed since you opened"):
        rechecks.let_stand(recheck, "0" * 64, "Small.", lab.manager)
    typed = {"seen": recheck.fingerprint, "reason": "The customer needs 10 mK."}
    assert client.post(reverse("let_report_stand", args=[kept.pk]), typed).url
    assert "The customer needs 10 mK." in audit.trail(kept.job).first().summary
    amendments.amend(amended.job, "U was too small.", lab.signatory, results_too=True)
    amended.job.refresh_from_db()
    lab.issue(lab.analyse(amended.job))
    rechecks.catch_up()
    assert "differently" not in client.get(reverse("dashboard")).text

    # The decision outlasts an upgrade only if the differences do.
    monkeypatch.setattr(rechecks, "software", lambda: "another")
    rechecks.catch_up()
    assert not rechecks.undecided().exists()
    ten_times_every_u(monkeypatch)
    monkeypatch.setattr(rechecks, "software", lambda: "a third")
    rechecks.catch_up()
    assert rechecks.undecided().count() == 2


def test_a_draft_from_before_an_upgrade_warns_its_signatory(lab, monkeypatch):
    job = lab.analysed(render=True)
    monkeypatch.setattr("calibration.models.analyses.VERSION", "9.0.0")
    url, client = reverse("review", args=[job.pk]), lab.client(lab.signatory)
    assert "would state it differently" not in client.get(url).text
    assert "before the upgrade" in client.get(job.get_absolute_url()).text
    ten_times_every_u(monkeypatch)
    assert "would state it differently" in client.get(url).text


def test_a_report_that_cannot_be_calculated_stops_nothing(lab, monkeypatch):
    lab.issued()
    monkeypatch.setattr(StatedUncertainty, "total_mk", lambda self, t_k: 1 / 0)
    assert only_difference()[0]["summary"] == ["It cannot be calculated again: division by zero."]
    rechecks.catch_up()
    assert (rechecks.unchecked().count(), rechecks.undecided().count()) == (0, 1)
