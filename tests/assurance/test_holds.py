"""Nothing rests quietly on equipment that has failed, or is late."""

from dataclasses import replace
from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import User
from assurance import affected, enforcement, equipment_tests, job_warnings, programme
from assurance.methods.catalogue import METHODS
from assurance.subjects import Subject
from background.models import Mail
from calibration.sprt.workflow import measuring, plateaus
from calibration.workflow import logout
from instruments.models import Cell, Furnace, Hold, ManualBridge, Resistor
from tests import pdf
from tests.helpers import assurance as checks
from tests.helpers.assurance import cell, holds, pressure, standing
from tests.helpers.laboratory import refused


def release(lab, row, until=None):
    seen = row.holds.filter(released_at=None).values_list("pk", flat=True)
    enforcement.release(Subject(row), list(seen), "Looked into.", until, lab.manager)


def test_months_end_on_a_day_that_exists():
    assert programme.months_after(date(2024, 8, 31), 6) == date(2025, 2, 28)
    assert programme.months_after(date(2024, 1, 31), -2) == date(2023, 11, 30)


def test_a_failure_blocks_measuring_until_it_is_released(lab):
    job, indium = lab.at_calibration("33270C"), cell("In")
    pressure(lab, "In", 101.352, days_ago=30)
    assert holds(indium) == []
    pressure(lab, "In", 101.353, days_ago=1)
    assert indium.holds.get().doubtful_from == lab.today - timedelta(30)
    with refused("In cell is on hold.*0.0280 kPa"):
        lab.record(job, "In")
    check_sprt = lab.check_sprt("In")
    with refused("In cell is on hold"):
        plateaus.open_plateau(job.batch, check_sprt, lab.entry("In"), lab.technician)

    pressure(lab, "In")
    with refused("on hold"):
        plateaus.open_plateau(job.batch, check_sprt, lab.entry("In"), lab.technician)
    with refused("reason is required"):
        enforcement.release(Subject(indium), [indium.holds.get().pk], " ", None, lab.manager)
    with refused("have changed"):
        enforcement.release(Subject(indium), [], "Unseen.", None, lab.manager)
    release(lab, indium)
    plateaus.open_plateau(job.batch, check_sprt, lab.entry("In"), lab.technician)


def test_a_release_without_a_cure_runs_out(lab, clock):
    pressure(lab, worst_kpa=102)
    for until in (None, lab.today - timedelta(1), lab.today + timedelta(181)):
        with refused("Not put right yet: Constant pressure"):
            release(lab, cell("Sn"), until)
    release(lab, cell("Sn"), lab.today + timedelta(5))
    for days, count in ((5, 0), (6, 1), (7, 1)):
        clock.ahead = timedelta(days)
        enforcement.patrol()
        assert len(holds(cell("Sn"))) == count


def test_a_release_does_not_cover_the_next_failure(lab):
    pressure(lab, worst_kpa=102)
    release(lab, cell("Sn"), lab.today + timedelta(5))
    pressure(lab, worst_kpa=103)
    assert len(holds(cell("Sn"))) == 1


def test_a_release_excuses_only_what_was_wrong_then(lab, clock):
    enforcement.set_rule(standing(cell("Sn"), "pressure"), 0.027, 1, "", lab.manager)
    pressure(lab, worst_kpa=102)
    checks.enter(lab, cell("Sn"), "assay", "element,mole_ppm", [("Pb", 50)])
    pressure(lab)
    release(lab, cell("Sn"), lab.today + timedelta(170))
    clock.ahead = timedelta(40)
    enforcement.patrol()
    assert [each.split(" was")[0] for each in holds(cell("Sn"))] == ["Constant pressure"]


def test_leaving_out_the_bridge_is_no_way_round_its_hold(lab):
    held, other = (ManualBridge.objects.create(name=name) for name in ("Held", "Other"))
    measured, waiting = lab.analysed("33260C"), lab.at_calibration("33260C")
    enforcement.hold_by_hand(Subject(held), "Smoke.", lab.today, lab.technician)
    with refused("may have been measured with Held"):
        logout.expect_approvable(measured)
    with refused("say which bridge was used"):
        lab.record(waiting, "Ga")
    measuring.record_point(waiting, replace(lab.entry("Ga"), bridge=other), lab.technician)


def test_a_test_with_a_failed_bridge_puts_nothing_right(lab):
    bridge = ManualBridge.objects.create(name="Bridge")
    enforcement.hold_by_hand(Subject(bridge), "Smoke.", lab.today, lab.technician)
    content = checks.table("height_cm,temperature_mk", [(n, -0.022 * n) for n in range(6)])
    evidence = equipment_tests.Evidence(lab.today, "a.csv", content, used=[bridge])
    assert not equipment_tests.record(
        Subject(cell("Sn")), METHODS["immersion"], evidence, lab.technician
    ).has_failed
    assert standing(cell("Sn"), "profile").state == "not checked yet"


def test_a_failure_after_a_later_pass_stops_no_approval(lab, clock):
    job, clock.ahead = lab.analysed("33270C"), timedelta(9)
    pressure(lab, "In", days_ago=5)
    pressure(lab, "In", 102)
    assert logout.expect_approvable(job) == job.analysis


def test_reminders_and_then_the_hold(lab, clock):
    User.objects.filter(pk=lab.manager.pk).update(email="quality@laboratory.example")
    enforcement.set_rule(standing(cell("Sn"), "pressure"), 0.027, 2, "", lab.manager)
    pressure(lab)
    left = (programme.months_after(lab.today, 2) - lab.today).days
    seen = []
    for days_before in (31, 30, 20, 7, 0, -1, -2):
        clock.ahead = timedelta(left - days_before)
        enforcement.patrol()
        seen.append((Mail.objects.count(), Hold.objects.count()))
    assert seen == [(0, 0), (1, 0), (1, 0), (2, 0), (2, 0), (3, 1), (3, 1)]
    assert {each.to for each in Mail.objects.all()} == {"quality@laboratory.example"}
    assert all("Sn cell: Constant pressure" in each.body for each in Mail.objects.all())


def test_the_scheduler_patrols(settings):
    from triplepoint.celery import app

    app.loader.import_default_modules()
    assert settings.CELERY_BEAT_SCHEDULE["patrol"]["task"] in app.tasks


def test_what_was_never_checked_falls_due_unless_it_is_waived(lab, clock):
    furnace = Furnace.objects.create(name="Furnace", temperature_c=231)
    tin = cell("Sn")
    tin.kept_in = furnace
    tin.save()
    enforcement.set_rule(standing(furnace, "gradient"), 10, 1, "Has a heat pipe.", lab.manager)
    enforcement.set_rule(standing(furnace, "set_point"), 10, 1, "", lab.manager)
    clock.ahead = timedelta(32)
    enforcement.patrol()
    assert [each.cause for each in Hold.objects.all()] == ["set_point"]
    with refused("Sn cell is kept in Furnace, which is on hold"):
        tin.require_usable(lab.today)


def test_a_void_test_no_longer_counts_and_its_hold_stays(lab):
    trial = pressure(lab, worst_kpa=110.325)
    equipment_tests.void(trial, "Mistyped.", lab.manager)
    assert (standing(cell("Sn"), "pressure").state, len(holds(cell("Sn")))) == (
        "not checked yet",
        1,
    )
    release(lab, cell("Sn"))
    assert holds(cell("Sn")) == []


def test_a_review_needs_its_attachment_and_can_hold(lab):
    manager, url = lab.client(lab.manager), f"/assurance/equipment/{cell('Sn').pk}/review/design/"
    typed = {"day": lab.today, "is_in_order": "no", "note": "Cracked.", "others": cell("Zn").pk}
    assert "file" in manager.post(url, typed).context["form"].errors
    manager.post(url, typed | {"file": SimpleUploadedFile("a.html", b"<script>")})
    assert [len(holds(cell(point))) for point in ("Sn", "Zn", "In")] == [1, 1, 0]
    sent = manager.get(f"{standing(cell('Zn'), 'design').last.trial.get_absolute_url()}file/")
    assert (sent.content, sent["Content-Disposition"]) == (
        b"<script>",
        'attachment; filename="a.html"',
    )


def test_a_failure_stops_the_approval_of_what_was_measured_before_it(lab):
    job = lab.analysed("33270C")
    logout.expect_approvable(job)
    pressure(lab, "In", 102)
    with refused("measured with In cell, which is on hold"):
        logout.expect_approvable(job)
    release(lab, cell("In"), lab.today)
    logout.expect_approvable(job)
    assert [each.label for each in job_warnings.about(job)] == [
        "It was measured with In cell. Constant pressure: failed."
    ]


def test_a_report_in_doubt_does_not_ship(lab):
    job = lab.issued("33270C").job
    pressure(lab, "In", 102)
    with refused("Its report is in doubt"):
        logout.ship(job, lab.today, "Courier", "", lab.technician)


def test_what_depended_on_a_cell_a_resistor_and_a_bridge(lab):
    resistors = [
        Resistor.objects.create(name=name, resistance_ohm=100, expanded_uncertainty_ppm=0.1)
        for name in "AB"
    ]
    bridge, unnamed = ManualBridge.objects.create(name="Bridge"), lab.issued()
    named = lab.at_calibration("33260C")
    entry = replace(lab.entry("Ga"), resistor=resistors[0], bridge=bridge)
    measuring.record_point(named, entry, lab.technician)
    lab.record(lab.at_calibration("33270C"), "In")

    def listed(row, first=lab.today, last=lab.today):
        found = affected.rows(Subject(row), first, last)
        return {each.url: (each.report, each.is_certain) for each in found}

    urls = [each.get_absolute_url() for each in (unnamed.job, named)]
    assert listed(cell("Ga")) == {urls[0]: (unnamed, True), urls[1]: (None, True)}
    assert listed(cell("Zn")) == listed(cell("Ga"), last=lab.today - timedelta(1)) == {}
    for row, is_named in ((resistors[0], True), (bridge, True), (resistors[1], False)):
        assert [listed(row)[url] for url in urls] == [(unnamed, False), (None, is_named)]

    resistors[1].kept_in = bath = Furnace.objects.create(name="Oil bath", temperature_c=25)
    resistors[1].save()
    assert listed(bath) == listed(resistors[1])

    signatory, url = lab.client(lab.signatory), f"/assurance/equipment/{cell('Ga').pk}/reports/"
    assert signatory.get(url).context["customers"] == [(unnamed.job.order, [str(unnamed)])]
    assert f'"{unnamed}","issued"' in signatory.get(url, {"csv": ""}).text


@pytest.mark.parametrize(("days_ago", "state"), [(0, "failed"), (5, "in control")])
@pytest.mark.reads_pdf
def test_the_assessors_pdf_gives_the_state_on_its_last_day(lab, days_ago, state):
    checks.enter(lab, cell("Sn"), "assay", "element,mole_ppm", [("Pb", 0.01)], days_ago=400)
    pressure(lab, days_ago=10)
    pressure(lab, worst_kpa=101.425, days_ago=2)
    Cell.objects.exclude(point="Sn").update(in_service=False)
    period = {"first": lab.today - timedelta(30), "last": lab.today - timedelta(days_ago)}
    text = pdf.text_of(lab.client(lab.signatory).post("/assurance/assessor/", period).content)
    row = text.partition("Sn cell Parameter")[2].partition("6.1.3")[2].partition("6.1.4")[0]
    assert row.strip().endswith(state)
    assert ("0.100 kPa" in row, "Not released" in text) == (not days_ago,) * 2
