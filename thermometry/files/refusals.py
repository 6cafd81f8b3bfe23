"""How a refusal names its row, and quotes what the file has."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager


def quoted(text: str) -> str:
    """The start of a user's text, in quotation marks."""
    return repr(text.strip()[:40])


@contextmanager
def _prefixed(place: str) -> Iterator[None]:
    """Put `place` before the message of any ValueError."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place} {error}") from None


def in_row(number: int) -> AbstractContextManager[None]:
    return _prefixed(f"row {number}:")


def on_sheet(sheet: str) -> AbstractContextManager[None]:
    return _prefixed(f"on the sheet {sheet},")


def in_cell(number: int, column: str, error: ValueError) -> ValueError:
    """The error with its row and column. A `with` for every cell would slow a long file."""
    return ValueError(f"row {number}: in {column}, {error}")


def unsaved_formula(number: int) -> ValueError:
    return ValueError(f"row {number}: a formula has no saved result; save it in Excel")
