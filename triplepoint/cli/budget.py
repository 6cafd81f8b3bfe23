"""`triplepoint budget`: an SPRT's uncertainty from a file of elementary inputs."""

import argparse
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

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
        found = elementary_inputs.read_elementary_inputs(content)
        model = found.model(options.subrange, t90_k)
        model = model.uncorrelated() if options.uncorrelated else model
        linear = uncertainty.propagate(model)
    coefficients = [name for each in chosen for name in each.coefficients]
    result: dict[str, Any] = {
        "points": {point: _point(linear, point) for point in found.points},
        "w_covariance": _covariance(linear, found.points),
        "coefficients": {
            name: {"value": linear.values[name], "u": linear.standard_uncertainty(name)}
            for name in coefficients
        },
        "coefficient_covariance": _covariance(linear, coefficients),
        "temperatures": [
            {"t90_k": each, "u_mk": 1000 * linear.standard_uncertainty(temperature_name(each))}
            for each in t90_k
        ],
    }
    if options.monte_carlo is not None:
        seed = 1 if options.seed is None else options.seed
        with refusing("--monte-carlo"):
            trials = uncertainty.monte_carlo(model, options.monte_carlo, seed)
        result["monte_carlo"] = {
            point: {"w": trial.mean, "u_w": trial.standard_uncertainty}
            | _verdict(trial)
            | {"u_mk": trial.standard_uncertainty * mk_per_unit(point, linear)}
            | {name: value for name, value in asdict(trial).items() if "interval" in name}
            for point, trial in trials.items()
            if point in found.points
        }
        for row in result["temperatures"]:
            trial = trials[temperature_name(row["t90_k"])]
            row |= {"monte_carlo_u_mk": 1000 * trial.standard_uncertainty} | _verdict(trial)
    print(json.dumps(result, indent=2) if options.json else _as_text(result))


def _point(linear: uncertainty.Linear, point: str) -> dict[str, Any]:
    u_w = linear.standard_uncertainty(point)
    largest_first = sorted(linear.variances(point).items(), key=lambda item: -item[1])
    return {
        "w": linear.values[point],
        "u_w": u_w,
        "u_mk": u_w * mk_per_unit(point, linear),
        "degrees_of_freedom": finite_or_none(linear.degrees_of_freedom(point)),
        "variances": {" and ".join(names): each for names, each in largest_first if each},
    }


def _covariance(linear: uncertainty.Linear, names: Sequence[str]) -> dict[str, dict[str, float]]:
    rows = np.asarray(linear.covariance(names)).tolist()
    return {name: dict(zip(names, row, strict=True)) for name, row in zip(names, rows, strict=True)}


def _as_text(result: Mapping[str, Any]) -> str:
    blocks = ["Standard uncertainties (k = 1)"]
    for point, each in result["points"].items():
        rows = [
            ("W", formatting.fixed(each["w"], 9), ""),
            ("u(W)", f"{each['u_w']:.3e}", f"{formatting.uncertainty(each['u_mk'])} mK"),
        ]
        if trial := result.get("monte_carlo", {}).get(point):
            rows.append(("by Monte Carlo", f"{trial['u_w']:.3e}", _in_words(trial)))
        for name, variance in list(each["variances"].items())[:_SHOWN_CONTRIBUTIONS]:
            rows.append((f"  {name}", f"{100 * variance / each['u_w'] ** 2:.1f} %", ""))
        blocks.append(f"{point}\n{aligned(rows)}")
    coefficients = [
        (name, formatting.coefficient(each["value"]), f"u = {each['u']:.1e}")
        for name, each in result["coefficients"].items()
    ]
    temperatures = [
        (
            f"{formatting.plain(each['t90_k'])} K",
            f"{formatting.fixed(each['u_mk'], 3)} mK",
            _in_words(each) if "linear_holds" in each else "",
        )
        for each in result["temperatures"]
    ]
    blocks += [f"Coefficients\n{aligned(coefficients)}", f"u(T90)\n{aligned(temperatures)}"]
    return "\n\n".join(blocks)


def _verdict(trial: uncertainty.Trial) -> dict[str, bool]:
    return {"linear_holds": trial.holds, "is_settled": trial.is_settled}


def _in_words(verdict: Mapping[str, Any]) -> str:
    text = f"the linear result {'holds' if verdict['linear_holds'] else 'FAILS'}"
    return text if verdict["is_settled"] else f"{text} (more draws could turn that)"
