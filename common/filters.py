"""Filters for every template. Numbers go through the formatter; a missing one is a dash."""

import json
from collections.abc import Callable, Mapping

from django import template

from thermometry import formatting

register = template.Library()


def _or_dash(write: Callable[[float], str]) -> Callable[[float | str | None], str]:
    def number_or_dash(value: float | str | None) -> str:
        if value is None or value == "":
            return "–"
        return write(float(value))

    return number_or_dash


for _name in (
    "coefficient",
    "degrees",
    "plain",
    "ratio",
    "resistance",
    "scientific",
    "uncertainty",
):
    register.filter(_name, _or_dash(getattr(formatting, _name)))


@register.filter
def fixed(value: float | None, decimals: int) -> str:
    return "–" if value is None else formatting.fixed(value, decimals)


@register.filter
def get(mapping: Mapping[str, object], key: str) -> object:
    return mapping.get(key)


@register.filter
def from_json(text: object) -> object:
    return json.loads(str(text))
