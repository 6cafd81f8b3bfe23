"""What several browser tests do."""

import re

from tests.live.server import PATIENCE_S


def _ends_well(person, panel):
    page = person.page
    page.locator(f"{panel} .badge.good, {panel} .badge.bad").wait_for(timeout=PATIENCE_S * 1000)
    page.wait_for_load_state()
    assert page.locator(f"{panel} .badge.good").count(), page.locator(panel).inner_text()


def scan_ends_well(technician):
    _ends_well(technician, ".scan")


def measure_everything(technician, ports):
    """`ports` are by serial number. The check SPRT is on port 8."""
    technician.follow("Bench")
    page, count = technician.page, 0
    while (rows := page.locator("#steps tr:has(form)")).count():
        named = re.search(r"s/n (\S+)\)", rows.first.get_by_role("link").inner_text())
        port = ports[named[1]] if named else 8
        rows.first.get_by_role("combobox").select_option(label=f"Port {port}")
        with page.expect_navigation():
            rows.first.get_by_role("button").click()
        _ends_well(technician, ".run")
        count += 1
        assert count < 100
    return count


def approve(signatory, number, password):
    signatory.go(f"/jobs/{number}/")
    signatory.sees(re.compile("waiting for a signatory|Failed"), "#next")
    assert "Failed" not in signatory.page.locator("#next").inner_text()
    signatory.follow("Review and approve")
    signatory.submit("Approve the report", {"Your password": password})
