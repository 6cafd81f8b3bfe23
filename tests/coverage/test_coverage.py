"""Does the printed U cover the true error? For each method and procedure, over 10,000
calibrations whose errors are drawn from the declared budgets.
"""

from dataclasses import replace
from datetime import timedelta

import pytest

from calibration.models import Service
from calibration.sprt.plan import Plan
from calibration.sprt.workflow import measuring
from instruments import budgets
from instruments.models import Cell, Resistor
from tests import published
from tests.coverage import sprts, trial
from tests.coverage.curves import Comparisons, Thermocouples
from tests.coverage.sprts import Ipts68, Its90, Sprts
from tests.helpers.cryostat import Cold, on_ipts_68, on_its_90
from tests.helpers.laboratory import CAPSULE, LONG_STEM
from tests.helpers.thermocouples import Couples, pt100_ohm
from thermometry.uncertainty import Budget, Component

pytestmark = pytest.mark.slow


def declare(lab, monkeypatch):
    """The budgets that `sprts` draws from, and a resistor that every entry names."""
    for point, (impurities_mk, plateau_mk) in sprts.CELLS_MK.items():
        rows = [
            Component("Impurities", impurities_mk, scope="shared"),
            Component("Plateau", plateau_mk, distribution="rectangular"),
            Component("Depth", sprts.DEPTH_CM, acts_on="immersion", used_in="elementary"),
        ]
        budgets.adopt(Cell.serving(point).get(), Budget(rows), lab.manager)
    system = [
        Component("Noise", sprts.NOISE_PPM, size_in="ppm", acts_on="scatter"),
        Component("Gain", 1e-6, size_in="ppm", acts_on="ratio", scope="shared"),
        Component("Currents", sprts.CURRENT_MA, acts_on="current"),
    ]
    budgets.adopt(None, Budget(system), lab.manager)
    resistor = Resistor.objects.create(
        name="100 Ω",
        resistance_ohm=100,
        expanded_uncertainty_ppm=sprts.RESISTOR_PPM,
        drift_ppm_per_year=sprts.DRIFT_PPM,
        calibrated_on=lab.today - timedelta(365),
    )
    record = measuring.record_point
    monkeypatch.setattr(
        measuring,
        "record_point",
        lambda job, entry, user: record(job, replace(entry, resistor=resistor), user),
    )
    # A conceded miss would only add to U.
    lab.set_limits(hg_extrapolation_mk=100, **{"non_uniqueness_IPTS-68_mk": 0.3})


def at_fixed_points(lab, method):
    service = Service.objects.get(code="33190C")
    service.parameters["budget"] = method
    service.save()
    job = lab.at_calibration(service.code)
    for point in ("In", "Ga"):
        measuring.waive_point(job, point, "Only a check.", lab.technician)
    while point := Plan(job).next_point:
        lab.record(job, point)
    named = {name: published.SPRT_4415[name] for name in ("a4", "b4")}
    scale = Its90(named | {"a8": -1.2e-4, "b8": -7e-6})
    return Sprts(lab.analyse(job).analysis, scale, is_elementary=method == "elementary")


def against_a_standard(lab, code, build, scale):
    cold = Cold(lab)
    return Sprts(lab.analyse(cold.compared(cold.job(code=code, build=build))).analysis, scale)


def thermocouples(lab):
    couples = Couples(lab)
    return Thermocouples(lab.analyse(couples.measure(couples.job())).analysis)


def comparisons(lab):
    couples, set_points_c = Couples(lab), (0, 40, 80, 120, 160, 200, 240)
    couples.reference.expanded_uncertainty_mk = Comparisons.REFERENCE_MK
    couples.reference.save()
    rows = [(t90_c, pt100_ohm(t90_c)) for t90_c in set_points_c]
    return Comparisons(
        lab.analyse(couples.upload(couples.for_comparison(set_points_c), rows)).analysis
    )


def without_impurities(inputs):
    for cell in inputs["cells"].values():
        cell["uncertainty"]["components"].pop(0)


def without_the_standard(inputs):
    for visit in (each for each in inputs["observations"] if each["kind"] == "cold"):
        for figures in visit["standard"]["scales"].values():
            figures["expanded_mk"] = 0.0


def without_the_largest_column(inputs):
    for row in inputs["service"]["parameters"]["budget_mk"]:
        row[max((1, 3, 4, 5, 6), key=row.__getitem__)] = 0.0


def without_the_reference(inputs):
    for visit in inputs["observations"]:
        visit["reference"]["expanded_mk"] = 0.0


COLD_POINTS = ("O2", "O2TP", "Ne", "20K", "17K", "eH2")
# Each: its laboratory, how many analyses, and how to leave its largest component out.
CASES = {
    "tabulated": (lambda lab: at_fixed_points(lab, "tabulated"), 250, without_impurities),
    "elementary": (lambda lab: at_fixed_points(lab, "elementary"), 200, without_impurities),
    "IPTS-68 to the oxygen point": (
        lambda lab: against_a_standard(
            lab, "68-1.2", LONG_STEM, Ipts68(on_ipts_68("capsule-1"), ("O2",))
        ),
        200,
        without_impurities,
    ),
    "IPTS-68 in the cryostat": (
        lambda lab: against_a_standard(
            lab, "68-2.3", CAPSULE, Ipts68(on_ipts_68("capsule-1"), COLD_POINTS)
        ),
        100,
        without_the_standard,
    ),
    "ITS-90 in the cryostat": (
        lambda lab: against_a_standard(lab, "CRYO-eH2", CAPSULE, Its90(on_its_90("capsule-1"))),
        100,
        without_the_standard,
    ),
    "thermocouple": (thermocouples, 400, without_the_largest_column),
    "comparison": (comparisons, 500, without_the_reference),
}


@pytest.mark.parametrize("name", CASES)
def test_the_printed_uncertainty_covers_the_error(lab, monkeypatch, name):
    make, runs, leave_out = CASES[name]
    declare(lab, monkeypatch)
    laboratory = make(lab)

    shares = trial.count(laboratory, runs)
    print(name, shares)
    assert shares.least >= 94
    assert max(shares.points) <= 99.5

    monkeypatch.delenv("COVERAGE_RUNS", raising=False)
    if isinstance(laboratory, Sprts):  # one so restless that its instability is the largest term
        with monkeypatch.context() as restless:
            restless.setattr(laboratory, "step_mk", 0.2)
            assert trial.count(laboratory, 50).least >= 94

    leave_out(laboratory.template)
    assert trial.count(laboratory, 25).least < 94
