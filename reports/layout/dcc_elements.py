"""The building blocks of a DCC 3.3.0 and of its D-SI 2.2.1 quantities."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from lxml import etree

Element: TypeAlias = "etree._Element"
_Part: TypeAlias = "Element | str | None"

# Units, as D-SI spells them.
KELVIN = r"\kelvin"
MILLIKELVIN = r"\milli\kelvin"
CELSIUS = r"\degreecelsius"
OHM = r"\ohm"
ONE = r"\one"
# The same, by the symbols that a report prints.
UNITS = {"Ω": OHM, "mK": MILLIKELVIN, "mV": r"\milli\volt", "": ONE}

_NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Expanded(NamedTuple):
    """The expanded uncertainty of a value."""

    size: str  # in the value's unit
    k: str
    probability: str


def _element(prefix: str, tag: str, parts: Sequence[_Part], attributes: dict[str, str]) -> Element:
    """Each part is a child or the element's text. None and empty text are left out."""
    element = etree.Element(f"{{{_NAMESPACES[prefix]}}}{tag}", attributes, nsmap=_NAMESPACES)
    for part in parts:
        if isinstance(part, str):
            if part:
                element.text = _NOT_IN_XML.sub("\ufffd", part).strip()
        elif part is not None:
            element.append(part)
    return element


def dcc(tag: str, *parts: _Part, **attributes: str) -> Element:
    return _element("dcc", tag, parts, attributes)


def si(tag: str, *parts: _Part) -> Element:
    return _element("si", tag, parts, {})


def optional(tag: str, value: str | None) -> "Element | None":
    return dcc(tag, value) if value else None


def optional_list(tag: str, children: Sequence[Element]) -> "Element | None":
    return dcc(tag, *children) if children else None


def words(tag: str, *paragraphs: str) -> Element:
    return dcc(tag, *(dcc("content", paragraph, lang="en") for paragraph in paragraphs))


def verbatim(tag: str, text: str) -> Element:
    """Text that is in no language, such as a name."""
    return dcc(tag, dcc("content", text))


def shifted(number: str, places: int) -> str:
    """The same digits, with the decimal point moved."""
    return f"{Decimal(number).scaleb(places):f}"


def real(name: str, value: str, unit: str, **attributes: str) -> Element:
    number = si("real", si("label", name), si("value", value), si("unit", unit))
    return quantity(name, number, **attributes)


def real_list(values: Sequence[str], unit: str, expanded: Sequence[Expanded] = ()) -> Element:
    """`expanded` is empty, or has one item for each value."""
    numbers = si("realListXMLList", si("valueXMLList", " ".join(values)), si("unitXMLList", unit))
    if expanded:
        sizes = si(
            "expandedMUXMLList",
            si("valueExpandedMUXMLList", " ".join(item.size for item in expanded)),
            si("coverageFactorXMLList", " ".join(item.k for item in expanded)),
            si("coverageProbabilityXMLList", " ".join(item.probability for item in expanded)),
        )
        numbers.append(si("measurementUncertaintyUnivariateXMLList", sizes))
    return numbers


def quantity(name: str, numbers: Element, **attributes: str) -> Element:
    return dcc("quantity", words("name", name), numbers, **attributes)


def result(name: str, description: str, *quantities: Element) -> Element:
    data = dcc("data", dcc("list", *quantities))
    return dcc("result", words("name", name), words("description", description), data)


def condition(name: str, *quantities: Element, **attributes: str) -> Element:
    return dcc("influenceCondition", words("name", name), dcc("data", *quantities), **attributes)
