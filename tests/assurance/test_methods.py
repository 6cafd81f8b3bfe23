"""Each test from a table, against figures worked out by hand."""

import re
from datetime import timedelta

import pytest

from assurance import parameters, proposals
from assurance.methods.catalogue import METHODS
from instruments import budgets
from instruments.models import BudgetVersion, Furnace, Instrument, ManualBridge, Resistor
from tests.helpers import assurance as checks
from tests.helpers.assurance import cell, enter, figures
from tests.helpers.laboratory import refused
from thermometry.assurance import CALIBRATOR_COMBINATIONS

approx = pytest.approx
# SP 250-81 Table 12, by the section that describes each.
SECTIONS = {1: 5, 2: 3, 3: 7, 4: 7, 5: 2, 6: 4}


@pytest.fixture
def rows(lab):
    voltmeter = Instrument(name="V", driver="hp-3458a", address="GPIB0::2::INSTR")
    made = {
        "furnace": Furnace(name="F", temperature_c=419),
        "bridge": ManualBridge(name="B"),
        "voltmeter": voltmeter,
    }
    for each in made.values():
        each.save()
    return made | {"Sn": cell("Sn"), "Zn": cell("Zn"), "sprt": lab.check_sprt("Ga")}


def test_every_parameter_has_a_method_or_is_a_review():
    listed = parameters.PARAMETERS.values()
    wanted = {f"6.{element}.{n + 1}" for element, count in SECTIONS.items() for n in range(count)}
    assert {each.section for each in listed} == wanted | {"5.2", "6"}
    measured = {key for each in METHODS.values() for key in each.parameters}
    charted = {"stability", "check_sprt", "check_thermocouple"}
    assert {each.key for each in listed if each.example is not None} == measured | charted


def volts(combination):
    parts = {"R1": 0.008179, "R2": 0.004811, "R3": 0.003652, "R4": 0.003124}
    sides = (side.split("|") for side in combination.split("+"))
    return sum(1 / sum(1 / parts[name] for name in side) for side in sides)


CASES = {
    # 1 µg/g of lead is 118.71/207.2 µmol/mol in tin, and half of 0.2 µg/g of copper is 0.187.
    "assay": ("Sn", "element,mass_ppm", [("Pb", 1), ("Cu", "<0.2")], "purity", 0.225, False),
    "realizations": (
        "Zn",
        "resistance_ohm",  # 89.1 µΩ/mK, so 0, 0, 1 and 1 mK
        [[65.5]] * 2 + [[65.5000891]] * 2,
        "repeatability",
        0.577,
        False,
    ),
    "gradient": (
        "furnace",
        "height_cm,temperature_c",
        [(0, 419.001), (5, 419.004), (10, 419.009), (15, 419.002)],
        "gradient",
        8.0,
        True,
    ),
    "stability": (
        "furnace",
        "time_min,temperature_mk",
        [(60 * n, 12 * (-1) ** n) for n in range(16)],
        "set_point",
        12.0,
        False,
    ),
    "contamination": (
        "sprt",
        "date,r_tpw_ohm,w_ga",  # dW/dT is 3.952e-6 per mK there
        [(f"202{n}-01-01", 25.7 + 1e-4 * n, 1.11812 - 1e-6 * n) for n in range(3)],
        "contamination",
        0.506,
        False,
    ),
    "bridge_repeatability": (
        "bridge",
        "time_h,resistance_ohm",
        [(n, 25.5 + 3e-6 * (n == 4)) for n in range(11)],
        "bridge_repeatability",
        3.0,
        True,
    ),
    "ratio_unit": (
        "bridge",
        "elevenths,ratio",
        [(n, n / 11 * (1 + 1e-7)) for n in range(14)],
        "ratio_error",
        0.1,
        False,
    ),
    "two_way": (
        "bridge",
        "numerator,denominator,ratio",
        [("A", "B", 1.00000103), ("B", "A", 0.99999903)],
        "ratio_error",
        0.03,
        True,
    ),
    "three_way": (
        "bridge",
        "numerator,denominator,ratio",  # the loop is 1e-6 open, over √(2.5² + 4² + 10²)
        [("A", "B", 0.4), ("B", "C", 0.25), ("A", "C", 0.1000001)],
        "non_linearity",
        0.0904,
        False,
    ),
    "currents": (
        "bridge",
        "current_ma,voltage_mv,resistance_ohm",
        [(1, 25.1, 25), (2, 49.25, 25)],
        "current",
        -1.5,
        False,
    ),
    "readings": (
        "bridge",
        "resistance_ohm",
        [[25.5 + 1e-6 * n] for n in range(9)],
        "readings",
        2.739,
        False,
    ),
    "voltmeter_gain": (
        "voltmeter",
        "range_v,against,reference_v,voltage_v",
        [(10, "standard", 10, 10.00002), (1, "higher_range", 1, 1.000004)],
        "voltmeter_gain",
        6.0,
        False,
    ),
}


@pytest.mark.parametrize("method", CASES)
def test_a_figure(lab, rows, method):
    name, header, table, key, expected, passed = CASES[method]
    trial = enter(lab, rows[name], method, header, table)
    assert figures(trial)[key] == (approx(expected, rel=2e-3), passed)
    assert len(checks.holds(rows[name])) == (not passed)
    assert lab.client(lab.signatory).get(trial.get_absolute_url()).status_code == 200


def test_a_voltmeter_with_one_bad_reading_fails(lab, rows):
    table = [[each, volts(each)] for each in CALIBRATOR_COMBINATIONS]
    arguments = (lab, rows["voltmeter"], "voltmeter_linearity", "combination,voltage_v", table)
    assert figures(enter(*arguments, noise_microv=0))["voltmeter_linearity"][0] < 1e-4
    table[20][1] += 1e-6
    # At most 1 µV over √31 degrees of freedom, less the little that the fit takes up.
    value, passed = figures(enter(*arguments, noise_microv=0))["voltmeter_linearity"]
    assert (0.16 < value < 0.18, passed) == (True, False)


@pytest.mark.parametrize(
    ("name", "method", "header", "table", "cause"),
    [
        ("Sn", "assay", "element,mass_ppm", [("Pb", 1), ("Pb", 2)], "listed twice"),
        ("Sn", "assay", "element,mass_ppm", [("Xx", 1)], "Xx"),
        (
            "Sn",
            "freeze",
            "time_h,temperature_mk",
            [(n, -n / 99) for n in range(40)],
            "past the end",
        ),
        ("Sn", "immersion", "height_cm,temperature_c", [(0, 419), (1, 419.1)], "not 232 °C"),
        ("Sn", "gradient", "height_cm,temperature_mk", [(0, 1)], "does not apply"),
        ("furnace", "stability", "time_h,temperature_mk", [(0, 1), (9, 2)], "needs 15 h"),
        ("furnace", "stability", "time_h,temperature_mk", [(0, 1), (16, 2)], "a gap of 16 h"),
        ("bridge", "readings", "resistance_ohm", [[25.5]] * 9, "last digits"),
        ("bridge", "readings", "resistance_ohm", [["nan"]] * 9, "row 2"),
        ("sprt", "wetness", "step,resistance_ohm", [("first", 25.7)], "after_5_min"),
    ],
)
def test_bad_readings_are_refused(lab, rows, name, method, header, table, cause):
    with refused(f"(?i){re.escape(cause)}"):
        enter(lab, rows[name], method, header, table)


def test_old_readings_renew_nothing(lab, rows):
    _, header, table, *_ = CASES["bridge_repeatability"]
    enter(lab, rows["bridge"], "bridge_repeatability", header, table, days_ago=100)
    with refused("already recorded"):
        enter(lab, rows["bridge"], "bridge_repeatability", header, table)


def test_a_proposal_goes_into_the_next_version_only(lab):
    tin = cell("Sn")
    before = budgets.applying(tin)[0]
    trial = enter(lab, tin, "assay", *CASES["assay"][1:3])
    url = f"{trial.get_absolute_url()}budgets/"
    assert lab.client(lab.manager).post(url, {"chosen": 0}).status_code == 302
    drafted = BudgetVersion.draft(tin).budget.components
    changed = [each for each in drafted if each not in before.components]
    assert [(each.name, each.standard_size) for each in changed] == [("Chemical impurities", 0.225)]
    assert (len(drafted), budgets.applying(tin)[0]) == (len(before.components), before)


def test_readings_that_show_nothing_propose_no_less_than_is_known(lab):
    def proposed(trial):
        return [each.sizes[1] for each in proposals.of(trial)]

    # Tin has 3.3 mK per atmosphere, and the gauge may be 0.1 kPa out.
    expected_mk = 3.3 * 0.1 / 101.325 / 3**0.5
    assert proposed(checks.pressure(lab, worst_kpa=101.325)) == [approx(expected_mk, rel=0.005)]
    enter(lab, cell("Sn"), "assay", *CASES["assay"][1:3])
    flat = enumerate([400, *(-1e-4 * n for n in range(60)), -400, -450])
    assert proposed(enter(lab, cell("Sn"), "freeze", "time_h,temperature_mk", flat)) == [0.225]
    rows = [("on", 48.6), ("off", 48.5999)]
    job = lab.at_stabilization()
    trial = enter(lab, job, "light_piping", "lights,resistance_ohm", rows, cell=cell("Sn").pk)
    assert (trial.has_failed, proposed(trial)) == (True, [])


def test_a_plateau_that_is_still_rising_is_not_called_impure(lab):
    rising = enumerate([400, *(0.02 * n for n in range(60)), -400, -450])
    with refused("had not settled"):
        enter(lab, cell("Sn"), "freeze", "time_h,temperature_mk", rising)


def test_a_resistors_certificates_go_into_the_register(lab):
    days = [lab.today - timedelta(n) for n in (1461, 0)]
    resistor = Resistor.objects.create(
        name="R", resistance_ohm=100.0, expanded_uncertainty_ppm=0.1, calibrated_on=days[0]
    )
    table = (
        "date,certificate,resistance_ohm",
        [(days[0], "Old", 100.0), (days[1], "New", 100.0002)],
    )
    trial = enter(lab, resistor, "certificates", *table)
    assert figures(trial)["ohm"] == (approx(-2.5, abs=0.01), False)
    proposals.enter_in_register(trial, lab.manager)
    resistor.refresh_from_db()
    stored = (resistor.certificate, resistor.resistance_ohm, resistor.drift_ppm_per_year)
    assert stored == ("New", 100.0002, 0.5)

    technician, url = (
        lab.client(lab.technician),
        f"/assurance/equipment/{resistor.pk}/test/certificates/",
    )
    offered = technician.get(url).context["form"]["table"].value()
    assert technician.post(url, {"table": offered}).status_code == 302
    assert checks.standing(resistor, "ohm").state == "in control"
