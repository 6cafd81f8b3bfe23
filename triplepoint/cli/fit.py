"""`triplepoint fit`: coefficients and checks from a file of fixed-point results."""

import argparse
import json
import sys
from dataclasses import replace
from datetime import date
from pathlib import Path

from thermometry import formatting, its90, sprt
from thermometry.files import fixed_point_results
from thermometry.files.numbers import parse_number
from thermometry.its90.fixed_points import fixed_point
from thermometry.its90.subranges import combine
from triplepoint.cli.inputs import CommandError, Commands, read_bytes, refusing
from triplepoint.cli.text import aligned


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("fit", help="coefficients and checks from fixed-point results")
    parser.add_argument("file", metavar="FILE", help="columns point and resistance_ohm, in order")
    parser.add_argument(
        "--subrange",
        action="append",
        required=True,
        metavar="NAME",
        help=f"one, or one below 0.01 °C and one above, of: {', '.join(its90.SUBRANGES)}",
    )
    parser.add_argument("--scale", choices=["ITS-90"], default="ITS-90")
    parser.add_argument(
        "--self-heating-mk",
        type=float,
        metavar="MK",
        help="external self-heating at the working current, added to every temperature",
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of a table")
    parser.add_argument("--report", metavar="OUT.pdf", help="write a report, marked not approved")
    parser.add_argument("--dcc", metavar="OUT.xml", help="write a DCC 3.3.0, marked not approved")
    parser.add_argument(
        "--measured-on",
        type=date.fromisoformat,
        metavar="YYYY-MM-DD",
        help="for the DCC, which must have a date; default: today, with a note",
    )
    parser.add_argument(
        "--uncertainty",
        action="append",
        default=[],
        metavar="POINT=MK",
        help="a fixed point's expanded uncertainty (k = 2), for the report and DCC",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    with refusing("--subrange"):
        combine(options.subrange)
    with refusing(options.file):
        content = read_bytes(options.file, fixed_point_results.MOST_BYTES)
        readings, warnings = fixed_point_results.read_readings(content)
        if options.self_heating_mk is not None:
            readings = [
                each
                if each.current_ma == 0
                else replace(each, self_heating_mk=options.self_heating_mk)
                for each in readings
            ]
        result = sprt.analyse(options.subrange, sprt.group_readings(readings))
    result = replace(result, warnings=warnings + result.warnings)
    if options.report or options.dcc:
        _write_documents(result, options)
    elif options.uncertainty or options.measured_on:
        option = "--uncertainty" if options.uncertainty else "--measured-on"
        raise CommandError(f"{option} is used only with --report or --dcc")
    for warning in result.warnings:
        print(f"warning: {options.file}: {warning}", file=sys.stderr)
    print(json.dumps(result.as_json(), indent=2) if options.json else _as_text(result))


def _write_documents(result: sprt.Result, options: argparse.Namespace) -> None:
    from reports.layout import exports, sprt_results

    with refusing("--uncertainty"):
        points_mk = dict(map(_point_and_size, options.uncertainty))
        name = Path(options.file).name.encode(errors="replace").decode()
        content = sprt_results.from_file(result, points_mk, name, options.measured_on)
    taken = {Path(options.file).resolve(): "the measurements"}
    for path, what in ((options.report, "the report"), (options.dcc, "the DCC")):
        if path and taken.setdefault(Path(path).resolve(), what) != what:
            raise CommandError(f"{path}: {what} would overwrite {taken[Path(path).resolve()]}")
    if options.dcc:
        with refusing(options.dcc):
            Path(options.dcc).write_bytes(exports.certificate(content))
    if options.report:
        from reports.layout import pdf  # WeasyPrint takes a second to import

        with refusing(options.report):
            Path(options.report).write_bytes(pdf.render(content, exports.of(content)).data)


def _point_and_size(text: str) -> tuple[str, float]:
    point, equals, size = text.partition("=")
    if not equals:
        raise ValueError(f"write {text!r} as POINT=MK, such as Zn=0.51")
    return fixed_point(point).name, parse_number(size)


def _as_text(result: sprt.Result) -> str:
    blocks = [f"ITS-90, {' and '.join(result.subranges)}"]
    for each in result.calibrations:
        rows = [("R(273.16 K)", f"{formatting.resistance(each.r_tpw_ohm)} Ω", "")]
        rows += [
            (f"W({name})", formatting.ratio(w), f"at {each.temperatures_k[name]:.6f} K")
            for name, w in each.ratios.items()
        ]
        rows += [(name, formatting.coefficient(v), "") for name, v in each.coefficients.items()]
        if each.w_al is not None:
            rows.append(("W(660.323 °C)", formatting.ratio(each.w_al), ""))
        rows += [
            (f"{name} residual", f"{formatting.fixed(value, 3)} mK", "measured minus calculated")
            for name, value in each.residuals_mk.items()
        ]
        blocks.append(f"{each.title}\n{aligned(rows)}")
    checks = [
        (c.name, c.value_text, c.limit_text, "pass" if c.passed else "FAIL", c.note)
        for c in result.checks
    ]
    if checks:
        blocks.append(f"Checks, against the limits of NIST SP 250-81\n{aligned(checks)}")
    return "\n\n".join(blocks)
