"""The pattern that report numbers follow, such as "T-{YY}/{NNN}"."""

import re

from django.core.exceptions import ValidationError

_COUNT = re.compile(r"\{(N{1,8})\}")
_YEAR = re.compile(r"\{(YY|YYYY)\}")


def validate(pattern: str) -> None:
    if len(_COUNT.findall(pattern)) != 1:
        raise ValidationError("It needs the count, such as {NNNN}, once.")
    if not re.fullmatch(r"[A-Za-z0-9][-A-Za-z0-9 ./_]*", number(pattern, 2000, 1)):
        raise ValidationError(
            "Besides {YYYY}, {YY} and {NNNN}, use letters, digits, spaces and - . / _, "
            "starting with a letter or digit."
        )


def counter_name(pattern: str, year: int) -> str:
    """The name of the pattern's `Counter`. A pattern with a year counts afresh in each year."""
    return f"report {year}" if _YEAR.search(pattern) else "report"


def number(pattern: str, year: int, count: int) -> str:
    """Fill in the pattern, with as many digits as each placeholder has letters."""
    dated = _YEAR.sub(lambda match: str(year)[-len(match[1]) :], pattern)
    return _COUNT.sub(lambda match: str(count).zfill(len(match[1])), dated)
