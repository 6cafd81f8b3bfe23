"""An Au/Pt thermocouple at the fixed points, and a mixed comparison, to approved certificates."""

import json
import re
import subprocess
import sys

import numpy as np

from tests import pdf, published
from tests.live.browser import ROOM, Person
from tests.live.seed_bench import PASSWORD
from tests.live.seed_couples import SPEED
from tests.live.server import Server, command, environment
from tests.live.steps import approve, scan_ends_well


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
    technician.follow("Measure the channel corrections")
    technician.submit("Measure them")
    scan_ends_well(technician)
    count = 0
    for hot in ({"Hours at 1000 °C": 1}, *[{}] * 5):
        technician.go("/jobs/4/")
        technician.follow("Record the anneal")
        technician.submit("Record it", {"Hours at 450 °C": 14} | hot)
        technician.follow("Measure on the bench")
        while (rows := technician.page.locator("#emf-steps tr:has(form)")).count():
            port = 3 if "Check" in rows.first.inner_text() else 1
            rows.first.get_by_role("combobox").select_option(label=f"Port {port}")
            with technician.page.expect_navigation():
                rows.first.get_by_role("button").click()
            scan_ends_well(technician)
            count += 1
            assert count < 30
    technician.photograph()
    assert count == 2 * 9 + 4 + 1


def approved(technician, signatory, number):
    """The table's temperatures and readings, and each temperature with its U, as printed."""
    technician.go(f"/jobs/{number}/analyse/")
    technician.submit("Start the analysis", ROOM)
    approve(signatory, number, PASSWORD)
    signatory.sees("is issued", "#next")
    report = signatory.download("Report of Calibration")
    assert all("SIMULATED DATA" in page for page in pdf.pages_of(report))
    text = pdf.text_of(report).replace("−", "-")
    results = text.partition("Residual")[2].partition("The error is")[0]
    points = re.findall(r"(-?\d+\.\d+) -?\d+\.\d+ -?\d+\.\d+ (\d\.\d+) ", results)
    table = {t90_c: value for t90_c, (value, _) in pdf.table_in(report, decimals=3).items()}
    return text, table, np.array(points, dtype=float).T


def assert_true_within_its_uncertainty(name, table, stated, truth):
    t90_c, printed = np.array(sorted(table.items())).T
    true = np.array([truth(each) for each in t90_c])
    errors_c = abs(printed - true) / np.gradient(true, t90_c)
    print(f"{name}: {1000 * errors_c.max():.1f} mK from the truth; least U {stated[1].min():g} °C")
    assert (errors_c < np.interp(t90_c, *stated)).all()


def test_thermocouples_and_a_comparison(migrated, browser, bench, tmp_path):
    migrated(tmp_path / "data")
    seed = [sys.executable, "-m", "tests.live.seed_couples", json.dumps(bench.instruments())]
    env = environment(tmp_path) | {"DJANGO_SETTINGS_MODULE": "triplepoint.settings"}
    subprocess.run(seed, env=env, cwd=published.ROOT, check=True)
    world = bench.world
    world.speed, world.furnaces["comparison bath"].drift_c_per_min = SPEED, 0.0003

    with Server(tmp_path) as server:
        technician, signatory, manager = (
            Person(browser, server.url).sign_in(name, PASSWORD)
            for name in ("technician", "signatory", "quality_manager")
        )
        log_in_the_thermocouple(technician)
        through_the_fixed_points(technician)
        _, table, stated = approved(technician, signatory, 4)
        assert (len(table), len(stated[0])) == (1001, 6)
        assert_true_within_its_uncertainty(
            "Au/Pt", table, stated, lambda t: world.couples[1].true_microv(t) / 1000
        )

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

        def at_1_ma(name):
            thermometer = world.thermometers[name]

            def resistance_ohm(t90_c):
                thermometer.temperature_k = t90_c + 273.15
                return thermometer.resistance_ohm(1.0, 0.1 / 0.0255)

            return resistance_ohm

        truths = {"Pt100": at_1_ma("Pt100"), "K": lambda t: world.couples[2].true_microv(t) / 1000}
        for number, (name, truth) in enumerate((truths | {"SPRT": at_1_ma("SPRT-1")}).items(), 1):
            text, table, stated = approved(technician, signatory, number)
            assert (len(table), len(stated[0])) == (61, 4)
            assert_true_within_its_uncertainty(name, table, stated, truth)
            assert ("it conforms to class A" in text) == (name == "Pt100")
        assert technician.script_errors == signatory.script_errors == []
    assert "Traceback" not in server.output
    assert subprocess.run(command("verify"), env=environment(tmp_path)).returncode == 0
