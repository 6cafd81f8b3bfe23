"""Small pieces of wording that all reports use."""

from collections.abc import Iterable

from thermometry import formatting


def listed(words: Iterable[str]) -> str:
    """The words as "a, b and c", with repeats left out."""
    *others, last = dict.fromkeys(words)
    return f"{', '.join(others)} and {last}" if others else last


def sentence(text: str) -> str:
    """The text, with a full stop added if it lacks one."""
    return text if text.endswith((".", "!", "?")) else f"{text}."


def with_minus_signs(text: str) -> str:
    return text.replace("-", "−")


def current_text(current_ma: float | None) -> str:
    return "" if current_ma is None else formatting.plain(current_ma)
