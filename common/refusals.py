"""How a request that cannot be met is answered."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from django.urls import reverse


@dataclass(frozen=True)
class Link:
    label: str
    url: str


def link(label: str, route: str, *arguments: object) -> Link:
    return Link(label, reverse(route, args=arguments))


class Refusal(Exception):
    """Nothing was changed. The message names the cause, and the links lead to the remedy."""

    def __init__(self, message: str, *links: Link, field: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.links: Sequence[Link] = links
        self.field = field


class Conflict(Refusal):
    """Someone else changed the record after this user saw it."""


def as_sentence(text: str) -> str:
    """Give a message, such as a ValueError's, a capital letter and a full stop."""
    return f"{text[0].upper()}{text[1:]}."


@contextmanager
def refusing_bad_values(*links: Link, field: str | None = None) -> Iterator[None]:
    """The mathematics refuses input with ValueError; this makes it a Refusal."""
    try:
        yield
    except ValueError as error:
        raise Refusal(as_sentence(str(error)), *links, field=field) from None
