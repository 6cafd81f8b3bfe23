"""Notes on what a reader settled or left out. Whoever shows its result shows these too."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[list[str] | None] = ContextVar("notes", default=None)


def say(text: str) -> None:
    notes = _listener.get()
    if notes is None:
        warnings.warn(text, stacklevel=2)
    elif text not in notes:
        notes.append(text)


@contextmanager
def collected() -> Iterator[list[str]]:
    """Gather the notes in a list. Outside this block, each note is a Python warning."""
    notes: list[str] = []
    token = _listener.set(notes)
    try:
        yield notes
    finally:
        _listener.reset(token)


def about_rows(numbers: list[int]) -> str:
    """Name some rows, as in "rows 2, 3, 5 and 8 more"."""
    noun = "rows" if len(numbers) > 1 else "row"
    more = f" and {len(numbers) - 3} more" if len(numbers) > 3 else ""
    return f"{noun} {', '.join(map(str, numbers[:3]))}{more}"
