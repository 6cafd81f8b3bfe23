"""A budget as a table, one component to a row."""

import math
import re
from dataclasses import fields
from typing import Any

from thermometry.files.table import column_name, read_table
from thermometry.uncertainty.budgets import CHOICES, MOST_COMPONENTS, Budget, Component
from thermometry.uncertainty.coverage import Coverage

MOST_BYTES = 1_000_000
_OF_COMPONENT = [each.name for each in fields(Component)]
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
    """The header, then the components. The first of them carries the coverage."""
    rows: list[list[Any]] = [_OF_COMPONENT + _COVERAGE]
    coverage = [budget.coverage.factor, budget.coverage.probability]
    for component in budget.components:
        cells = [getattr(component, name) for name in _OF_COMPONENT]
        rows.append(["infinite" if each == math.inf else each for each in cells] + coverage)
        coverage = [None, None]
    return rows


def read_budget(content: bytes) -> Budget:
    """Only `name` and `size` are required."""
    required = ["name", "size"]
    others = [each for each in _OF_COMPONENT + _COVERAGE if each not in required]
    table = read_table(content, required, MOST_BYTES, MOST_COMPONENTS, optional=others)
    table.account_for_others(WEIGHTY_WORDS)
    numbers = table.numbers(_NUMBERS, "degrees_of_freedom")
    words = {name: table.texts(name) for name in CHOICES}
    components = []
    for index, (row, name) in enumerate(zip(table.rows, table.texts("name"), strict=True)):
        given: dict[str, Any] = {n: _choice(n, cells[index]) for n, cells in words.items()}
        given |= {n: numbers[n][index] for n in _NUMBERS if n not in _COVERAGE}
        try:
            if _SUMS.fullmatch(column_name(name)):
                raise ValueError(f"“{name.strip()}” looks like a sum of the others; remove it")
            if given["size"] is None:
                raise ValueError("the size is missing")
            stated = {n: value for n, value in given.items() if value not in (None, "")}
            components.append(Component(_unguarded(name.strip()), **stated))
        except ValueError as error:
            raise ValueError(f"row {row.number}: {error}") from None
    factor, probability = (_only(name, numbers[name]) for name in _COVERAGE)
    if factor is None and probability is None:
        return Budget(components)
    if probability and probability > 1:
        probability /= 100
    return Budget(components, Coverage(factor, probability))


def _choice(column: str, text: str) -> str:
    """By its key, or as the editor shows it."""
    if text.strip() == "%":
        return "percent"
    for key, label in CHOICES[column].items():
        if column_name(text) in (column_name(key), column_name(label)):
            return key
    return text.strip()


def _unguarded(name: str) -> str:
    """An export puts an apostrophe before what a spreadsheet would take for a formula."""
    return name[1:] if name.startswith(("'=", "'+", "'-", "'@")) else name


def _only(column: str, cells: list[float | None]) -> float | None:
    given = {each for each in cells if each is not None}
    if len(given) > 1:
        raise ValueError(f"{column} has several values; it is the whole budget's")
    return next(iter(given), None)
