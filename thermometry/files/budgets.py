"""A budget as a table, one component to a row."""

import math
import re
from dataclasses import fields
from typing import Any

from thermometry.files.refusals import in_row
from thermometry.files.table import column_name, read_table
from thermometry.uncertainty.budgets import CHOICES, MOST_COMPONENTS, Budget, Component
from thermometry.uncertainty.coverage import Coverage

MOST_BYTES = 1_000_000
_OF_COMPONENT = [field.name for field in fields(Component)]
_COVERAGE = ["coverage_factor", "coverage_probability"]
_SUMS = re.compile(r"(grand_)?total|sum|rss|(total|combined|expanded)(_standard)?(_uncertainty)?")
# A column with one of these in its name was probably meant to count.
WEIGHTY_WORDS = frozenset(
    re.split(
        " ",
        "divisor k c ci coefficient factor multiplier dof df nu v veff freedom pdf shape "
        "distribution probability sensitivity unit units relative correlation correlated",
    )
)
_NUMBERS = ["size", "value", "sensitivity", "degrees_of_freedom", *_COVERAGE]


def budget_rows(budget: Budget) -> list[list[Any]]:
    """A budget as a header and one row for each component. The first of those has the coverage."""
    rows: list[list[Any]] = [_OF_COMPONENT + _COVERAGE]
    coverage = [budget.coverage.factor, budget.coverage.probability]
    for component in budget.components:
        cells = [getattr(component, name) for name in _OF_COMPONENT]
        rows.append(["infinite" if cell == math.inf else cell for cell in cells] + coverage)
        coverage = [None, None]
    return rows


def read_budget(content: bytes) -> Budget:
    """Read a budget from a table, in which only the columns `name` and `size` are required."""
    required = ["name", "size"]
    others = [column for column in _OF_COMPONENT + _COVERAGE if column not in required]
    table = read_table(content, required, MOST_BYTES, MOST_COMPONENTS, optional=others)
    table.account_for_others(WEIGHTY_WORDS)
    numbers = table.numbers(_NUMBERS, "degrees_of_freedom")
    words = {name: table.texts(name) for name in CHOICES}
    components = []
    for index, (row, name) in enumerate(zip(table.rows, table.texts("name"), strict=True)):
        choices = {column: _choice(column, cells[index]) for column, cells in words.items()}
        figures = {column: numbers[column][index] for column in _NUMBERS if column not in _COVERAGE}
        with in_row(row.number):
            components.append(_component(name, {**choices, **figures}))
    factor = _only("coverage_factor", numbers["coverage_factor"])
    probability = _only("coverage_probability", numbers["coverage_probability"])
    if factor is None and probability is None:
        return Budget(components)
    if probability and probability > 1:
        probability /= 100
    return Budget(components, Coverage(factor, probability))


def _component(name: str, cells: dict[str, Any]) -> Component:
    """Make a component from a row's cells by column. A blank cell leaves its default."""
    if _SUMS.fullmatch(column_name(name)):
        raise ValueError(f"“{name.strip()}” looks like a sum of the others; remove it")
    if cells["size"] is None:
        raise ValueError("the size is missing")
    stated = {column: value for column, value in cells.items() if value not in (None, "")}
    return Component(_unguarded(name.strip()), **stated)


def _choice(column: str, text: str) -> str:
    """The key of a choice, which the cell may give by that key or by the editor's label for it."""
    if text.strip() == "%":
        return "percent"
    for key, label in CHOICES[column].items():
        if column_name(text) in (column_name(key), column_name(label)):
            return key
    return text.strip()


def _unguarded(name: str) -> str:
    """Remove the apostrophe that an export puts before what looks like a formula."""
    return name[1:] if name.startswith(("'=", "'+", "'-", "'@")) else name


def _only(column: str, cells: list[float | None]) -> float | None:
    """The one value that a column holds, or None if it is blank."""
    given = {cell for cell in cells if cell is not None}
    if len(given) > 1:
        raise ValueError(f"{column} has several values; it is the whole budget's")
    return next(iter(given), None)
