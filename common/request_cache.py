"""A cache that lasts for one request, for pages that read many jobs and change nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

_P = ParamSpec("_P")
_T = TypeVar("_T")
_cache: ContextVar[dict[Any, Any] | None] = ContextVar("request_cache", default=None)


@contextmanager
def cached() -> Iterator[None]:
    """Turn the cache on for the block.

    Nothing may be changed inside the block, since cached results would not show the change.
    """
    token = _cache.set({})
    try:
        yield
    finally:
        _cache.reset(token)


def is_on() -> bool:
    return _cache.get() is not None


def once(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Cache a function's results by its positional arguments, while the cache is on.

    With the cache off, or with keyword arguments, the function is called every time.
    """

    @wraps(function)
    def wrapper(*arguments: _P.args, **options: _P.kwargs) -> _T:
        cache = _cache.get()
        if cache is None or options:
            return function(*arguments, **options)
        key = (function, *arguments)
        if key not in cache:
            cache[key] = function(*arguments, **options)
        result: _T = cache[key]
        return result

    return wrapper
