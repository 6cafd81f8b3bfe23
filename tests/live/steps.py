"""What several browser tests do."""

import re
from contextlib import nullcontext

from playwright.sync_api import expect

from tests.live.server import PATIENCE_S

_UNATTENDED_PATIENCE_S = 20 * 60
_CHECK_SPRT_PORT = 8


def _ends_well(person, panel, patience_s=PATIENCE_S):
    page = person.page
    page.locator(f"{panel} .badge.good, {panel} .badge.bad").wait_for(timeout=patience_s * 1000)
    page.wait_for_load_state()
    assert page.locator(f"{panel} .badge.good").count(), page.locator(panel).inner_text()


def scan_ends_well(technician):
    _ends_well(technician, ".scan", _UNATTENDED_PATIENCE_S)


def _press_measure(page, row, port):
    row.get_by_role("combobox").select_option(label=f"Port {port}")
    with page.expect_navigation():
        row.get_by_role("button").click()


def measure_next(technician, ports):
    """The bench's first step for a check SPRT or for one of `ports`, which are by serial number.

    False if it has none.
    """
    page = technician.page
    if not page.url.endswith("/bench/"):
        technician.follow("Bench")
    rows = page.locator("#steps tr:has(form)")
    for place, text in enumerate(rows.get_by_role("link").all_inner_texts()):
        named = re.search(r"s/n (\S+)\)", text)
        if port := ports.get(named[1]) if named else _CHECK_SPRT_PORT:
            _press_measure(page, rows.nth(place), port)
            _ends_well(technician, ".run")
            return True
    return False


def measure_everything(technician, ports):
    technician.follow("Bench")
    count = 0
    while measure_next(technician, ports):
        count += 1
        assert count < 100
    return count


def anneal(technician, furnace, serial_numbers, while_it_runs=nullcontext):
    technician.follow("Anneal in a furnace")
    for serial_number in serial_numbers:
        technician.page.get_by_role("checkbox", name=f"s/n {serial_number}:").check()
    technician.submit("Prepare the furnace", {"Furnace": furnace})
    with while_it_runs():
        technician.sees("Ready: put the thermometers in")
        technician.submit("They are in")
        expect(technician.page.locator("#firing")).to_contain_text(
            "The anneal is recorded", timeout=_UNATTENDED_PATIENCE_S * 1000
        )


def measure_corrections(technician):
    technician.follow("Measure the channel corrections")
    technician.submit("Measure them")
    scan_ends_well(technician)


def measure_every_emf(technician):
    """The thermocouple is on port 1, and the check thermocouple on port 3."""
    count = 0
    while (rows := technician.page.locator("#emf-steps tr:has(form)")).count():
        is_check = "check thermocouple" in rows.first.inner_text().lower()
        _press_measure(technician.page, rows.first, 3 if is_check else 1)
        scan_ends_well(technician)
        count += 1
        assert count < 30
    return count


def approve(signatory, number, password):
    signatory.go(f"/jobs/{number}/")
    signatory.sees(re.compile("waiting for a signatory|Failed"), "#next")
    assert "Failed" not in signatory.page.locator("#next").inner_text()
    signatory.follow("Review and approve")
    signatory.submit("Approve the report", {"Your password": password})
