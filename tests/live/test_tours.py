"""Each thing that the demonstration's first page offers, done as its visitor does it.

The server is `serve --demo` from a wheel, at its own clock's rate. These take minutes, nearly all
of it waiting.
"""

import re

import numpy as np
import pytest

from tests import pdf, published68
from tests.helpers.bench import PORTS, largest_error_mk
from tests.helpers.cryostat import IN_DEMONSTRATION_K, on_ipts_68
from tests.helpers.cryostat import largest_error_mk as largest_cold_error_mk
from tests.live import reading_reports, steps
from tests.live.browser import ROOM, Person
from tests.live.server import Server
from tests.live.simulator import truth

pytestmark = [pytest.mark.slow, pytest.mark.longest]


class Visit:
    def __init__(self, browser, server):
        self.server = server
        self.technician, self.signatory = (
            Person(browser, server.url).sign_in(role, server.passwords[role])
            for role in ("technician", "signatory")
        )

    def begin(self, tour, first_step):
        self.technician.go("/")
        self.card(tour).get_by_role("link", name=first_step, exact=True).click()
        self.technician.page.wait_for_load_state()

    def card(self, tour):
        return self.technician.page.locator("#tours li", has_text=tour)

    def open_job(self, serial_number):
        self.technician.go("/")
        self.technician.follow(serial_number)

    def measure(self, *serial_numbers):
        return steps.measure_everything(self.technician, {n: PORTS[n] for n in serial_numbers})

    def anneal_until_stable(self, serial_numbers, furnaces):
        """Each anneal takes the next of `furnaces`. Gives the number that it took."""
        for count, furnace in enumerate(furnaces, 1):
            self.open_job(serial_numbers[0])
            steps.anneal(self.technician, furnace, serial_numbers)
            for serial_number in serial_numbers:
                steps.measure_next(self.technician, {serial_number: PORTS[serial_number]})
            if not self.technician.page.get_by_role("link", name="Anneal in a furnace").count():
                return count
        raise AssertionError("it did not stabilize")

    def compare_with_the_standards(self, serial_number):
        self.technician.follow("Compare with the standard SPRTs")
        entries = {
            "Standard SPRT": "Standard capsule 1",
            "Port of the standard": "Port 15",
            "Second standard": "Standard capsule 2",
            "Port of the second standard": "Port 16",
            self.label_of(serial_number): f"Port {PORTS[serial_number]},",
        }
        self.technician.submit("Start", entries)
        steps.scan_ends_well(self.technician)

    def label_of(self, serial_number):
        text = self.technician.page.locator("label", has_text=f"(s/n {serial_number})").inner_text()
        return text.removesuffix(" optional")

    def report_of(self, serial_number):
        """Its analysis must pass every check, since no concession is granted."""
        self.open_job(serial_number)
        number = re.search(r"/jobs/(\d+)/", self.technician.page.url)[1]
        self.technician.follow("Analyse")
        self.technician.submit("Start the analysis", ROOM)
        steps.approve(self.signatory, number, self.server.passwords["signatory"])
        self.signatory.sees("is issued", "#next")
        return self.signatory.download("Report of Calibration")

    def assert_nothing_is_spoiled(self):
        """Only the old cell and its check SPRT are held, and job 3 can still be approved."""
        self.technician.follow("Assurance")
        held = self.technician.page.locator(".hold b a").all_inner_texts()
        assert set(held) == {"Old GaTP cell", "Old Ga check SPRT"}
        steps.approve(self.signatory, 3, self.server.passwords["signatory"])
        self.signatory.sees("is issued", "#next")
        assert self.technician.script_errors == self.signatory.script_errors == []


@pytest.fixture
def visit(installed, browser, tmp_path):
    with Server(tmp_path, "--demo", start=[installed / "bin/triplepoint", "serve"]) as server:
        yield Visit(browser, server)
    assert "Traceback" not in server.everything_printed


def test_a_batch_is_annealed_and_measured(visit):
    pair = ("SPRT-2", "SPRT-3")
    assert min(truth().thermometers[name].strain_mk for name in pair) > 0.75  # or it would pass
    visit.begin("Anneal and measure a batch", "Measure SPRT-2 as received")
    assert visit.measure(*pair) == 2
    # The first takes the strain out, and the second shows that it is gone.
    furnaces = ("Simulated Eurotherm", "Simulated Fluke/Hart")
    assert visit.anneal_until_stable(pair, furnaces) == 2
    # At each of four points: two checks, two thermometers, and the water point of all three.
    assert visit.measure(*pair) == 4 * 7
    for name in pair:
        calibration = reading_reports.zero_power_calibration(visit.report_of(name))
        assert largest_error_mk(calibration, truth().thermometers[name]) < 0.1
    visit.technician.go("/")
    assert "Done" in visit.card("Anneal and measure a batch").inner_text()
    visit.assert_nothing_is_spoiled()


def test_a_capsule_goes_through_the_cryostat(visit):
    visit.begin("Calibrate a capsule", "Measure capsule-1 as received")
    assert visit.measure("capsule-1") == 1 + 5
    visit.compare_with_the_standards("capsule-1")
    assert visit.measure("capsule-1") == 1
    r0_ohm, coefficients = reading_reports.cold_coefficients(visit.report_of("capsule-1"))
    t68_k = np.linspace(13.81, 90, 120)
    printed_ohm = r0_ohm * np.array([published68.ratio(coefficients, t) for t in t68_k])
    assert largest_cold_error_mk("capsule-1", t68_k, printed_ohm, at_k=IN_DEMONSTRATION_K) < 0.5
    visit.assert_nothing_is_spoiled()


def test_one_sprt_and_then_a_long_stem_on_the_ipts_68(visit):
    visit.begin("Calibrate one SPRT", "Measure SPRT-1 as received")
    assert visit.measure("SPRT-1") == 1 + 2 * 5
    assert "SIMULATED DATA" in pdf.text_of(visit.report_of("SPRT-1"))

    visit.begin("Calibrate a long-stem", "Measure SPRT-4 as received")
    assert visit.measure("SPRT-4") == 1
    visit.anneal_until_stable(["SPRT-4"], ["Simulated Fluke/Hart"] * 3)
    visit.measure("SPRT-4")
    visit.compare_with_the_standards("SPRT-4")
    assert visit.measure("SPRT-4") == 1
    _, printed = reading_reports.cold_coefficients(visit.report_of("SPRT-4"))
    true = on_ipts_68("SPRT-4", IN_DEMONSTRATION_K)
    for t68_k in (90.188, 173.15, 373.15, 505.1181, 692.73):
        error_w = published68.ratio(printed, t68_k) - published68.ratio(true, t68_k)
        assert abs(error_w / 3.5e-6) < 0.2
    visit.assert_nothing_is_spoiled()


def test_the_thermocouple_and_then_the_comparison(visit):
    technician, couples = visit.technician, truth().couples
    visit.begin("Calibrate an Au/Pt", "Record the anneal")
    technician.submit("Record it", {"Hours at 1000 °C": 1, "Hours at 450 °C": 14})
    job_page = technician.page.url
    technician.follow("Bench")
    steps.measure_corrections(technician)
    count = steps.measure_every_emf(technician)
    for _ in range(5):
        technician.go(job_page)
        technician.follow("Record the anneal")
        technician.submit("Record it", {"Hours at 450 °C": 14})
        technician.follow("Measure on the bench")
        count += steps.measure_every_emf(technician)
    assert count == 2 * 9 + 4 + 1
    reading_reports.assert_true_within_its_uncertainty(
        visit.report_of("AuPt-1"), lambda t90_c: couples[1].true_microv(t90_c) / 1000
    )

    visit.begin("Run a comparison", "Start a comparison")
    ports = {visit.label_of("K-2"): "Port 2,", visit.label_of("Pt100-10"): "Port 10,"}
    reference = {"Its port": "Port 3, Simulated thermocouple", "Reference junctions at (°C)": 0}
    technician.submit("Start", reference | ports)
    steps.scan_ends_well(technician)
    reading_reports.assert_true_within_its_uncertainty(
        visit.report_of("K-2"), lambda t90_c: couples[2].true_microv(t90_c) / 1000
    )
    report = visit.report_of("Pt100-10")
    reading_reports.assert_true_within_its_uncertainty(report, reading_reports.at_1_ma("Pt100"))
    assert "it conforms to class A" in pdf.text_of(report)
    visit.assert_nothing_is_spoiled()
