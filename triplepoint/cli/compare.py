"""`triplepoint compare`: degrees of equivalence from the results of a comparison."""

import argparse
import json
import sys
from collections.abc import Callable, Mapping
from dataclasses import asdict
from itertools import permutations
from typing import Any, TypeVar

from thermometry import comparisons, formatting
from thermometry.files import columns
from thermometry.files import comparisons as files
from triplepoint.cli.inputs import CommandError, Commands, read_bytes, refusing
from triplepoint.cli.text import aligned

_Read = TypeVar("_Read")
_Found = Mapping[str, comparisons.PointAnalysis]


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("compare", help="degrees of equivalence between laboratories")
    parser.add_argument("file", metavar="FILE", help="lab, point, w and expanded_uncertainty_mk")
    parser.add_argument("--pilot", required=True, metavar="LAB")
    parser.add_argument("--links", metavar="FILE", help="to a parent comparison")
    parser.add_argument("--loops", metavar="FILE", help="each loop's uncertainty")
    parser.add_argument("--parent", metavar="FILE", help="the parent's published results")
    parser.add_argument("--method", choices=list(comparisons.METHODS), help="with no --links")
    parser.add_argument("--exclude", action="append", default=[], metavar="LAB", help="likewise")
    parser.add_argument(
        "--shared-parent", action="store_true", help="count what the links have in common in full"
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of a table")
    parser.set_defaults(run=run)


def _open(path: str | None, read: Callable[[bytes], _Read]) -> _Read | None:
    with refusing(path or ""):
        return None if path is None else read(read_bytes(path, columns.MOST_BYTES))


def run(options: argparse.Namespace) -> None:
    if options.links and (options.method or options.exclude):
        raise CommandError("--method and --exclude are for a comparison with no --links")
    if not options.links and (options.parent or options.shared_parent):
        raise CommandError("--parent and --shared-parent need --links")
    results = _open(options.file, files.read_results) or []
    if unknown := set(options.exclude) - {each.lab for each in results}:
        raise CommandError(f"--exclude: {options.file} has no result of {min(unknown)}")
    links, loops_mk = _open(options.links, files.read_links), _open(options.loops, files.read_loops)
    parents = _open(options.parent, files.read_parent_results) or []
    with refusing(options.file):
        found = comparisons.analyse(
            results,
            options.pilot,
            links or (),
            loops_mk,
            method=options.method or "weighted-mean",
            excluded=[(lab, each.point) for lab in options.exclude for each in results],
            shares_parent=options.shared_parent,
        )
        printed = (
            json.dumps(_as_json(found, parents), indent=2) if options.json else _as_text(found)
        )
    if loops_mk is None:
        print("warning: with no --loops, the thermometer is taken as stable", file=sys.stderr)
    for point, each in found.items():
        if each.consensus and each.consensus.probability < 0.05:
            print(f"warning: the results at {point} fail the chi-squared test", file=sys.stderr)
    print(printed)


def _as_json(found: _Found, parents: list[comparisons.ParentResult]) -> dict[str, Any]:
    lists: dict[str, list[dict[str, Any]]] = {
        name: []
        for name in ("equivalence", "pilot", "links", "reference", "bilateral", "to_parent")
    }
    for point, each in found.items():
        at = {"point": point}
        for lab, own in each.equivalence.items():
            lists["equivalence"].append({"lab": lab, **at, **asdict(own), "ratio": own.ratio})
            others = each.to_parents(lab, parents).items() if lab not in each.links else []
            lists["to_parent"] += [{"lab": lab, "other": n, **at, **asdict(d)} for n, d in others]
        lists["pilot"] += [{"loop": loop, **at, "w": w} for loop, w in each.pilot_w.items()]
        lists["links"] += [{"lab": lab, **at, **asdict(own)} for lab, own in each.links.items()]
        names = ("chi_squared", "birge_ratio", "probability") if each.consensus else ()
        statistics = {name: getattr(each.consensus, name) for name in names}
        lists["reference"].append({**at, **asdict(each.reference), **statistics})
        lists["bilateral"] += [
            {"lab": lab, "other": other, **at, **asdict(each.bilateral(lab, other))}
            for lab, other in permutations(each.equivalence, 2)
        ]
    return lists


def _as_text(found: _Found) -> str:
    def row(name: str, each: comparisons.Difference) -> tuple[str, str, str]:
        size = formatting.fixed(each.expanded_uncertainty_mk, 2)
        return name, formatting.fixed(each.difference_mk, 2), f"± {size}"

    blocks = ["From the reference value, in mK, at k = 2. * marks more than U."]
    for point, each in found.items():
        rows = [(*row(lab, d), "*" * (abs(d.ratio) > 1)) for lab, d in each.equivalence.items()]
        _, value, size = row("", each.reference)
        blocks.append(f"{point}: the reference is {value} {size} from the pilot\n{aligned(rows)}")
    return "\n\n".join(blocks)
