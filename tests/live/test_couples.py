"""An Au/Pt thermocouple at the fixed points, and a mixed comparison, to approved certificates."""

import subprocess

import pytest

from tests import pdf
from tests.live.browser import ROOM, Person
from tests.live.reading_reports import assert_true_within_its_uncertainty, at_1_ma
from tests.live.seed_bench import PASSWORD
from tests.live.seed_couples import SPEED
from tests.live.server import Server, command, environment
from tests.live.simulator import truth
from tests.live.steps import approve, measure_corrections, measure_every_emf, scan_ends_well

pytestmark = pytest.mark.slow


def log_in_the_thermocouple(technician):
    identity = {"Manufacturer": "Maker", "Model": "G-1", "Serial number": "AuPt"}
    technician.follow("Enter a purchase order")
    order = {"Customer": "Test Customer", "Purchase order number": "PO-77", "Service": "TC-AUPT"}
    technician.submit(
        "Enter the order",
        identity | order | {"Technical contact": "Desk", "Shipping method": "Courier"},
    )
    technician.follow("Log in the thermometer")
    built = {"Type": "thermocouple", "Thermocouple type": "Au/Pt", "Sheath": "fused silica"}
    seen = {
        "Sheath diameter (mm)": 7,
        "Condition on arrival": "Sound.",
        "Fit for calibration": True,
    }
    technician.submit("Log it in", built | seen)
    technician.sees("Anneal it for 1 h at 1000 °C", "#next")


def through_the_fixed_points(technician):
    technician.follow("Bench")
    measure_corrections(technician)
    count = 0
    for hot in ({"Hours at 1000 °C": 1}, *[{}] * 5):
        technician.go("/jobs/4/")
        technician.follow("Record the anneal")
        technician.submit("Record it", {"Hours at 450 °C": 14} | hot)
        technician.follow("Measure on the bench")
        count += measure_every_emf(technician)
    technician.photograph()
    assert count == 2 * 9 + 4 + 1


def approved(technician, signatory, number):
    technician.go(f"/jobs/{number}/analyse/")
    technician.submit("Start the analysis", ROOM)
    approve(signatory, number, PASSWORD)
    signatory.sees("is issued", "#next")
    return signatory.download("Report of Calibration")


def test_thermocouples_and_a_comparison(seed, browser, tmp_path):
    simulated = seed("seed_couples", SPEED)
    simulated.type('creep "comparison bath" 0.0003')
    world = truth()

    with Server(tmp_path) as server:
        technician, signatory, manager = (
            Person(browser, server.url).sign_in(name, PASSWORD)
            for name in ("technician", "signatory", "quality_manager")
        )
        log_in_the_thermocouple(technician)
        through_the_fixed_points(technician)
        report = approved(technician, signatory, 4)
        sizes = assert_true_within_its_uncertainty(
            report, lambda t: world.couples[1].true_microv(t) / 1000
        )
        assert sizes == (1001, 6)

        # The thermocouple that has just been calibrated is the comparison's reference.
        manager.go("/jobs/4/")
        manager.follow("Use it as a reference")
        manager.submit("Save", {"Largest drift since (mK)": 1})
        technician.follow("Bench")
        technician.follow("Start a comparison")
        ports = {
            "1001 (s/n Pt100)": "Port 10",
            "1002 (s/n K)": "Port 2",
            "1003 (s/n SPRT-1)": "Port 1,",
        }
        standards = {
            "Reference thermometer": "1004",
            "Its port": "Port 1, Emf",
            "Readings of each": 2,
            "Reference junctions at (°C)": 0,
        }
        technician.submit("Start", standards | ports | {"Give up after (h)": 100})
        scan_ends_well(technician)

        truths = {"Pt100": at_1_ma("Pt100"), "K": lambda t: world.couples[2].true_microv(t) / 1000}
        truths["SPRT"] = at_1_ma("SPRT-1")
        for number, (name, true_reading) in enumerate(truths.items(), 1):
            report = approved(technician, signatory, number)
            assert assert_true_within_its_uncertainty(report, true_reading) == (61, 4)
            assert ("it conforms to class A" in pdf.text_of(report)) == (name == "Pt100")
        assert technician.script_errors == signatory.script_errors == []
    assert "Traceback" not in server.everything_printed
    verified = subprocess.run(command("verify"), env=environment(tmp_path), capture_output=True)
    assert (verified.returncode, b"SOFTWARE" in verified.stdout) == (0, False), verified.stdout
