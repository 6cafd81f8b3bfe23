"""`triplepoint fit`: coefficients and checks from a file of fixed-point results."""

import argparse
import json
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from reports.layout.types import Content
from thermometry import its90, scales, spread, sprt
from thermometry.files import fixed_point_results
from thermometry.files.layout import Layout
from thermometry.files.numbers import parse_number
from thermometry.ipts68 import analysis as ipts68
from thermometry.its90.fixed_points import fixed_point
from thermometry.its90.subranges import combine
from thermometry.sprt.types import ScaleResult, StoredResult
from thermometry.uncertainty import figures, given
from thermometry.uncertainty.types import Evaluated, Figures
from triplepoint.cli import fit_text
from triplepoint.cli.inputs import CommandError, Commands, read_bytes, refusing

_Reading = TypeVar("_Reading", bound=sprt.Reading)


@dataclass(frozen=True)
class _OnIts90:
    results: StoredResult
    evaluated: Evaluated | None  # None if no uncertainty was given

    def figures(self) -> Figures | None:
        return figures.as_json(self.evaluated) if self.evaluated else None

    def as_text(self) -> str:
        return fit_text.on_its_90(self.results, self.figures())


@dataclass(frozen=True)
class _OnIpts68:
    results: ScaleResult
    evaluated: spread.Spread | None  # None if no uncertainty was given

    def figures(self) -> spread.SpreadFigures | None:
        return spread.as_json({**self.results, **self.evaluated}) if self.evaluated else None

    def as_text(self) -> str:
        return fit_text.on_ipts_68(self.results, self.figures())


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("fit", help="coefficients and checks from fixed-point results")
    parser.add_argument("file", metavar="FILE", help="columns point and resistance_ohm, in order")
    parser.add_argument(
        "--subrange",
        action="append",
        default=[],
        metavar="NAME",
        help=f"one, or one below 0.01 °C and one above, of: {', '.join(its90.SUBRANGES)}",
    )
    parser.add_argument("--scale", choices=list(scales.YEARS), default=scales.ITS_90)
    parser.add_argument(
        "--self-heating-mk",
        type=float,
        metavar="MK",
        help="external self-heating at the working current, added to every temperature",
    )
    parser.add_argument(
        "--columns",
        metavar="NAMES",
        help="for a file with no header, such as point,-,ratio, where a dash is one to leave out",
    )
    parser.add_argument(
        "--reference-ohm", type=float, metavar="OHM", help="what a column ratio is multiplied by"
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
        help="a fixed point's expanded uncertainty (k = 2), with the water point's share",
    )
    parser.add_argument(
        "--resistor-ppm",
        type=float,
        metavar="PPM",
        help="the reference resistor's expanded uncertainty (k = 2); without it, none is stated "
        "for resistances",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    fit = _on_ipts_68(options) if options.scale == scales.IPTS_68 else _on_its_90(options)
    if options.report or options.dcc:
        _write_documents(fit, options)
    elif options.measured_on:
        raise CommandError("--measured-on is used only with --report or --dcc")
    printed = _as_json(fit) if options.json else fit.as_text()
    for warning in fit.results["warnings"]:
        print(f"warning: {options.file}: {warning}", file=sys.stderr)
    print(printed)


def _as_json(fit: _OnIts90 | _OnIpts68) -> str:
    printed = dict(fit.results)
    if stated := fit.figures():
        printed["uncertainty"] = stated
    return json.dumps(printed, indent=2)


def _on_its_90(options: argparse.Namespace) -> _OnIts90:
    with refusing("--subrange"):
        combine(options.subrange)
    with refusing(options.file):
        content = read_bytes(options.file, fixed_point_results.MOST_BYTES)
        readings, warnings = fixed_point_results.read_readings(content, _log(options))
        measurements = sprt.group_readings(_with_self_heating(readings, options))
        results = sprt.analyse(options.subrange, measurements).as_json()
    results["warnings"] = warnings + results["warnings"]
    with refusing("--uncertainty"):
        if not (given_mk := _given_mk(options)):
            return _OnIts90(results, None)
        result = sprt.Result.from_json(results)
        evaluated, warnings = given.on_its_90(result, measurements, given_mk, options.resistor_ppm)
    results["warnings"] += warnings
    return _OnIts90(results, evaluated)


def _on_ipts_68(options: argparse.Namespace) -> _OnIpts68:
    with refusing("--subrange"):
        if options.subrange:
            raise ValueError("the IPTS-68 has none; its range follows from the points")
    with refusing(options.file):
        content = read_bytes(options.file, fixed_point_results.MOST_BYTES)
        readings, warnings = fixed_point_results.read_ipts68_readings(content, _log(options))
        measurements = ipts68.group_readings(_with_self_heating(readings, options))
        results = ipts68.analyse(measurements, ipts68.Settings())
    results["warnings"] = warnings + results["warnings"]
    with refusing("--uncertainty"):
        if not (given_mk := _given_mk(options)):
            return _OnIpts68(results, None)
        evaluated, warnings = given.on_ipts_68(
            results, measurements, given_mk, options.resistor_ppm
        )
    results["warnings"] += warnings
    return _OnIpts68(results, evaluated)


def _given_mk(options: argparse.Namespace) -> dict[str, float]:
    """Each point's uncertainty, from the command line."""
    given_mk = dict(map(_point_and_size, options.uncertainty))
    resistor_ppm = options.resistor_ppm
    if resistor_ppm is not None and not ("TPW" in given_mk and 0 <= resistor_ppm <= 1000):
        raise CommandError("--resistor-ppm takes 0 to 1000, and needs --uncertainty TPW=MK too")
    return given_mk


def _log(options: argparse.Namespace) -> fixed_point_results.Log:
    layout = None
    if options.columns:
        layout = Layout([name.strip(" -") for name in options.columns.split(",")])
    return fixed_point_results.Log(layout, reference_ohm=options.reference_ohm)


def _with_self_heating(readings: Sequence[_Reading], options: argparse.Namespace) -> list[_Reading]:
    """A reading at zero power has none."""
    size_mk = options.self_heating_mk or 0.0
    return [
        reading if reading.current_ma == 0 else replace(reading, self_heating_mk=size_mk)
        for reading in readings
    ]


def _content(fit: _OnIts90 | _OnIpts68, options: argparse.Namespace) -> Content[Any]:
    from reports.layout.cryogenic import results as scale_results
    from reports.layout.sprt import results as sprt_results

    file_name = Path(options.file).name.encode(errors="replace").decode()
    with refusing(options.file):
        if isinstance(fit, _OnIpts68):
            return scale_results.from_file(
                fit.results, fit.evaluated, file_name, options.measured_on
            )
        result = sprt.Result.from_json(fit.results)
        return sprt_results.from_file(result, fit.evaluated, file_name, options.measured_on)


def _write_documents(fit: _OnIts90 | _OnIpts68, options: argparse.Namespace) -> None:
    from reports.layout import exports

    content = _content(fit, options)
    _require_different_files(options)
    if options.dcc:
        with refusing(options.dcc):
            Path(options.dcc).write_bytes(exports.certificate(content))
    if options.report:
        from reports.layout import pdf  # WeasyPrint takes a second to import

        with refusing(options.report):
            Path(options.report).write_bytes(pdf.render(content, exports.of(content)).data)


def _require_different_files(options: argparse.Namespace) -> None:
    taken = {Path(options.file).resolve(): "the measurements"}
    for path, what in ((options.report, "the report"), (options.dcc, "the DCC")):
        if not path:
            continue
        resolved = Path(path).resolve()
        if resolved in taken:
            raise CommandError(f"{path}: {what} would overwrite {taken[resolved]}")
        taken[resolved] = what


def _point_and_size(text: str) -> tuple[str, float]:
    point, equals, size = text.partition("=")
    if not equals:
        raise ValueError(f"write {text!r} as POINT=MK, such as Zn=0.51")
    name = point if point == "Steam" else fixed_point(point).name
    return name, parse_number(size)
