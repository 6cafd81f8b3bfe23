"""Each case gives the differences between what is calculated now and what its source states."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from thermometry import comparisons, cvd, files, ipts68, its90, sprt, thermocouples, uncertainty
from thermometry.files import comparisons as comparison_files
from thermometry.uncertainty import published
from triplepoint.assets import EXAMPLES
from triplepoint.validation import coverage

_Errors = Callable[[], Any]


@dataclass(frozen=True)
class Case:
    name: str
    source: str
    tolerance: float
    unit: str
    errors: _Errors  # returns the differences from the source, in `unit`


CASES: list[Case] = []


def _case(name: str, source: str, tolerance: float, unit: str = "") -> Callable[[_Errors], _Errors]:
    """Add the decorated function to `CASES`."""

    def register(errors: _Errors) -> _Errors:
        CASES.append(Case(name, source, tolerance, unit, errors))
        return errors

    return register


def _content(name: str) -> bytes:
    return (EXAMPLES / f"{name}.csv").read_bytes()


def _columns(name: str) -> Any:
    """The first two columns of an example file."""
    return np.loadtxt(EXAMPLES / f"{name}.csv", delimiter=",", skiprows=1, usecols=(0, 1)).T


def _numbers(text: str) -> Any:
    return np.array(text.split(), dtype=float)


_TABLE_1 = {
    "eH2": 0.00119007,
    "Ne": 0.00844974,
    "O2": 0.09171804,
    "Ar": 0.21585975,
    "Hg": 0.84414211,
    "Ga": 1.11813889,
    "In": 1.60980185,
    "Sn": 1.89279768,
    "Zn": 2.56891730,
    "Al": 3.37600860,
    "Ag": 4.28642053,
}


@_case("Reference function at the fixed points", "ITS-90, Table 1", 6e-9)
def _reference_function() -> Any:
    return [
        its90.reference_ratio(its90.FIXED_POINTS[point].t90_k) - wr
        for point, wr in _TABLE_1.items()
    ]


def _sprt_4415() -> its90.Calibration:
    coefficients = {
        "a4": -1.2579994e-4,
        "b4": 1.0678395e-5,
        "a7": -1.6462789e-4,
        "b7": -8.4598339e-6,
        "c7": 1.8898584e-6,
    }
    return its90.Calibration(25.72336, coefficients)


@_case("An SPRT's table of W", "NIST SP 250-81, Appendix A", 6e-9)
def _appendix_a() -> Any:
    t90_c, w = _columns("its90-sprt-4415-table")
    return _sprt_4415().ratio(t90_c + 273.15) - w


# W is printed to 1e-8, and a kelvin is at least 0.0032 of it.
@_case("The same table, from resistance to temperature", "NIST SP 250-81, Appendix A", 2, "µK")
def _appendix_a_inverted() -> Any:
    t90_c, w = _columns("its90-sprt-4415-table")[:, 1:-1]  # the ends are rounded out of range
    return 1e6 * (_sprt_4415().temperature_k(25.72336 * w) - 273.15 - t90_c)


# Both are by the laboratory that measured the thermometer.
_FITTED_COEFFICIENTS = {
    "scl": {"a8": -1.2171493e-4, "b8": -7.2149772e-6, "a5": -1.1255880e-4, "b5": -1.6252899e-4},
    "psb": {"a8": -1.2370947e-4, "b8": -7.0068437e-6, "a5": -9.5190229e-5, "b5": -4.1007241e-5},
    "npl": {"a8": -1.0756374e-4, "b8": -9.4267840e-6, "a5": -1.2262897e-4, "b5": 1.0913453e-4},
}
# The largest step of R(TPW), its whole change, and the residual at gallium.
_CHECKS_MK = {
    "scl": {"tpw_step": 0.510, "tpw_total": 1.472, "redundant_ga": -0.275},
    "psb": {"tpw_step": 0.129, "tpw_total": 0.247, "redundant_ga": 0.732},
    "npl": {"tpw_step": 0.393, "tpw_total": 0.687, "redundant_ga": -0.032},
}
_REAL = "APMP-K3 report, Appendix 2; fitted by a separate program"


def _analysed(lab: str) -> sprt.Result:
    readings, _ = files.read_readings(_content(f"sprt-419-028-{lab}"))
    return sprt.analyse(["Hg-Ga", "TPW-Zn"], sprt.group_readings(readings))


@_case("Coefficients of a real SPRT, from three laboratories' files", _REAL, 5e-8, "relative")
def _coefficients() -> Any:
    errors = []
    for lab, expected in _FITTED_COEFFICIENTS.items():
        calculated = _analysed(lab).calibrations[0].coefficients
        errors += [calculated[name] / value - 1 for name, value in expected.items()]
    return errors


@_case("Its acceptance checks", _REAL, 0.001, "mK")
def _checks() -> Any:
    errors_mk = []
    for lab, expected_mk in _CHECKS_MK.items():
        calculated_mk = {check.name: check.value for check in _analysed(lab).checks}
        errors_mk += [calculated_mk[name] - value_mk for name, value_mk in expected_mk.items()]
    return errors_mk


@_case("Combined uncertainty of nine fixed points", "NIST SP 250-81, Table 14", 0.001, "mK")
def _table_14() -> Any:
    printed_mk = {
        "Ag": 0.605,
        "Al": 0.397,
        "Zn": 0.254,
        "Sn": 0.141,
        "In": 0.089,
        "GaTP": 0.037,
        "TPW": 0.028,
        "Hg": 0.077,
        "Ar": 0.070,
    }
    errors_mk = []
    for point, expected_mk in printed_mk.items():
        sizes_mk = [component.size for component in published.cell_budget(point).components]
        errors_mk.append(uncertainty.combined_mk(sizes_mk) - expected_mk)
    return errors_mk


_DRAWN = f"{coverage.ANALYSES * coverage.EACH:,} calibrations with errors from SP 250-81's budgets"


@_case("Coverage: true errors outside the stated U, at each temperature", _DRAWN, 6, "%")
def _uncovered() -> Any:
    calculated = coverage.trial()
    return 100 - np.concatenate([calculated.table, calculated.points])


@_case("U is not inflated: true errors inside a fixed point's own U", _DRAWN, 99.5, "%")
def _covered() -> Any:
    return coverage.trial().points


def _elementary() -> uncertainty.Model:
    return files.read_elementary_inputs(_content("gaita-iliescu-inputs")).model(["TPW-Zn"])


# The paper prints 2.706e-6 at tin, where its own inputs give 2.707e-6.
@_case("u(W) from correlated elementary inputs", "Gaiță and Iliescu, Table 1", 1.5e-9)
def _correlated() -> Any:
    calculated = uncertainty.propagate(_elementary())
    printed = {"Sn": 2.706e-6, "Zn": 3.449e-6}
    return [calculated.standard_uncertainty(point) - u for point, u in printed.items()]


@_case("Monte Carlo: 95 % interval of four rectangular inputs", "JCGM 101, section 9.2.3", 0.01)
def _monte_carlo() -> Any:
    inputs = [uncertainty.Input(name, 0.0, 1.0, "rectangular") for name in "abcd"]
    model = uncertainty.Model(lambda x: {"sum": x["a"] + x["b"] + x["c"] + x["d"]}, inputs)
    calculated = uncertainty.monte_carlo(model, 4_000_000, 1)["sum"]
    return np.array(calculated.interval) - [-3.88, 3.88]


@_case("An SPRT's table on the IPTS-68", "NBS SP 250-22, sample report", 7e-7)
def _ipts_68() -> Any:
    t68_c, w = _columns("ipts68-sample-table")
    sample = ipts68.Calibration(
        25.5358, alpha=3.926824e-3, delta=1.496521, a4=8.575e-7, c4=1.656e-14
    )
    return sample.ratio(t68_c + 273.15) - w


@_case("A gold/platinum thermocouple's table, from its points", "NIST SP 260-134", 6e-5, "mV")
def _gold_platinum() -> Any:
    t90_c, emf_mv = _columns("aupt-certificate-points")
    size_mk = np.where(t90_c != 0, 2.01e-3 * t90_c + 0.86, 1.74)
    slope = thermocouples.reference("Au/Pt").seebeck_microv_per_c(t90_c)
    couple = thermocouples.fit("Au/Pt", t90_c, emf_mv, size_mk * slope / 1e6)
    table_c, table_mv = _columns("aupt-certificate-table")
    return couple.emf_mv(table_c) - table_mv


# Pairs of a temperature in °C and an emf in mV, at least one in each piece of each function.
_MONOGRAPH_175 = {
    "B": "300 0.431  600 1.792  1000 4.834  1800 13.591",
    "E": "-200 -8.825  100 6.319  500 37.005  1000 76.373",
    "J": "-200 -7.890  100 5.269  700 39.132  1200 69.553",
    "K": "-200 -5.891  100 4.096  700 29.129  1300 52.410",
    "N": "-200 -3.990  100 2.774  700 24.527  1300 47.513",
    "R": "100 0.647  1000 10.506  1500 17.451  1750 20.877",
    "S": "100 0.646  1000 9.587  1500 15.582  1750 18.503",
    "T": "-200 -5.603  -50 -1.819  100 4.279  400 20.872",
}


@_case("Thermocouples of the eight letter types", "NIST Monograph 175", 0.00051, "mV")
def _letter_types() -> Any:
    errors_mv = []
    for kind, pairs in _MONOGRAPH_175.items():
        t90_c, emf_mv = _numbers(pairs).reshape(-1, 2).T
        errors_mv.append(thermocouples.reference(kind).emf_mv(t90_c) - emf_mv)
    return np.concatenate(errors_mv)


@_case("A Pt100's resistance", "IEC 60751", 5e-5, "Ω")
def _pt100() -> Any:
    calculated = cvd.Calibration(100.0).resistance_ohm(_numbers("-200 -100 850"))
    return calculated - _numbers("18.5201 60.2558 390.4811")


def _equivalence(*, is_mercury: bool) -> Any:
    calculated = comparisons.analyse(
        comparison_files.read_results(_content("apmp-k3-results")),
        "NMIA",
        comparison_files.read_links(_content("apmp-k3-links")),
        comparison_files.read_loops(_content("apmp-k3-loops")),
    )
    errors_mk = []
    for row in csv.DictReader(_content("apmp-k3-table-14").decode().splitlines()):
        if (row["point"] == "Hg") == is_mercury:
            degree = calculated[row["point"]].equivalence[row["lab"]]
            errors_mk.append(degree.difference_mk - float(row["difference_mk"]))
            errors_mk.append(degree.expanded_uncertainty_mk - float(row["expanded_uncertainty_mk"]))
    return errors_mk


@_case("Degrees of equivalence from zinc to gallium", "APMP-K3 report, Table 14", 0.015, "mK")
def _above_zero() -> Any:
    return _equivalence(is_mercury=False)


@_case("Degrees of equivalence at mercury", "APMP-K3 report, Table 14", 0.05, "mK")
def _at_mercury() -> Any:
    return _equivalence(is_mercury=True)


@_case("Consensus by DerSimonian and Laird", "NIST Decision Tree, CCQM-K25", 0.005)
def _consensus() -> Any:
    values = [34.3, 32.9, 34.53, 32.42, 35.8]
    sizes = [1.03, 0.69, 0.83, 0.29, 0.38]
    calculated = comparisons.consensus(values, sizes, method="dersimonian-laird")
    return [calculated.value - 33.97, calculated.standard_uncertainty - 0.8639]
