"""The files of a comparison between laboratories."""

import unicodedata
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from thermometry.comparisons import Link, ParentResult, Result
from thermometry.comparisons.submissions import require_ratio
from thermometry.files.columns import Column, read_rows
from thermometry.files.fixed_point_results import point_named
from thermometry.files.headings import column_name

_Row = TypeVar("_Row")
_LAB, _LOOP = Column(("lab",), "text"), Column(("loop",), "text")
POINT = Column(("point",), "text", convert=point_named)
EXPANDED = (0.001, 1000.0)


def _mk(name: str, low: float = -1000, **options: Any) -> Column:
    return Column((name,), between=(low, 1000), **options)


def _read(
    content: bytes, columns: Sequence[Column], make: Callable[..., _Row], *unique: str
) -> list[_Row]:
    found, seen = [], dict[Any, int]()
    spellings: dict[str, str] = {}
    for number, row in read_rows(content, columns):
        try:
            lab = row.get("lab", "")
            first = spellings.setdefault(column_name(unicodedata.normalize("NFKC", lab)), lab)
            if first != lab:
                raise ValueError(f"{lab} is also spelled {first}")
            if row["point"] in ("TPW", "GaTP"):
                raise ValueError(
                    "give W at Ga's melting point" if row["point"] != "TPW" else "W is 1 at TPW"
                )
            if (earlier := seen.setdefault(tuple(row.get(n) for n in unique), number)) != number:
                raise ValueError(f"it has the {', '.join(unique)} of row {earlier}")
            found.append(make(**row))
        except ValueError as error:
            raise ValueError(f"row {number}: {error}") from None
    return found


def _result(
    lab: str, point: str, w: float, run: str = "", loop: str = "1", **rest: float
) -> Result:
    require_ratio(point, w)
    return Result(lab, run or lab, loop, point, w, **rest)


def read_results(content: bytes) -> list[Result]:
    optional = [Column((name,), "text", is_optional=True) for name in ("run", "loop")]
    columns = [_LAB, *optional, POINT, Column(("w",)), _mk("expanded_uncertainty_mk", EXPANDED[0])]
    return _read(content, columns, _result, "lab", "run", "loop", "point")


def read_links(content: bytes) -> list[Link]:
    columns = [_LAB, POINT, _mk("parent_difference_mk"), _mk("cell_change_mk")]
    columns += [
        _mk(f"{n}_expanded_uncertainty_mk", 0) for n in ("uncorrelated", "parent_reference")
    ]
    columns.append(_mk("cell_change_expanded_uncertainty_mk", 0, is_optional=True))
    return _read(content, columns, Link, "lab", "point")


def read_loops(content: bytes) -> dict[tuple[str, str], float]:
    columns = [_LOOP, POINT, _mk("expanded_uncertainty_mk", 0)]
    rows: list[dict[str, Any]] = _read(content, columns, dict, "loop", "point")
    return {(each["loop"], each["point"]): each["expanded_uncertainty_mk"] for each in rows}


def read_parent_results(content: bytes) -> list[ParentResult]:
    columns = [_LAB, POINT, _mk("difference_mk"), _mk("expanded_uncertainty_mk", EXPANDED[0])]
    return _read(content, columns, ParentResult, "lab", "point")
