"""`triplepoint budget`: an SPRT's uncertainty from a file of elementary inputs."""

import argparse
import json
import math
from collections.abc import Mapping, Sequence
from typing import NotRequired, TypedDict

import numpy as np

from thermometry import formatting, its90, uncertainty
from thermometry.files import elementary_inputs
from thermometry.its90.subranges import combine
from thermometry.uncertainty.budgets import finite_or_none
from thermometry.uncertainty.elementary import temperature_name
from thermometry.uncertainty.propagation import round_temperatures_k
from thermometry.uncertainty.stated import mk_per_unit
from triplepoint.cli.inputs import CommandError, Commands, read_bytes, refusing
from triplepoint.cli.text import aligned

_SHOWN_CONTRIBUTIONS = 6


# What `--json` prints. Every uncertainty in it is a standard one.


class _AtPoint(TypedDict):
    w: float
    u_w: float
    u_mk: float
    degrees_of_freedom: float | None  # None for infinity
    variances: dict[str, float]  # what each input adds to u_w², largest first


class _Coefficient(TypedDict):
    value: float
    u: float


class _TrialAtPoint(TypedDict):
    """The fields of a `Trial` of W."""

    w: float
    u_w: float
    linear_holds: bool
    is_settled: bool
    u_mk: float
    interval: tuple[float, float]
    shortest_interval: tuple[float, float]
    linear_interval: tuple[float, float]


class _AtTemperature(TypedDict):
    t90_k: float
    u_mk: float
    # With `--monte-carlo` only.
    monte_carlo_u_mk: NotRequired[float]
    linear_holds: NotRequired[bool]
    is_settled: NotRequired[bool]


class _Result(TypedDict):
    points: dict[str, _AtPoint]
    w_covariance: dict[str, dict[str, float]]
    coefficients: dict[str, _Coefficient]
    coefficient_covariance: dict[str, dict[str, float]]
    temperatures: list[_AtTemperature]
    monte_carlo: NotRequired[dict[str, _TrialAtPoint]]


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("budget", help="uncertainties from elementary inputs")
    parser.add_argument("file", metavar="FILE", help="one input quantity to a row")
    parser.add_argument(
        "--subrange",
        action="append",
        required=True,
        metavar="NAME",
        help=f"one or two of: {', '.join(its90.SUBRANGES)}",
    )
    parser.add_argument("--monte-carlo", type=_whole, metavar="DRAWS", help="such as 1000000")
    parser.add_argument("--seed", type=int, metavar="N", help="of the draws; default: 1")
    parser.add_argument(
        "--uncorrelated", action="store_true", help="take the two currents as independent"
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of a table")
    parser.set_defaults(run=run)


def _whole(text: str) -> int:
    if not (math.isfinite(number := float(text)) and number.is_integer()):
        raise ValueError(text)
    return int(number)


def run(options: argparse.Namespace) -> None:
    if options.seed is not None and options.monte_carlo is None:
        raise CommandError("--seed is used only with --monte-carlo")
    with refusing("--subrange"):
        chosen = combine(options.subrange)
    t90_k = round_temperatures_k(chosen, most=10)
    with refusing(options.file):
        content = read_bytes(options.file, elementary_inputs.MOST_BYTES)
        inputs = elementary_inputs.read_elementary_inputs(content)
        model = inputs.model(options.subrange, t90_k)
        if options.uncorrelated:
            model = model.uncorrelated()
        linear = uncertainty.propagate(model)
    coefficients = [name for subrange in chosen for name in subrange.coefficients]
    result: _Result = {
        "points": {point: _point(linear, point) for point in inputs.points},
        "w_covariance": _covariance(linear, inputs.points),
        "coefficients": {
            name: {"value": linear.values[name], "u": linear.standard_uncertainty(name)}
            for name in coefficients
        },
        "coefficient_covariance": _covariance(linear, coefficients),
        "temperatures": [
            {"t90_k": at_k, "u_mk": 1000 * linear.standard_uncertainty(temperature_name(at_k))}
            for at_k in t90_k
        ],
    }
    if options.monte_carlo is not None:
        seed = 1 if options.seed is None else options.seed
        with refusing("--monte-carlo"):
            trials = uncertainty.monte_carlo(model, options.monte_carlo, seed)
        _add_trials(result, trials, linear)
    print(json.dumps(result, indent=2) if options.json else _as_text(result))


def _add_trials(
    result: _Result, trials: Mapping[str, uncertainty.Trial], linear: uncertainty.Linear
) -> None:
    result["monte_carlo"] = {}
    for point in result["points"]:
        trial = trials[point]
        result["monte_carlo"][point] = {
            "w": trial.mean,
            "u_w": trial.standard_uncertainty,
            "linear_holds": trial.holds,
            "is_settled": trial.is_settled,
            "u_mk": trial.standard_uncertainty * mk_per_unit(point, linear),
            "interval": trial.interval,
            "shortest_interval": trial.shortest_interval,
            "linear_interval": trial.linear_interval,
        }
    for row in result["temperatures"]:
        trial = trials[temperature_name(row["t90_k"])]
        row["monte_carlo_u_mk"] = 1000 * trial.standard_uncertainty
        row["linear_holds"] = trial.holds
        row["is_settled"] = trial.is_settled


def _point(linear: uncertainty.Linear, point: str) -> _AtPoint:
    u_w = linear.standard_uncertainty(point)
    largest_first = sorted(linear.variances(point).items(), key=lambda item: -item[1])
    return {
        "w": linear.values[point],
        "u_w": u_w,
        "u_mk": u_w * mk_per_unit(point, linear),
        "degrees_of_freedom": finite_or_none(linear.degrees_of_freedom(point)),
        "variances": {
            " and ".join(names): variance for names, variance in largest_first if variance
        },
    }


def _covariance(linear: uncertainty.Linear, names: Sequence[str]) -> dict[str, dict[str, float]]:
    rows = np.asarray(linear.covariance(names)).tolist()
    return {name: dict(zip(names, row, strict=True)) for name, row in zip(names, rows, strict=True)}


def _as_text(result: _Result) -> str:
    blocks = ["Standard uncertainties (k = 1)"]
    for point, at_point in result["points"].items():
        rows = [
            ("W", formatting.fixed(at_point["w"], 9), ""),
            ("u(W)", f"{at_point['u_w']:.3e}", f"{formatting.uncertainty(at_point['u_mk'])} mK"),
        ]
        if trial := result.get("monte_carlo", {}).get(point):
            rows.append(("by Monte Carlo", f"{trial['u_w']:.3e}", _in_words(trial)))
        for name, variance in list(at_point["variances"].items())[:_SHOWN_CONTRIBUTIONS]:
            rows.append((f"  {name}", f"{100 * variance / at_point['u_w'] ** 2:.1f} %", ""))
        blocks.append(f"{point}\n{aligned(rows)}")
    coefficients = [
        (name, formatting.coefficient(coefficient["value"]), f"u = {coefficient['u']:.1e}")
        for name, coefficient in result["coefficients"].items()
    ]
    temperatures = [
        (
            f"{formatting.plain(row['t90_k'])} K",
            f"{formatting.fixed(row['u_mk'], 3)} mK",
            _in_words(row) if "linear_holds" in row else "",
        )
        for row in result["temperatures"]
    ]
    blocks += [f"Coefficients\n{aligned(coefficients)}", f"u(T90)\n{aligned(temperatures)}"]
    return "\n\n".join(blocks)


def _in_words(verdict: _TrialAtPoint | _AtTemperature) -> str:
    text = f"the linear result {'holds' if verdict['linear_holds'] else 'FAILS'}"
    return text if verdict["is_settled"] else f"{text} (more draws could turn that)"
