"""What a report lists as a departure from the method, and what it leaves to the audit trail."""

from datetime import timedelta

import pytest

from accounts import audit
from assurance import enforcement, equipment_tests
from assurance.subjects import Subject
from calibration.observations import recording
from calibration.procedure import course_of
from calibration.workflow import drafts
from reports import particulars, verification
from reports.content import assembly
from tests.helpers import assurance as checks
from tests.helpers.cryostat import Cold
from tests.helpers.laboratory import LONG_STEM, refused
from tests.helpers.thermocouples import Couples, pt100_ohm

ROWS = [(t90_c, pt100_ohm(t90_c)) for t90_c in (0, 50, 100, 150)]


def departures(job, word):
    listed = assembly.report(job.analysis, particulars.of(job))["departures"]
    return [text for text in listed if word in text]


def fail_the_tin_cell(lab):
    return checks.pressure(lab, worst_kpa=101.4, confirmed=True)


def release(lab, until=None):
    cell = checks.cell("Sn")
    seen = [hold.pk for hold in cell.holds.filter(released_at=None)]
    enforcement.release(Subject(cell), seen, "It is worth 2 µK.", until, lab.manager)


def test_a_cell_that_was_released_from_a_failed_test(lab):
    fail_the_tin_cell(lab)
    release(lab, lab.today + timedelta(30))
    (text,) = departures(lab.analysed("33280C"), "hold")
    assert text.startswith("Sn cell was used")
    assert "failed" in text
    assert f"released it on {lab.today}. It is worth 2 µK. Nothing is added" in text
    assert departures(lab.analysed("33260C"), "hold") == []
    couples = Couples(lab)
    assert departures(lab.analyse(couples.measure(couples.job())), "hold") == [text]

    checks.pressure(lab)  # put right, before the release has run out
    assert departures(lab.analysed("33280C"), "hold") == []


def test_a_release_after_the_draft_needs_a_new_one(lab):
    job = lab.analysed("33280C", render=True)
    fail_the_tin_cell(lab)
    checks.pressure(lab)
    release(lab)
    with refused("releases of equipment from holds changed after this draft"):
        lab.approve(job)
    drafts.draft_again(job, lab.technician)
    report = lab.issue(job)
    assert "Sn cell was used" in " ".join(assembly.stored_with(report)["departures"])
    assert verification.verify().software_differences == []
    assert departures(lab.analysed("33280C"), "hold") == []


def test_a_test_that_was_mistyped_is_no_departure(lab):
    job = lab.analysed("33280C")
    equipment_tests.void(fail_the_tin_cell(lab), "101.34 was typed as 101.4.", lab.manager)
    release(lab)
    assert departures(job, "hold") == []


@pytest.mark.parametrize("is_mistake", [True, False])
def test_a_retyped_slip_is_only_in_the_audit_trail(lab, is_mistake):
    couples = Couples(lab)
    job = couples.upload(couples.for_comparison(), [*ROWS[:3], (150, ROWS[3][1] + 0.09)])
    wrong = course_of(job).valid[-1]
    recording.set_aside(job, [wrong.pk], "A digit.", lab.technician, is_mistake=is_mistake)
    lab.analyse(couples.upload(job, ROWS[3:]))
    assert bool(departures(job, "A digit.")) != is_mistake
    assert audit.trail(job).filter(summary__contains="A digit.").exists()
    assert verification.verify().altered == []


def test_readings_of_another_day_are_not_a_retyping(lab, clock):
    couples = Couples(lab)
    job = couples.upload(couples.for_comparison(), ROWS)
    wrong = course_of(job).valid[-1]
    recording.set_aside(job, [wrong.pk], "A digit.", lab.technician, is_mistake=True)
    clock.ahead, lab.today = timedelta(1), lab.today + timedelta(1)
    assert departures(lab.analyse(couples.upload(job, ROWS[3:])), "A digit.")


def test_cold_readings_that_are_retyped(lab):
    cold = Cold(lab)
    job = cold.compared(cold.job("SPRT-1", "68-1.2", LONG_STEM), shifts_mk={90.188: 9})
    recording.set_aside(job, [course_of(job).valid[0].pk], "A digit.", lab.technician)
    assert departures(lab.analyse(cold.upload(job, is_retyped=True)), "A digit.") == []
