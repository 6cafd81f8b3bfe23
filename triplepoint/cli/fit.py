"""`triplepoint fit`: coefficients and checks from a file of fixed-point results."""

import argparse
import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from thermometry import formatting, its90, scales, spread, sprt
from thermometry.files import fixed_point_results
from thermometry.files.layout import Layout
from thermometry.files.numbers import parse_number
from thermometry.ipts68 import analysis as ipts68
from thermometry.its90.fixed_points import fixed_point
from thermometry.its90.subranges import combine
from thermometry.sprt.measurements import set_title
from thermometry.uncertainty import figures, given
from triplepoint.cli.inputs import CommandError, Commands, read_bytes, refusing
from triplepoint.cli.text import aligned

_Reading = TypeVar("_Reading", bound=sprt.Reading)
_Analysed = tuple[dict[str, Any], Sequence[sprt.Measurement]]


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
    is_old = options.scale == scales.IPTS_68
    with refusing("--subrange"):
        if is_old and options.subrange:
            raise ValueError("the IPTS-68 has none; its range follows from the points")
        if not is_old:
            combine(options.subrange)
    with refusing(options.file):
        content = read_bytes(options.file, fixed_point_results.MOST_BYTES)
        found, measurements = (_on_ipts_68 if is_old else _on_its_90)(content, options)
    with refusing("--uncertainty"):
        evaluated, warnings = _uncertainty(found, measurements, options)
    found["warnings"] += warnings
    if options.report or options.dcc:
        _write_documents(found, evaluated, options)
    elif options.measured_on:
        raise CommandError("--measured-on is used only with --report or --dcc")
    if evaluated:
        found["uncertainty"] = (spread if is_old else figures).as_json(found | evaluated)
    for warning in found["warnings"]:
        print(f"warning: {options.file}: {warning}", file=sys.stderr)
    print(json.dumps(found, indent=2) if options.json else _as_text(found))


def _on_its_90(content: bytes, options: argparse.Namespace) -> _Analysed:
    readings, warnings = fixed_point_results.read_readings(content, _log(options))
    measurements = sprt.group_readings(_warmed(readings, options))
    result = sprt.analyse(options.subrange, measurements)
    return replace(result, warnings=warnings + result.warnings).as_json(), measurements


def _on_ipts_68(content: bytes, options: argparse.Namespace) -> _Analysed:
    readings, warnings = fixed_point_results.read_ipts68_readings(content, _log(options))
    measurements = ipts68.group_readings(_warmed(readings, options))
    found = ipts68.analyse(measurements, ipts68.Settings())
    return found | {"warnings": warnings + found["warnings"]}, measurements


def _uncertainty(
    found: Mapping[str, Any], measurements: Sequence[sprt.Measurement], options: argparse.Namespace
) -> tuple[dict[str, Any], list[str]]:
    """As an analysis stores it, or nothing if none was given; and any warnings."""
    given_mk, resistor_ppm = dict(map(_point_and_size, options.uncertainty)), options.resistor_ppm
    if resistor_ppm is not None and not ("TPW" in given_mk and 0 <= resistor_ppm <= 1000):
        raise CommandError("--resistor-ppm takes 0 to 1000, and needs --uncertainty TPW=MK too")
    if not given_mk:
        return {}, []
    if options.scale == scales.IPTS_68:
        return given.on_ipts_68(found, measurements, given_mk, resistor_ppm)
    return given.on_its_90(sprt.Result.from_json(found), measurements, given_mk, resistor_ppm)


def _log(options: argparse.Namespace) -> fixed_point_results.Log:
    names = [each.strip(" -") for each in (options.columns or "").split(",")]
    layout = Layout(names) if options.columns else None
    return fixed_point_results.Log(layout, reference_ohm=options.reference_ohm)


def _warmed(readings: Sequence[_Reading], options: argparse.Namespace) -> list[_Reading]:
    size_mk = options.self_heating_mk or 0.0
    return [r if r.current_ma == 0 else replace(r, self_heating_mk=size_mk) for r in readings]


def _write_documents(
    found: dict[str, Any], evaluated: dict[str, Any], options: argparse.Namespace
) -> None:
    from reports.layout import exports
    from reports.layout.cryogenic import results as scale_results
    from reports.layout.sprt import results as sprt_results

    about = (Path(options.file).name.encode(errors="replace").decode(), options.measured_on)
    with refusing(options.file):
        if options.scale == scales.IPTS_68:
            content = scale_results.from_file(found | evaluated, *about)
        else:
            content = sprt_results.from_file(sprt.Result.from_json(found), evaluated, *about)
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
    return point if point == "Steam" else fixed_point(point).name, parse_number(size)


def _as_text(found: Mapping[str, Any]) -> str:
    scale = found["scale"]
    blocks = [", ".join(filter(None, (scale, " and ".join(found.get("subranges", [])))))]
    key, symbol = scales.UNIT_OF_W[scale]
    for each in found["calibrations"]:
        rows = [(symbol, f"{formatting.resistance(each[key])} Ω", "")]
        rows += [
            (f"W({name})", formatting.ratio(w), f"at {each['temperatures_k'][name]:.6f} K")
            for name, w in each["ratios"].items()
        ]
        assumed = {"delta" if name == "B" else name: name for name in each.get("assumed", [])}
        rows += [
            (
                name,
                formatting.coefficient(v),
                f"{assumed[name]} is assumed" if name in assumed else "",
            )
            for name, v in each["coefficients"].items()
        ]
        if each.get("w_al") is not None:
            rows.append(("W(660.323 °C)", formatting.ratio(each["w_al"]), ""))
        rows += [
            (f"{name} residual", f"{formatting.fixed(value, 3)} mK", "measured minus calculated")
            for name, value in each["residuals_mk"].items()
        ]
        blocks.append(f"{set_title(each['current_ma'])}\n{aligned(rows)}")
    checks = [
        (c.name, c.value_text, c.limit_text, "pass" if c.passed else "FAIL", c.note)
        for c in (sprt.Check(**each) for each in found["checks"])
    ]
    source = "NBS SP 250-22" if scale == scales.IPTS_68 else "NIST SP 250-81"
    if checks:
        blocks.append(f"Checks, against the limits of {source}\n{aligned(checks)}")
    if "uncertainty" in found:
        blocks.append(_uncertainty_as_text(found["uncertainty"], f"t{scales.YEARS[scale]}_c"))
    return "\n\n".join(blocks)


def _uncertainty_as_text(stated: Mapping[str, Any], column: str) -> str:
    def in_mk(size_mk: float | None, of: str) -> str:
        return "" if size_mk is None else f"{formatting.uncertainty(size_mk)} mK{of}"

    rows = [
        (point, in_mk(size_mk, ""), in_mk(stated["r_tpw_mk"] if point == "TPW" else None, " of R"))
        for point, size_mk in stated["points_mk"].items()
    ]
    rows += [
        (f"{row[column]:g} °C", in_mk(row["total_mk"], ""), in_mk(row["resistance_mk"], " of R"))
        for row in stated["rows"]
    ]
    return f"Expanded uncertainty of W, as a temperature (k = 2)\n{aligned(rows)}"
