"""The snapshot of a job with a comparison at 90 K or below, to its results on one scale."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from calibration.sprt import as_received, snapshot_reading
from thermometry import cryostat, ipts68, its90, least_squares, scales, spread, sprt
from thermometry.ipts68 import analysis as old
from thermometry.ipts68.fitting import COLD_POINTS
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.its90.reference import unchecked_temperature_k
from thermometry.sprt import checks
from thermometry.sprt.analysis import FORMAT_VERSION, pair_with_water, water_history_ohm
from thermometry.sprt.instability import Movement, WaterHistory
from thermometry.sprt.plausibility import sensitivity_span_ppm
from thermometry.uncertainty import water
from thermometry.uncertainty.stated import least_stated_mk

LOWEST_C = {"": -50.0, "O2": -183.0, "Ar": -190.0, "cryostat": -261.15}
_MA = cryostat.CURRENT_MA
_Stored = Mapping[str, Any]
_Points = list[dict[str, Any]]


def analyse(inputs: _Stored) -> dict[str, Any]:
    settings = inputs["service"]["parameters"]
    scale, visits = settings["scale"], [e for e in inputs["observations"] if e["kind"] == "cold"]
    points = [
        cryostat.point(scale, each, settings["readout_microohm"])
        for each in sorted(visits, key=lambda each: each["set_point_k"])
    ]
    results = (_on_ipts_68 if scale == scales.IPTS_68 else _on_its_90)(inputs, points)
    made = [*cryostat.checks(points, settings), *_heating(inputs)]
    results["checks"] = [*inputs["stabilization"]["checks"], *results["checks"], *map(asdict, made)]
    results["warnings"] = inputs["warnings"] + results["warnings"]
    results |= {"comparison": points, "not_assessed": _not_assessed(results["checks"], points)}
    return results | _uncertainty(inputs, results, points) | as_received.analyse(inputs)


def _closing_water(inputs: _Stored) -> int:
    """The place, among the measurements, of the TPW that followed the comparison."""
    last = max(e["after_sequence"] for e in inputs["observations"] if e["kind"] == "cold")
    return next(
        place
        for place, each in enumerate(inputs["measurements"])
        if each["point"] == "TPW" and inputs["sequences"][place] > last
    )


def _on_ipts_68(inputs: _Stored, points: _Points) -> dict[str, Any]:
    def read(stored: _Stored) -> old.Measurement:
        readings = tuple(old.Reading(**each) for each in stored["readings"])
        return old.Measurement(readings, snapshot_reading.true_currents_ma(inputs, stored))

    given = inputs["service"]["parameters"]
    settings = old.Settings(
        **{f.name: given[f.name] for f in fields(old.Settings) if f.name in given}
    )
    measurements, before = list(map(read, inputs["measurements"])), inputs["tpw_before"]
    if len(points) == 1:
        t68_c = points[0]["t_k"] - ZERO_CELSIUS_K
        oxygen = old.Reading("O2", points[0]["resistance_ohm"], _MA, t68_c=t68_c)
        measurements.insert(_closing_water(inputs), old.Measurement((oxygen,)))
    results = old.analyse(measurements, settings, before and read(before), _MA if points else None)
    results["compared"], found = ["O2"] * bool(points), results["calibrations"][0]
    if len(points) > 1:
        a = ipts68.Calibration.from_named(1, found["coefficients"]).a
        then_ohm = old.r0_ohm(measurements[_closing_water(inputs)], _MA, a)
        fitted, fit = ipts68.fit_comparison(
            ipts68.Calibration.from_named(then_ohm, found["coefficients"]),
            [each["t_k"] for each in points],
            [each["resistance_ohm"] for each in points],
            cryostat.weights_k(points),
        )
        results |= _take_fit(points, fit) | {"compared": ["O2", *COLD_POINTS]}
        at_k = {name: ipts68.FIXED_POINTS_K[name] for name in results["compared"]}
        found["ratios"] |= {name: fitted.ratio(t68_k) for name, t68_k in at_k.items()}
        found["temperatures_k"] |= at_k
        found |= {"coefficients": fitted.coefficients, "assumed": ["B"]}
        results["checks"] = [asdict(each) for each in old.checks(found, settings)]
    for each in results["calibrations"]:
        each["range_c"] = [LOWEST_C[given["below"]], inputs["top_c"]]
    return results


def _on_its_90(inputs: _Stored, points: _Points) -> dict[str, Any]:
    (measurements, before), limits = snapshot_reading.run_of(inputs), inputs["limits"]
    ((mercury, its_water),), warnings = pair_with_water(measurements)
    w = mercury.at(_MA).resistance_ohm / its_water.at(_MA).r_tpw_ohm
    hg_k = float(unchecked_temperature_k(mercury.at(_MA).wr))
    subrange = inputs["service"]["parameters"]["subrange"]
    then_ohm = measurements[_closing_water(inputs)].at(_MA).r_tpw_ohm
    cold, fit = cryostat.fit_its90(subrange, points, then_ohm, (hg_k, w))
    at_water = [each for each in measurements if each.point == "TPW"]
    before = before if before and before.common_set_ma(at_water[0]) else None
    history_ohm, ratios = water_history_ohm(at_water, before, _MA), cold | {"Hg": w}
    fitted = its90.fit(subrange, ratios, history_ohm[-1], {"Hg": hg_k})
    at_k = {name: its90.FIXED_POINTS[name].t90_k for name in cold} | {"Hg": hg_k}
    span_ppm, limit_ppm = sensitivity_span_ppm(ratios, at_k), limits["consistency_ppm"]
    allowed = sprt.Limits(**{each.name: limits[each.name] for each in fields(sprt.Limits)})
    made = [
        *checks.purity_checks({"Hg": fitted.ratio(its90.FIXED_POINTS["Hg"].t90_k)}),
        *checks.stability_checks(history_ohm, allowed),
        sprt.Check("consistency", span_ppm, limit_ppm, "ppm", span_ppm <= limit_ppm, "≤"),
    ]
    found = {"current_ma": _MA, "r_tpw_ohm": fitted.r_tpw_ohm, "ratios": ratios}
    found |= {"temperatures_k": at_k, "coefficients": fitted.coefficients, "assumed": []}
    found["tpw_change_mk"] = checks.tpw_change_mk(history_ohm)
    return _take_fit(points, fit) | {
        "scale": scales.ITS_90,
        "format_version": FORMAT_VERSION,
        "calibrations": [found],
        "checks": [asdict(each) for each in made],
        "warnings": warnings,
        "compared": list(cold),
    }


def _take_fit(points: _Points, fit: least_squares.Fit) -> dict[str, Any]:
    cryostat.take_residuals(points, fit)
    return {"fit": {"degrees_of_freedom": fit.degrees_of_freedom}}


def _heating(inputs: _Stored) -> list[sprt.Check]:
    limit_mk = inputs["service"]["parameters"].get("heating_mk", 0)
    return [
        sprt.Check("self_heating", size_mk, limit_mk, "mK/mA²", size_mk <= limit_mk, "≤")
        for each in inputs["observations"]
        if (size_mk := each.get("heating_mk")) is not None
    ]


def _not_assessed(made: Sequence[_Stored], points: _Points) -> list[dict[str, str]]:
    reasons = {"anneal_repeat": "not annealed"}
    if points:
        reasons |= {"second_standard": "it was not read", "drift": "it was not entered"}
    names = {each["name"] for each in made}
    return [{"name": name, "why": why} for name, why in reasons.items() if name not in names]


def _uncertainty(inputs: _Stored, results: _Stored, points: _Points) -> dict[str, Any]:
    """Expanded, at k = 2. A cell's budget with a larger k keeps its size."""
    scale, limits = results["scale"], inputs["limits"]
    least_mk = float(least_stated_mk(inputs["service"]["parameters"]["capability_mk"], 2))
    own_mk = {}
    for name, whole in snapshot_reading.tables(inputs).items():
        table = whole if name == "TPW" else water.without_share(whole)
        own_mk[name] = table.expanded_mk * max(1, 2 / table.k)
    capability_mk = {name: limits.get(f"capability_{name}_mk", 0.0) for name in own_mk}
    run = snapshot_reading.run_of(inputs)
    histories = [WaterHistory(*run, each["current_ma"]) for each in results["calibrations"]]
    movements = {
        name: Movement.largest([history.around(name) for history in histories])
        for name in own_mk
        if name != "TPW"
    }
    if points:
        at_k = [each["t_k"] for each in points]
        compared_mk = [2 * math.hypot(*each["components_mk"].values()) for each in points]
        for name in results["compared"]:
            own_mk[name] = float(np.interp(spread.defined_k(scale, name), at_k, compared_mk))
            movements[name] = histories[0].between(_first_after(inputs), _closing_water(inputs))
        for each, size_mk in zip(points, compared_mk, strict=True):
            # The water point divides every compared resistance too, in proportion to W.
            share_mk = own_mk["TPW"] * float(water.sensitivity(each["t_k"], scale))
            whole_mk = math.hypot(size_mk, share_mk) + spread.missed_mk(results, "second_standard")
            each["expanded_mk"] = max(whole_mk, least_mk)
    resistor_ppm = snapshot_reading.resistor_ppm(inputs)
    basis = spread.Basis(
        own_mk,
        movements,
        max(history.span for history in histories),
        None if resistor_ppm is None else 2 * resistor_ppm,
        _non_uniqueness_mk(scale, limits),
        capability_mk,
        least_mk,
    )
    return spread.evaluate(results, basis)


def _first_after(inputs: _Stored) -> int:
    """The place, among the measurements, of the first one after the comparison began."""
    start = min(e["after_sequence"] for e in inputs["observations"] if e["kind"] == "cold")
    return next(place for place, sequence in enumerate(inputs["sequences"]) if sequence > start)


def _non_uniqueness_mk(scale: str, limits: _Stored) -> float:
    """A capsule's range holds the argon subrange, so it has at least that one's."""
    declared_mk = float(limits.get(f"non_uniqueness_{scale}_mk", 0.0))
    if scale == scales.IPTS_68:
        return declared_mk
    argon_mk = math.hypot(*(limits[f"non_uniqueness_{kind}_Ar-TPW_mk"] for kind in (1, 3)))
    return max(declared_mk, argon_mk)
