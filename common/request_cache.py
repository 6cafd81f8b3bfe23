"""For a page that only looks, and looks at many jobs: the same question is asked only once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

_P = ParamSpec("_P")
_T = TypeVar("_T")
_answers: ContextVar[dict[Any, Any] | None] = ContextVar("answers", default=None)


@contextmanager
def glance() -> Iterator[None]:
    """Nothing may be changed inside it, since it would go unnoticed."""
    token = _answers.set({})
    try:
        yield
    finally:
        _answers.reset(token)


def is_on() -> bool:
    return _answers.get() is not None


def once(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Outside a glance, it is called every time."""

    @wraps(function)
    def answer(*arguments: _P.args, **options: _P.kwargs) -> _T:
        if (answers := _answers.get()) is None or options:
            return function(*arguments, **options)
        if (key := (function, *arguments)) not in answers:
            answers[key] = function(*arguments, **options)
        found: _T = answers[key]
        return found

    return answer
