"""`triplepoint compare`: degrees of equivalence from the results of a comparison."""

import argparse
import json
import sys
from collections.abc import Callable, Mapping
from dataclasses import asdict
from itertools import permutations
from typing import TypedDict, TypeVar

from thermometry import comparisons, formatting
from thermometry.files import columns
from thermometry.files import comparisons as files
from triplepoint.cli.inputs import CommandError, Commands, read_bytes, refusing
from triplepoint.cli.text import aligned

_Read = TypeVar("_Read")
_AnalysisByPoint = Mapping[str, comparisons.PointAnalysis]


class _ComparisonJson(TypedDict):
    """What `--json` prints. A row names its subject, and then has the fields of a dataclass."""

    equivalence: list[dict[str, object]]
    pilot: list[dict[str, object]]
    links: list[dict[str, object]]
    reference: list[dict[str, object]]
    bilateral: list[dict[str, object]]
    to_parent: list[dict[str, object]]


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
    """Read the file that an option names, or return None if the option was not given."""
    if path is None:
        return None
    with refusing(path):
        return read(read_bytes(path, columns.MOST_BYTES))


def run(options: argparse.Namespace) -> None:
    if options.links and (options.method or options.exclude):
        raise CommandError("--method and --exclude are for a comparison with no --links")
    if not options.links and (options.parent or options.shared_parent):
        raise CommandError("--parent and --shared-parent need --links")
    results = _open(options.file, files.read_results) or []
    if unknown := set(options.exclude) - {result.lab for result in results}:
        raise CommandError(f"--exclude: {options.file} has no result of {min(unknown)}")
    links = _open(options.links, files.read_links)
    loops_mk = _open(options.loops, files.read_loops)
    parents = _open(options.parent, files.read_parent_results) or []
    with refusing(options.file):
        analyses = comparisons.analyse(
            results,
            options.pilot,
            links or (),
            loops_mk,
            method=options.method or "weighted-mean",
            excluded=[(lab, result.point) for lab in options.exclude for result in results],
            shares_parent=options.shared_parent,
        )
        printed = (
            json.dumps(_as_json(analyses, parents), indent=2)
            if options.json
            else _as_text(analyses)
        )
    if loops_mk is None:
        print("warning: with no --loops, the thermometer is taken as stable", file=sys.stderr)
    for point, analysis in analyses.items():
        if analysis.consensus and analysis.consensus.probability < 0.05:
            print(f"warning: the results at {point} fail the chi-squared test", file=sys.stderr)
    print(printed)


def _as_json(
    analyses: _AnalysisByPoint, parents: list[comparisons.ParentResult]
) -> _ComparisonJson:
    lists = _ComparisonJson(
        equivalence=[], pilot=[], links=[], reference=[], bilateral=[], to_parent=[]
    )
    for point, analysis in analyses.items():
        at = {"point": point}
        for lab, difference in analysis.equivalence.items():
            lists["equivalence"].append(
                {"lab": lab, **at, **asdict(difference), "ratio": difference.ratio}
            )
            if lab not in analysis.links:
                for other, to_other in analysis.to_parents(lab, parents).items():
                    lists["to_parent"].append(
                        {"lab": lab, "other": other, **at, **asdict(to_other)}
                    )
        for loop, w in analysis.pilot_w.items():
            lists["pilot"].append({"loop": loop, **at, "w": w})
        for lab, link in analysis.links.items():
            lists["links"].append({"lab": lab, **at, **asdict(link)})
        reference = {**at, **asdict(analysis.reference)}
        if analysis.consensus:
            reference["chi_squared"] = analysis.consensus.chi_squared
            reference["birge_ratio"] = analysis.consensus.birge_ratio
            reference["probability"] = analysis.consensus.probability
        lists["reference"].append(reference)
        for lab, other in permutations(analysis.equivalence, 2):
            bilateral = analysis.bilateral(lab, other)
            lists["bilateral"].append({"lab": lab, "other": other, **at, **asdict(bilateral)})
    return lists


def _as_text(analyses: _AnalysisByPoint) -> str:
    def printed(difference: comparisons.Difference) -> tuple[str, str]:
        expanded = formatting.fixed(difference.expanded_uncertainty_mk, 2)
        return formatting.fixed(difference.difference_mk, 2), f"± {expanded}"

    blocks = ["From the reference value, in mK, at k = 2. * marks more than U."]
    for point, analysis in analyses.items():
        rows = []
        for lab, difference in analysis.equivalence.items():
            mark = "*" if abs(difference.ratio) > 1 else ""
            rows.append((lab, *printed(difference), mark))
        value, size = printed(analysis.reference)
        blocks.append(f"{point}: the reference is {value} {size} from the pilot\n{aligned(rows)}")
    return "\n\n".join(blocks)
