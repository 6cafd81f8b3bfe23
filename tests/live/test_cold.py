"""A long-stem SPRT on the IPTS-68, and a cryostat batch on both scales, to approved reports."""

import subprocess

import numpy as np
import pytest

from tests import published, published68
from tests.helpers.bench import PORTS
from tests.helpers.cryostat import largest_error_mk, on_ipts_68
from tests.live.browser import ROOM, Person
from tests.live.reading_reports import cold_coefficients
from tests.live.seed_bench import PASSWORD
from tests.live.seed_cold import SPEED
from tests.live.server import Server, command, environment
from tests.live.steps import approve, measure_everything, scan_ends_well


def compare(technician, **names):
    technician.follow("Bench")
    technician.follow("Compare with the standard SPRTs")
    entries = {"Standard SPRT": "standard-1", "Second standard": "standard-2"}
    entries |= {"Port of the standard": "Port 15", "Port of the second standard": "Port 16"}
    entries |= {f"{key[3:]} (s/n {name})": f"Port {PORTS[name]}," for key, name in names.items()}
    technician.submit("Start", entries | {"Readings of each": 2, "Give up after (h)": 100})
    scan_ends_well(technician)
    return measure_everything(technician, PORTS)


@pytest.mark.slow
@pytest.mark.longest
def test_the_old_scale_and_the_cryostat(seed, browser, tmp_path):
    simulated = seed("seed_cold", SPEED)
    simulated.type("flaw capsule-4 leaks on")

    with Server(tmp_path) as server:
        technician, signatory = (
            Person(browser, server.url).sign_in(name, PASSWORD)
            for name in ("technician", "signatory")
        )
        assert measure_everything(technician, PORTS) == 1
        technician.go("/jobs/5/")
        technician.sees("Anneal for 4 h at 450 °C", "#next")
        while technician.page.get_by_role("link", name="Record the anneal").count():
            technician.follow("Record the anneal")
            technician.submit("Record the anneal")
            assert measure_everything(technician, PORTS) == 1
            technician.go("/jobs/5/")
        technician.go("/jobs/5/batch/")
        technician.submit("Put it in the batch", {"Batch": "A new"})
        # Zinc between two checks, the check's own TPW, and TPW, tin, TPW.
        assert measure_everything(technician, PORTS) == 7
        assert compare(technician, id_1005="SPRT-1") == 1
        assert compare(technician, **{f"id_100{n}": f"capsule-{n}" for n in range(1, 5)}) == 3
        technician.go("/jobs/4/")
        technician.sees("It has lost its helium", "#next")

        reports = {}
        for number in (1, 2, 3, 5):
            technician.go(f"/jobs/{number}/analyse/")
            technician.submit("Start the analysis", ROOM)
        for number in (1, 2, 3, 5):
            approve(signatory, number, PASSWORD)
        for number in (1, 2, 3, 5):
            signatory.go(f"/jobs/{number}/")
            signatory.sees("is issued", "#next")
            reports[number] = signatory.download("Report of Calibration")
        assert technician.script_errors == signatory.script_errors == []
    assert "Traceback" not in server.everything_printed
    verified = subprocess.run(command("verify"), env=environment(tmp_path), capture_output=True)
    assert (verified.returncode, b"SOFTWARE" in verified.stdout) == (0, False), verified.stdout

    t_k = np.linspace(13.81, 90, 120)
    for number in (1, 2, 3):
        (unit_ohm, named), is_old = cold_coefficients(reports[number]), number != 3
        w = [published68.ratio(named, t) if is_old else published.w_at(named, t) for t in t_k]
        scale, name = "IPTS-68" if is_old else "ITS-90", f"capsule-{number}"
        error_mk = largest_error_mk(name, t_k, unit_ohm * np.array(w), scale)
        print(f"{name}: at most {error_mk:.3f} mK from the truth, on the {scale}")
        assert error_mk < 0.5
    (_, named), true = cold_coefficients(reports[5]), on_ipts_68("SPRT-1")
    for t68_k in (90.188, 173.15, 373.15, 505.1181, 692.73):
        error_mk = (published68.ratio(named, t68_k) - published68.ratio(true, t68_k)) / 3.5e-6
        print(f"SPRT-1: {error_mk:.3f} mK from the truth at {t68_k} K")
        assert abs(error_mk) < 0.2
