"""Works out the results, on one scale, of a job with a comparison at 90 K or below."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields

import numpy as np

from calibration.cryogenic.types import (
    CryogenicParameters,
    CryogenicResults,
    CryogenicSnapshot,
    Fitted,
)
from calibration.observations.types import ColdObservation
from calibration.sprt import as_received, snapshot_reading
from calibration.sprt.types import StoredMeasurement
from calibration.stored import NotAssessed, StoredCheck, not_assessed
from thermometry import cryostat, ipts68, its90, scales, spread, sprt
from thermometry.cryostat import CURRENT_MA, Point
from thermometry.ipts68 import analysis as analysis_68
from thermometry.ipts68.fitting import COLD_POINTS
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.its90.reference import unchecked_temperature_k
from thermometry.sprt import checks
from thermometry.sprt.analysis import (
    FORMAT_VERSION,
    pair_with_water,
    water_history_ohm,
    water_points,
)
from thermometry.sprt.instability import Movement
from thermometry.sprt.plausibility import consistency_check
from thermometry.sprt.types import ScaleSet
from thermometry.uncertainty import water
from thermometry.uncertainty.stated import least_stated_mk

# The bottom of the range on the IPTS-68, by what gives the cold end.
LOWEST_C = {"": -50.0, "O2": -183.0, "Ar": -190.0, "cryostat": -261.15}


def analyse(inputs: CryogenicSnapshot) -> CryogenicResults:
    parameters = inputs["service"]["parameters"]
    scale = parameters["scale"]
    points = [
        cryostat.point(scale, visit, parameters["readout_microohm"])
        for visit in sorted(_visits(inputs), key=lambda visit: visit["set_point_k"])
    ]
    fitted = _on_ipts_68(inputs, points) if scale == scales.IPTS_68 else _on_its_90(inputs, points)
    cold_checks = [*cryostat.checks(points, parameters), *_heating_checks(inputs)]
    fitted["checks"] = [
        *inputs["stabilization"]["checks"],
        *fitted["checks"],
        *(check.as_json() for check in cold_checks),
    ]
    fitted["warnings"] = inputs["warnings"] + fitted["warnings"]
    results: CryogenicResults = {
        **fitted,
        "comparison": points,
        "not_assessed": _not_assessed(fitted["checks"], points),
        **_uncertainty(inputs, fitted, points),
    }
    if received := as_received.analyse(inputs):
        results["as_received"] = received
    return results


def _visits(inputs: CryogenicSnapshot) -> list[ColdObservation]:
    """The observation at each set point."""
    return [observation for observation in inputs["observations"] if observation["kind"] == "cold"]


def _first_after(inputs: CryogenicSnapshot) -> int:
    """The place, among the measurements, of the first one after the comparison began."""
    start = min(visit["after_sequence"] for visit in _visits(inputs))
    return next(place for place, sequence in enumerate(inputs["sequences"]) if sequence > start)


def _closing_water(inputs: CryogenicSnapshot) -> int:
    """The place, among the measurements, of the TPW that followed the comparison."""
    end = max(visit["after_sequence"] for visit in _visits(inputs))
    return next(
        place
        for place, measurement in enumerate(inputs["measurements"])
        if measurement["point"] == "TPW" and inputs["sequences"][place] > end
    )


# The IPTS-68


def _on_ipts_68(inputs: CryogenicSnapshot, points: Sequence[Point]) -> Fitted:
    parameters = inputs["service"]["parameters"]
    settings = _settings_68(parameters)
    measurements = [_measurement_68(inputs, stored) for stored in inputs["measurements"]]
    if len(points) == 1:  # the oxygen point alone, which is then treated as a fixed point
        t68_c = points[0]["t_k"] - ZERO_CELSIUS_K
        oxygen = analysis_68.Reading("O2", points[0]["resistance_ohm"], CURRENT_MA, t68_c=t68_c)
        measurements.insert(_closing_water(inputs), analysis_68.Measurement((oxygen,)))
    before = _measurement_68(inputs, inputs["tpw_before"]) if inputs["tpw_before"] else None
    only_ma = CURRENT_MA if points else None
    fitted: Fitted = {
        **analysis_68.analyse(measurements, settings, before, only_ma),
        "compared": ["O2"] if points else [],
    }
    if len(points) > 1:
        _extend_to_the_cryostat(fitted, points, measurements[_closing_water(inputs)], settings)
    top_c = inputs["top_c"]
    assert top_c is not None, "every service on the IPTS-68 has one"
    for at_current in fitted["calibrations"]:
        at_current["range_c"] = [LOWEST_C[parameters["below"]], top_c]
    return fitted


def _settings_68(parameters: CryogenicParameters) -> analysis_68.Settings:
    names = {field.name for field in fields(analysis_68.Settings)}
    numbers = {name: value for name, value in parameters.items() if isinstance(value, int | float)}
    return analysis_68.Settings(**{name: numbers[name] for name in names & parameters.keys()})


def _measurement_68(
    inputs: CryogenicSnapshot, stored: StoredMeasurement
) -> analysis_68.Measurement:
    readings = tuple(analysis_68.Reading(**reading) for reading in stored["readings"])
    return analysis_68.Measurement(readings, snapshot_reading.true_currents_ma(inputs, stored))


def _extend_to_the_cryostat(
    fitted: Fitted,
    points: Sequence[Point],
    closing_water: sprt.Measurement,
    settings: analysis_68.Settings,
) -> None:
    """Adds the constants below 0 °C to `fitted`, which has one set, and checks it again."""
    at_current = fitted["calibrations"][0]
    a = ipts68.Calibration.from_named(1, at_current["coefficients"]).a
    r0_ohm = analysis_68.r0_ohm(closing_water, CURRENT_MA, a)
    calibration, fit = ipts68.fit_comparison(
        ipts68.Calibration.from_named(r0_ohm, at_current["coefficients"]),
        [point["t_k"] for point in points],
        [point["resistance_ohm"] for point in points],
        cryostat.weights_k(points),
    )
    cryostat.take_residuals(points, fit)
    fitted["fit"] = {"degrees_of_freedom": fit.degrees_of_freedom}
    fitted["compared"] = ["O2", *COLD_POINTS]
    for name in fitted["compared"]:
        t68_k = ipts68.FIXED_POINTS_K[name]
        at_current["ratios"][name] = calibration.ratio(t68_k)
        at_current["temperatures_k"][name] = t68_k
    at_current["coefficients"] = calibration.coefficients
    at_current["assumed"] = ["B"]
    fitted["checks"] = [check.as_json() for check in analysis_68.checks(at_current, settings)]


# The ITS-90


def _on_its_90(inputs: CryogenicSnapshot, points: Sequence[Point]) -> Fitted:
    limits = inputs["limits"]
    subrange = inputs["service"]["parameters"]["subrange"]
    measurements, before = snapshot_reading.run_of(inputs)
    pairs, warnings = pair_with_water(measurements)
    (mercury,) = pairs
    at_mercury = mercury.measurement.at(CURRENT_MA)
    mercury_w = at_mercury.resistance_ohm / mercury.water.at(CURRENT_MA).r_tpw_ohm
    mercury_k = float(unchecked_temperature_k(at_mercury.wr))
    closing_ohm = measurements[_closing_water(inputs)].at(CURRENT_MA).r_tpw_ohm
    cold_ratios, fit = cryostat.fit_its90(subrange, points, closing_ohm, (mercury_k, mercury_w))
    cryostat.take_residuals(points, fit)

    at_water = water_points(measurements)
    if before and not before.common_set_ma(at_water[0]):
        before = None
    history_ohm = water_history_ohm(at_water, before, CURRENT_MA)
    ratios = cold_ratios | {"Hg": mercury_w}
    at_k = {name: its90.FIXED_POINTS[name].t90_k for name in cold_ratios} | {"Hg": mercury_k}
    calibration = its90.fit(subrange, ratios, history_ohm[-1], {"Hg": mercury_k})
    made = [
        *checks.purity_checks({"Hg": calibration.ratio(its90.FIXED_POINTS["Hg"].t90_k)}),
        *checks.stability_checks(history_ohm, sprt.Limits.among(limits)),
        consistency_check(ratios, at_k, limits["consistency_ppm"]),
    ]
    at_current: ScaleSet = {
        "current_ma": CURRENT_MA,
        "r_tpw_ohm": calibration.r_tpw_ohm,
        "ratios": ratios,
        "temperatures_k": at_k,
        "coefficients": calibration.coefficients,
        "assumed": [],
        "tpw_change_mk": checks.tpw_change_mk(history_ohm),
    }
    return {
        "fit": {"degrees_of_freedom": fit.degrees_of_freedom},
        "scale": scales.ITS_90,
        "format_version": FORMAT_VERSION,
        "calibrations": [at_current],
        "checks": [check.as_json() for check in made],
        "warnings": warnings,
        "compared": list(cold_ratios),
    }


# Either scale


def _heating_checks(inputs: CryogenicSnapshot) -> list[sprt.Check]:
    limit_mk = inputs["service"]["parameters"].get("heating_mk", 0)
    return [
        checks.at_most("self_heating", observation["heating_mk"], limit_mk, "mK/mA²")
        for observation in inputs["observations"]
        if observation["kind"] == "heating"
    ]


def _not_assessed(made: Sequence[StoredCheck], points: Sequence[Point]) -> list[NotAssessed]:
    reasons = {"anneal_repeat": "not annealed"}
    if points:
        reasons |= {"second_standard": "it was not read", "drift": "it was not entered"}
    return not_assessed(reasons, made)


def _uncertainty(
    inputs: CryogenicSnapshot, fitted: Fitted, points: Sequence[Point]
) -> spread.Spread:
    """The expanded uncertainty at k = 2. Each set point is given its own too."""
    scale = fitted["scale"]
    limits = inputs["limits"]
    least_mk = float(least_stated_mk(inputs["service"]["parameters"]["capability_mk"], 2))
    own_mk = _of_cells_mk(inputs)
    capability_mk = {name: limits.get(f"capability_{name}_mk", 0.0) for name in own_mk}
    run = snapshot_reading.run_of(inputs)
    histories = [
        run.water_history(at_current["current_ma"]) for at_current in fitted["calibrations"]
    ]
    movements = {
        name: Movement.largest([history.around(name) for history in histories])
        for name in own_mk
        if name != "TPW"
    }
    if points:
        at_k = [point["t_k"] for point in points]
        compared_mk = [2 * cryostat.standard_mk(point) for point in points]
        for name in fitted["compared"]:
            own_mk[name] = float(np.interp(spread.defined_k(scale, name), at_k, compared_mk))
            movements[name] = histories[0].between(_first_after(inputs), _closing_water(inputs))
        for point, size_mk in zip(points, compared_mk, strict=True):
            # The water point divides every compared resistance too, in proportion to W.
            share_mk = own_mk["TPW"] * float(water.sensitivity(point["t_k"], scale))
            whole_mk = math.hypot(size_mk, share_mk) + spread.missed_mk(fitted, "second_standard")
            point["expanded_mk"] = max(whole_mk, least_mk)
    resistor_ppm = snapshot_reading.resistor_ppm(inputs)
    basis = spread.Basis(
        own_mk=own_mk,
        movements=movements,
        water_span=max(history.span for history in histories),
        resistor_ppm=None if resistor_ppm is None else 2 * resistor_ppm,
        non_uniqueness_mk=_non_uniqueness_mk(scale, limits),
        capability_mk=capability_mk,
        least_mk=least_mk,
    )
    return spread.evaluate(fitted, basis)


def _of_cells_mk(inputs: CryogenicSnapshot) -> dict[str, float]:
    """Each cell's uncertainty at k = 2, without the water point's share. A budget with a larger k
    keeps its size.
    """
    by_point_mk = {}
    for name, whole in snapshot_reading.tables(inputs).items():
        table = whole if name == "TPW" else water.without_share(whole)
        by_point_mk[name] = table.expanded_mk * max(1, 2 / table.k)
    return by_point_mk


def _non_uniqueness_mk(scale: str, limits: Mapping[str, float]) -> float:
    """A capsule's range holds the argon subrange, so it has at least that one's."""
    declared_mk = float(limits.get(f"non_uniqueness_{scale}_mk", 0.0))
    if scale == scales.IPTS_68:
        return declared_mk
    argon_mk = math.hypot(*(limits[f"non_uniqueness_{kind}_Ar-TPW_mk"] for kind in (1, 3)))
    return max(declared_mk, argon_mk)
