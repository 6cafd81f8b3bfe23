"""A job's own uncertainty: from its records to its report, its figures and Monte Carlo."""

import csv
import json
import math
import re
import statistics
from dataclasses import replace

import pytest
from django.urls import reverse
from django.utils.html import strip_tags
from scipy import stats

from background import queue
from background.models import Task
from calibration.models import MonteCarloRun
from calibration.sprt.plan import Plan
from calibration.sprt.uncertainty_study import Study
from calibration.sprt.workflow import measuring, stabilization
from calibration.sprt.workflow.entries import Entry
from calibration.workflow import analysis, logout
from instruments import budgets
from instruments.models import Cell, ManualBridge, Resistor
from reports import verification
from reports.layout import exports
from tests import pdf, published
from tests.dcc import Dcc
from tests.helpers.bench import Rig
from tests.helpers.laboratory import content_of, refused
from thermometry.sprt import Reading
from thermometry.uncertainty import Budget, Component, Coverage, evaluation
from thermometry.uncertainty.published import SYSTEM_BUDGET

MK_PER_W = {"Ga": 253.0e3, "Sn": 269.3e3, "Zn": 286.1e3}  # dt/dW of SP 250-81 Appendix A


def adopt(lab, point, *components, **coverage):
    budget = Budget(components, Coverage(**coverage or {"factor": 2.0}))
    budgets.adopt(point and Cell.serving(point).get(), budget, lab.manager)


def adopt_system(lab, *components):
    """With next to nothing for the quantities that must have a component."""
    least = [Component(name, 1e-15, acts_on=name) for name in ("ratio", "current", "scatter")]
    adopt(lab, None, *components, *least)


def text_of(lab, name, *arguments, **query):
    page = lab.client(lab.technician).get(reverse(name, args=arguments), query).text
    return " ".join(strip_tags(page.replace("<", " <")).split())


def papers_job(lab):
    """Table 1 of Gaiță and Iliescu, as budgets, equipment and typed results."""
    rows = csv.DictReader((published.EXAMPLES / "gaita-iliescu-inputs.csv").open())
    given = {(row["measurement"], row["quantity"]): float(row["estimate"]) for row in rows}
    for point, depth_cm, first_mk, second_mk in (
        ("Zn", 19.5, 0.7, 0.2),
        ("Sn", 19.2, 0.5, 0.2),
        ("TPW", 18.7, 0.1, 0.05),
    ):
        Cell.objects.filter(point=point).update(immersion_cm=depth_cm)
        # A typed result has no scatter, so the paper's goes in as what it does to the temperature.
        scatter = (
            {"Zn": 15e-7, "Sn": 13e-7, "TPW": 3e-7}[point] * math.hypot(1.999396, 1) / 0.999396
        )
        adopt(
            lab,
            point,
            Component("C1", first_mk),
            Component("C2", second_mk),
            Component("Scatter", scatter / 2.552535 * MK_PER_W.get(point, 250.72e3)),
            Component("Depth", 0.3, acts_on="immersion"),
            Component("Head", 6e-4, acts_on="head_coefficient", scope="shared"),
            Component("Pressure", 0.1, acts_on="pressure"),
        )
    negligible = Component("Scatter", 1e-12, acts_on="scatter")
    adopt(lab, None, negligible, *SYSTEM_BUDGET.components[1:])
    resistor = Resistor.objects.create(
        name="Rs",
        resistance_ohm=9.999947,
        expanded_uncertainty_ppm=0.6,
        coefficient_ppm_per_k=16.36,
    )

    def entry(name):
        point = name.split()[0]
        readings = [
            Reading(point, given[name, f"bridge_ratio_{n}"] * 9.999947, current_ma)
            for n, current_ma in ((1, 1.0), (2, 1.414))
        ]
        return Entry(readings, Cell.serving(point).get(), False, lab.today, resistor)

    lab.choose_method("33290C", "elementary")
    job = lab.at_stabilization("33290C", waive_annealing=True)
    stabilization.record_water_point(job, entry("TPW after Zn"), lab.technician)
    lab.batched(job)
    for name in ("Zn", "TPW after Zn", "Sn", "TPW after Sn"):
        measuring.record_point(job, entry(name), lab.technician)
    for point in ("In", "Ga"):
        measuring.waive_point(job, point, "Not in the paper.", lab.technician)
    return lab.analyse(job)


@pytest.mark.reads_pdf
def test_the_papers_laboratory_gets_the_papers_uncertainty(lab):
    job = papers_job(lab)
    study = Study(job.analysis, 0.0)
    apart = study.correlations([505.078, 692.677])["rows"]
    for (point, u_w, u_apart), (_, sizes_mk) in zip(
        (("Sn", 2.707e-6, 3.350e-6), ("Zn", 3.449e-6, 4.270e-6)), apart, strict=True
    ):
        assert study.linear.standard_uncertainty(point) == pytest.approx(u_w, abs=1e-9)
        assert sizes_mk[:2] == pytest.approx(
            [u_w * MK_PER_W[point], u_apart * MK_PER_W[point]], rel=1e-3
        )
    for fitted in job.analysis.coefficient_sets:
        values = Study(job.analysis, fitted.current_ma).linear.values
        # To its ninth digit: the paper corrects along a tangent, and the analysis along Wr.
        assert values["R(TPW)"] == pytest.approx(fitted.r_tpw_ohm, abs=5e-8)
        assert {n: values[n] for n in ("a8", "b8")} == pytest.approx(fitted.coefficients, abs=1e-9)

    report = lab.issue(job)
    text = pdf.text_of(pdf.read(report))
    assert re.search(r"Tin freezing point [^A-Z]* 1\.5 Zinc freezing point [^A-Z]* 2\.0 ", text)
    assert "this calibration's own elementary inputs" in text
    assert "Zn cell, version 1;" in text
    zero_power, _ = json.loads(pdf.read(report.exports.get(kind="json")))["covariances"]
    assert zero_power["of"] == ["Zn", "Sn", "a8", "b8"]
    assert math.sqrt(zero_power["matrix"][0][0]) == pytest.approx(3.449e-6, abs=1e-9)
    found = verification.verify()
    assert (found.altered, found.software_differences) == ([], [])

    assert "Zn: u = 0.99 mK" in text_of(lab, "uncertainty", job.pk, "points")
    assert "Zn: C1 0.70 50.3 %" in text_of(lab, "uncertainty", job.pk, "points")
    assert "1 Zn: C1" in text_of(lab, "uncertainty", job.pk, "range")
    tripled = {"input": "Zn: C1", "factor": 3, "t90_c": 419.527}
    # √(0.987² + 8 × 0.7²)
    assert "As it is 0.700 0.987 Times 3 2.100 2.212" in text_of(
        lab, "uncertainty", job.pk, "what-if", **tripled
    )
    assert "less than or equal to 500" in text_of(lab, "uncertainty", job.pk, "what-if", t90_c=600)


def test_monte_carlo_is_a_task_that_repeats(lab):
    job, client = papers_job(lab), lab.client(lab.manager)
    url = reverse("start_monte_carlo", args=[job.pk])
    typed = {"draws": 200_000, "seed": 5, "percent": 95, "digits": 1}
    assert "less than or equal" in client.post(url, typed | {"draws": 10**9}).text
    for _ in range(2):
        assert "0 of 200000 draws" in client.post(url, typed, follow=True).text
        assert "under way" in client.post(url, typed).text
        queue.run(Task.objects.get(name="calibration.monte_carlo", state="waiting").pk)
    second, first = MonteCarloRun.objects.all()
    assert first.results == second.results
    assert first.results[0]["u_mk"] == pytest.approx(3.449e-6 * MK_PER_W["Zn"], rel=0.01)
    assert all(row["holds"] for row in first.results)
    assert "✓ Holds" in text_of(lab, "uncertainty", job.pk, "monte-carlo")
    assert client.get(reverse("monte_carlo_progress", args=[first.pk]))["HX-Refresh"] == "true"


@pytest.mark.parametrize(("scope", "correlation"), [("shared", 1), ("measurement", 0)])
def test_a_shared_component_correlates_the_points(lab, scope, correlation):
    for point in ("Zn", "Sn", "In", "Ga"):
        adopt(lab, point, Component("Table only", 5, used_in="tabulated"))
    adopt(lab, "TPW", Component("Isotopes", 0.1, scope=scope))
    adopt(lab, None, Component("Gain", 5, size_in="ppm", acts_on="ratio", scope="shared"))
    study = Study(lab.analysed().analysis, 0.0)
    zinc, *_ = study.covariance(["Zn", "Sn"])
    # A shared gain cancels in W, and 0.1 mK at the water point is 0.39885 ppm of it.
    assert zinc["u"] == pytest.approx(2.5686 * 0.39885e-6, rel=1e-4, abs=0)
    assert zinc["correlations"] == pytest.approx([1, correlation], abs=1e-6)


def test_a_bench_supplies_its_own_scatter_and_bath(lab, bench):
    rig = Rig(lab, bench)
    adopt_system(
        lab,
        Component("Only if typed", 50, size_in="ppm", acts_on="scatter"),
        Component("Bath", 0.01, acts_on="bath_temperature"),
    )
    lab.choose_method("33260C", "elementary")
    job = rig.job()
    rig.measure_all()
    job.refresh_from_db()
    lab.batched(job)
    rig.measure_all()
    job.refresh_from_db()
    lab.analyse(job)
    gallium = Plan(job).run[0].run.readings.filter(counted=True, current_ma=1.0)
    values = [each.resistance_ohm for each in gallium]
    by_set = [statistics.fmean(values[n : n + 9]) for n in range(0, 36, 9)]
    scatter_ohm = max(statistics.stdev(values) / 6, statistics.stdev(by_set) / 2)
    study = Study(job.analysis, 1.0)
    variances = {names[0]: v for names, v in study.linear.variances("GaTP").items()}
    r_tpw_ohm = job.analysis.coefficient_sets[1].r_tpw_ohm
    assert math.sqrt(variances["GaTP: scatter at 1 mA"]) == pytest.approx(
        scatter_ohm / r_tpw_ohm, rel=1e-3, abs=0
    )
    assert math.sqrt(variances["GaTP: Bath"]) == pytest.approx(
        1.1181 * 2e-6 * 0.01, rel=1e-3, abs=0
    )
    assert variances["100 Ω: certified value"] < 1e-24
    assert not any("typed" in name for name in variances)
    assert study.model_inputs.pairs[0][0].estimates["bath_temperature_1"] == pytest.approx(
        273.15 + statistics.fmean(each.oil_bath_c for each in gallium), abs=1e-9
    )


def test_the_elementary_budget_is_not_used_on_missing_or_example_inputs(lab):
    lab.choose_method("33260C", "elementary")
    job = lab.measure_rest(lab.at_calibration("33260C"))
    with refused("names its reference resistor"):
        analysis.request_analysis(job, lab.technician)
    resistor = Resistor.objects.create(name="R", resistance_ohm=100, expanded_uncertainty_ppm=1)
    job = lab.at_calibration("33260C")
    for point in ("Ga", "TPW"):
        measuring.record_point(job, replace(lab.entry(point), resistor=resistor), lab.technician)
    lab.analyse(job)
    with refused("published example") as caught:
        logout.expect_approvable(job)
    assert [each.label for each in caught.value.links] == ["the measuring system's budget"]
    adopt(lab, None, Component("Linearity", 1e-7, acts_on="ratio"))
    with refused("no component for the current; and .* for the scatter"):
        analysis.request_analysis(job, lab.technician)


def typed_job(lab, *entries):
    """Each entry is a point and what it differs in."""
    lab.choose_method("33260C", "elementary")
    usual, _ = Resistor.objects.get_or_create(
        name="R", resistance_ohm=100, expanded_uncertainty_ppm=0
    )
    job = lab.at_calibration("33260C")
    for point, fields in entries or (("Ga", {}), ("TPW", {})):
        entry = lab.entry(point, currents_ma=fields.pop("currents_ma", (1.0, 2.0)))
        measuring.record_point(job, replace(entry, **{"resistor": usual} | fields), lab.technician)
    return job


@pytest.fixture
def exact_cells(lab):
    for point in ("Ga", "TPW"):
        adopt(lab, point, Component("Nothing much", 1e-9))


def expanded_mk(lab, job, point="GaTP"):
    return lab.analyse(job).analysis.results["fixed_points_mk"][point]


def test_scatter_is_amplified_by_the_extrapolation(lab, exact_cells):
    adopt_system(lab, Component("Noise", 0.2, size_in="ppm", acts_on="scatter"))
    # R0 = (4 R1 − R2)/3, at gallium and at the water point.
    u_w = 1.1181 * 0.2e-6 * math.sqrt(2 * 17 / 9)
    assert expanded_mk(lab, typed_job(lab)) == pytest.approx(2 * u_w * MK_PER_W["Ga"], rel=1e-3)


def test_two_bridges_do_not_share_a_gain(lab, exact_cells):
    adopt_system(lab, Component("Gain", 5, size_in="ppm", acts_on="ratio", scope="shared"))
    one, other = (ManualBridge.objects.create(name=name) for name in "AB")
    assert (
        expanded_mk(lab, typed_job(lab, ("Ga", {"bridge": one}), ("TPW", {"bridge": one}))) < 1e-3
    )
    job = typed_job(lab, ("Ga", {"bridge": one}), ("TPW", {"bridge": other}))
    assert expanded_mk(lab, job) == pytest.approx(
        2 * 1.1181 * 5e-6 * 2**0.5 * MK_PER_W["Ga"], rel=1e-3
    )


def test_r_tpw_has_the_uncertainty_of_the_last_water_point(lab, exact_cells):
    adopt_system(lab)
    poor = Resistor.objects.create(name="Poor", resistance_ohm=100, expanded_uncertainty_ppm=100)
    job = typed_job(lab, ("Ga", {}), ("TPW", {}), ("TPW", {"resistor": poor}))
    assert expanded_mk(lab, job, "TPW") == pytest.approx(100e-6 * 250.72e3, rel=1e-3)


def test_what_would_be_left_out_is_refused(lab):
    adopt_system(lab)
    job = typed_job(lab, ("Ga", {"currents_ma": (1.0,)}), ("TPW", {"currents_ma": (1.0,)}))
    adopt(lab, "Ga", Component("All", 5, used_in="tabulated"))
    with refused("GaTP cell is all for the tabulated method; and .* read at two currents"):
        analysis.request_analysis(job, lab.technician)


def test_a_component_common_to_two_cells(lab):
    adopt(lab, "Zn", Component("Reference", 1.0, scope="common"))
    adopt(lab, "Sn", Component("Reference", 0.5, scope="common"), Component("Own", 0.5))
    adopt(lab, "TPW", Component("Table only", 1, used_in="tabulated"))
    adopt_system(lab)
    zinc, _ = Study(lab.analysed().analysis, 0.0).covariance(["Zn", "Sn"])
    assert zinc["u"] * MK_PER_W["Zn"] == pytest.approx(1.0, rel=1e-3)
    assert zinc["correlations"] == pytest.approx([1, 0.5**0.5], abs=1e-6)


def test_a_study_of_nothing(lab):
    for point in ("Ga", "TPW"):
        adopt(lab, point, Component("Table only", 1, used_in="tabulated"))
    adopt_system(lab)
    job = lab.analysed("33260C")
    assert "No input contributes" in text_of(lab, "uncertainty", job.pk, "what-if")
    assert "all for the tabulated method" in text_of(lab, "uncertainty", job.pk, "points")


@pytest.mark.reads_pdf
def test_coverage_by_probability_reaches_the_report(lab):
    adopt(lab, "Zn", Component("Repeats", 0.3, degrees_of_freedom=4), probability=0.95)
    adopt(lab, "Sn", Component("Repeats", 0.1))
    adopt(lab, "TPW", Component("Nothing much", 1e-9))
    job = lab.analysed()
    content = content_of(job)
    at_points = {
        each["name"].split()[0]: (each["expanded_mk"], each["k"]) for each in content["points"]
    }
    assert (at_points["Zinc"], at_points["Tin"]) == (("0.83", "2.78"), ("0.20", "2"))
    # At zinc, only the non-uniqueness joins it: 0.19 mK and 0.22 mK at k = 2.
    u_mk = math.hypot(0.3, 0.095, 0.11)
    (upper,) = evaluation.stated(job.analysis.results)
    assert upper.total_mk(692.677) == pytest.approx(
        u_mk * stats.t(4 * (u_mk / 0.3) ** 4).ppf(0.975)
    )
    assert "the coverage factor k beside it" in content["uncertainty_note"]
    assert "tabulated budget" in content["uncertainty_note"]
    assert content["maxima"][0]["k"] == f"{stats.t(4 * (u_mk / 0.3) ** 4).ppf(0.975):.2f}"
    dcc = Dcc(exports.certificate(content))
    assert dcc.all("//si:coverageFactorXMLList/text()")[0] == "2 2 2 2 2.78"
    lab.work(job)
    assert re.search(
        r"Zinc freezing point [^A-Z]* 0\.83 2\.78", pdf.text_of(pdf.read(job.documents.get()))
    )
    dcc.validate()


@pytest.mark.parametrize("is_elementary", [False, True])
def test_no_report_states_less_than_the_best_capability(lab, is_elementary):
    job = papers_job(lab) if is_elementary else lab.analysed()
    lab.set_limits(
        **{"capability_Zn_mk": 3.04, "capability_Sn_mk": 0.1, "capability_TPW-Zn_mk": 0.9}
    )
    with refused("best capability has been raised"):
        logout.expect_approvable(job)
    content = content_of(lab.analyse(job))
    *_, tin, zinc = content["points"]
    assert (zinc["expanded_mk"], zinc["is_raised"], tin["is_raised"]) == ("3.1", True, False)
    rows = {row["t90_c"]: float(row["total_mk"]) for row in content["uncertainty_rows"]}
    assert min(rows.values()) == rows["0"] == 0.9
    assert rows["420"] >= 3.1 <= float(content["maxima"][0]["expanded_mk"])
    assert "declared best capability" in content["uncertainty_note"]


def test_any_job_has_the_figures(lab):
    job = lab.analysed("33240C", Ga=1.0)
    for page in ("points", "correlations", "range", "what-if", "covariance", "monte-carlo"):
        for chosen in ("zero", "working"):
            text = text_of(lab, "uncertainty", job.pk, page, set=chosen)
            assert "states the tabulated budget" in text
            assert "published example" in text


def test_the_end_users_calculator(lab, client):
    typed = {
        "calibration_mk": "0.8",
        "tpw_mk": "0.6",
        "lowest": "32.018",
        "highest": "32.018",
        "unit": "F",
    }
    assert "32.018 0.80 0.60 0 0 0 1.0 0.0018" in text_of(lab, "calculator", **typed)
    assert "<svg" in client.get(reverse("calculator"), typed | {"highest": 700}).text
    assert "SPRTs serve from" in text_of(lab, "calculator", **typed | {"highest": 2000})
