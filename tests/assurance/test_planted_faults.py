"""Faults of known size in the simulated laboratory, found through the real drivers."""

from datetime import timedelta

import pytest

from accounts.models import Laboratory
from assurance import charting, control_charts, guided_tests
from assurance.models import ChartMark, Sitting
from assurance.subjects import Subject
from calibration.sprt import bench_steps
from instruments.models import CheckSprt
from tests.helpers.assurance import cell, enter, figures, holds, standing
from tests.helpers.bench import Rig
from tests.helpers.laboratory import refused

pytestmark = pytest.mark.slow

approx = pytest.approx


@pytest.fixture
def rig(lab, bench, clock):
    """Its time is the simulated world's, which each command moves on by `rig.step_s`."""
    Laboratory.objects.update(is_demonstration=True)
    rig, start = Rig(lab, bench), clock.reading()
    rig.change(sets=1, oil_bath=None)
    rig.step_s, rig.world.speed = 0.1, 1e9
    rig.world.catch_up = lambda: rig.world.advance(rig.step_s)
    clock.reading = lambda: start + timedelta(seconds=rig.world.now_s)
    rig.check = CheckSprt.objects.create(name="Check", point="Ga", r_tpw_ohm=25.48)
    rig.hot = CheckSprt.objects.create(name="Hot check", point="Zn", r_tpw_ohm=25.48)
    rig.bridge = bench.wires["f900"].device
    return rig


def sit(rig, row, method, *, port=8, hours=None, **options):
    subject, user = Subject.of(row), rig.lab.technician
    sitting = Sitting(**subject.field, method=method, options=options, bench=rig.bench, port=port)
    sitting.hours, sitting.thermometer = hours, None if subject.kind == "sprt" else rig.hot
    guided_tests.begin(sitting, user)
    for number in range(len(guided_tests.steps_of(sitting))):
        run = rig.work(guided_tests.measure(sitting, number, user))
        assert run.state == "done", run.message
    sitting.refresh_from_db()
    return sitting


def found(rig, row, method, **options):
    sitting = sit(rig, row, method, **options)
    assert sitting.trial, sitting.message
    return figures(sitting.trial)


@pytest.mark.parametrize(("impurity_mk", "is_pure"), [(0.5, False), (0.02, True)])
def test_an_impure_cell(rig, impurity_mk, is_pure):
    zinc = rig.world.cells["Zn"]
    zinc.plateau_h, zinc.impurity_mk, rig.step_s = 18, impurity_mk, 90
    rig.change(readings=3)
    result = found(rig, cell("Zn"), "freeze", hours=20)
    assert result["purity"] == (approx(impurity_mk, rel=0.08, abs=0.02), is_pure)
    assert result["duration"] == (approx(18, abs=0.5), True)
    assert len(holds(cell("Zn"))) == (not is_pure)


@pytest.mark.parametrize("stem_mk_per_cm", [0.05, 0])
def test_stem_conduction(rig, stem_mk_per_cm):
    rig.world.cells["Zn"].stem_mk_per_cm = stem_mk_per_cm
    value_mk, passed = found(rig, cell("Zn"), "immersion")["profile"]
    assert (abs(value_mk), passed) == (approx(3 * stem_mk_per_cm, abs=0.02), not stem_mk_per_cm)


def test_a_wet_thermometer_is_rejected_and_a_dry_one_is_not(rig):
    dry, wet = rig.job("SPRT-1"), rig.job("SPRT-2")
    rig.world.thermometers["SPRT-2"].wet = True
    assert found(rig, dry, "wetness", port=1)["wetness"][1]

    sitting = sit(rig, wet, "wetness", port=2)
    wet.refresh_from_db()
    assert ("rejects the thermometer" in sitting.message, wet.outcome) == (True, "")
    guided_tests.conclude(sitting, rig.lab.technician)
    fall, _, dry_ice = (float(text.split()[0]) for _, text in sitting.trial.outcome["details"])
    # The simulated water takes 2 mK off, and 0.15 mK (15 µΩ) more after the higher current.
    assert (fall, dry_ice) == (approx(15.3, abs=1.5), approx(2.15, abs=0.02))
    assert len(sitting.trial.outcome["rejection"].split(", and ")) == 3
    for job, outcome in ((dry, ""), (wet, "rejected")):
        job.refresh_from_db()
        assert job.outcome == outcome


@pytest.mark.parametrize(("bow", "scale_error"), [(4e-7, 3e-7), (0, 0)])
def test_a_non_linear_bridge(rig, bow, scale_error):
    rig.bridge.bow, rig.bridge.scale_error = bow, scale_error
    rig.change(readings=3)
    trial = sit(rig, rig.bench.bridge, "calibrator").trial
    assert trial.outcome["facts"]["bow"] == approx(bow, abs=2e-8)
    assert figures(trial)["ratio_error"] == (approx(1e6 * scale_error, abs=0.02), not bow)
    assert figures(trial)["non_linearity"][1] == (not bow)
    if bow:
        rig.job()
        with refused("f900 is on hold"):
            rig.start()


def test_quadrature_light_and_self_heating(rig):
    tin = cell("Sn").pk
    assert found(rig, rig.bench.bridge, "quadrature", cell=tin)["quadrature"][1]
    assert found(rig, rig.hot, "light_piping", cell=tin)["light_piping"][1]
    assert found(rig, rig.hot, "self_heating", cell=tin)["self_heating"][1]
    rig.bridge.quadrature, rig.world.cells["Sn"].light_mk = 1e-7, 0.08
    # 1e-7 of 100 Ω, where this thermometer has 0.0946 Ω/K.
    result = found(rig, rig.bench.bridge, "quadrature", cell=tin)
    assert result["quadrature"] == (approx(0.106, abs=0.015), False)
    result = found(rig, rig.hot, "light_piping", cell=tin)
    assert result["light_piping"] == (approx(0.08, abs=0.015), False)


@pytest.mark.parametrize("ppm_per_year", [0.9, 0])
def test_a_drifting_resistor(rig, ppm_per_year):
    """It is certified once a year at its true value, and the register allows for no drift."""
    rig.world.resistor_ppm_per_year, resistor, rows = ppm_per_year, rig.resistors[2], []
    for year in range(4):
        rig.world.advance(365 * 86400)
        day = rig.lab.today + timedelta(365 * (year + 1))
        rows.append((day, f"C{year}", round(rig.world.reference_ohm([100]), 7)))
    resistor.calibrated_on, _, resistor.resistance_ohm = rows[-1]
    resistor.drift_ppm_per_year = 0
    resistor.save()
    trial = enter(rig.lab, resistor, "certificates", "date,certificate,resistance_ohm", rows)
    assert trial.outcome["facts"]["drift_ppm_per_year"] == approx(ppm_per_year, abs=0.01)
    assert figures(trial)["ohm"] == (approx(-ppm_per_year, abs=0.01), not ppm_per_year)


def test_a_bumped_check_sprt(rig):
    def calibrate():
        job = rig.job(f"SPRT-{len(control_charts.charts_of(rig.check).w.dots) + 1}")
        rig.measure()
        job.refresh_from_db()
        rig.lab.batched(job)
        while bench_steps.due():
            assert rig.measure().state == "done"
            rig.lab.work(job, render=False)
        charting.catch_up()

    rig.change(readings=3)
    calibrate()
    calibrate()
    assert (standing(rig.check, "stability").state, holds(rig.check)) == ("in control", [])
    rig.world.thermometers["check"].strain_mk += 1.5
    calibrate()
    assert standing(rig.check, "stability").last.value == approx(1.5, abs=0.02)
    assert any("Stability: 1.5" in each for each in holds(rig.check))

    before = control_charts.charts_of(rig.check)
    bump = ChartMark(check_sprt=rig.check, kind="bump", point=before.w.dots[1].point, reason="Fell")
    charting.mark(bump, rig.lab.manager)
    after = control_charts.charts_of(rig.check).r_tpw
    assert [len(each.dots) for each in after.segments] == [2, 1]
    # 0, 0 and 1.5 mK have a standard deviation of 0.866 mK.
    assert (before.r_tpw.pooled_mk, after.pooled_mk) == (
        approx(0.866, abs=0.02),
        approx(0, abs=0.02),
    )
    assert standing(rig.check, "stability").state == "in control"
    assert holds(rig.check)


def test_no_thermometer_is_sent_somewhere_too_hot(rig):
    for row, cause in ((rig.job(code="33270C"), "only up to In"), (rig.check, "only up to Ga")):
        with refused(cause):
            sit(rig, row, "self_heating", cell=cell("Sn").pk)


def test_a_simulated_test_vouches_for_nothing_in_a_real_laboratory(rig):
    Laboratory.objects.update(is_demonstration=False)
    trial = sit(rig, rig.hot, "light_piping", cell=cell("Sn").pk).trial
    assert (trial.simulated, trial.counts) == (True, False)
    assert standing(rig.hot, "light_piping").state == "not checked yet"
