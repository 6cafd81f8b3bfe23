"""The files of a comparison between laboratories."""

import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from thermometry.comparisons import Link, ParentResult, Result
from thermometry.comparisons.submissions import require_ratio
from thermometry.files.columns import Column, read_rows
from thermometry.files.fixed_point_results import point_named
from thermometry.files.headings import column_name
from thermometry.files.refusals import in_row

_Row = TypeVar("_Row")
_LAB = Column(("lab",), "text")
_LOOP = Column(("loop",), "text")
POINT = Column(("point",), "text", convert=point_named)
EXPANDED = (0.001, 1000.0)  # the range of a laboratory's expanded uncertainty, in mK
_UNCERTAINTY = Column(("expanded_uncertainty_mk",), between=EXPANDED)


def _mk(name: str, low: float = -1000, *, is_optional: bool = False) -> Column:
    return Column((name,), between=(low, 1000), is_optional=is_optional)


def _read(
    content: bytes, columns: Sequence[Column], make: Callable[..., _Row], *unique: str
) -> list[_Row]:
    """Call `make` with each row's values. No two rows may agree in all the `unique` columns."""
    records = []
    first_rows: dict[tuple[str | None, ...], int] = {}
    spellings: dict[str, str] = {}
    for number, row in read_rows(content, columns):
        with in_row(number):
            lab = row.get("lab", "")
            spelling = spellings.setdefault(column_name(unicodedata.normalize("NFKC", lab)), lab)
            if spelling != lab:
                raise ValueError(f"{lab} is also spelled {spelling}")
            if row["point"] == "TPW":
                raise ValueError("W is 1 at TPW")
            if row["point"] == "GaTP":
                raise ValueError("give W at Ga's melting point")
            first_row = first_rows.setdefault(tuple(row.get(name) for name in unique), number)
            if first_row != number:
                raise ValueError(f"it has the {', '.join(unique)} of row {first_row}")
            records.append(make(**row))
    return records


def _result(
    lab: str, point: str, w: float, expanded_uncertainty_mk: float, run: str = "", loop: str = "1"
) -> Result:
    require_ratio(point, w)
    return Result(lab, run or lab, loop, point, w, expanded_uncertainty_mk)


def read_results(content: bytes) -> list[Result]:
    optional = [Column((name,), "text", is_optional=True) for name in ("run", "loop")]
    columns = [_LAB, *optional, POINT, Column(("w",)), _UNCERTAINTY]
    return _read(content, columns, _result, "lab", "run", "loop", "point")


def read_links(content: bytes) -> list[Link]:
    columns = [
        _LAB,
        POINT,
        _mk("parent_difference_mk"),
        _mk("cell_change_mk"),
        _mk("uncorrelated_expanded_uncertainty_mk", low=0),
        _mk("parent_reference_expanded_uncertainty_mk", low=0),
        _mk("cell_change_expanded_uncertainty_mk", low=0, is_optional=True),
    ]
    return _read(content, columns, Link, "lab", "point")


class _Loop(NamedTuple):
    loop: str
    point: str
    expanded_uncertainty_mk: float


def read_loops(content: bytes) -> dict[tuple[str, str], float]:
    """Expanded uncertainties in mK, by loop and point."""
    columns = [_LOOP, POINT, _mk("expanded_uncertainty_mk", low=0)]
    rows = _read(content, columns, _Loop, "loop", "point")
    return {(row.loop, row.point): row.expanded_uncertainty_mk for row in rows}


def read_parent_results(content: bytes) -> list[ParentResult]:
    columns = [_LAB, POINT, _mk("difference_mk"), _UNCERTAINTY]
    return _read(content, columns, ParentResult, "lab", "point")
