"""The building blocks of a DCC 3.3.0 and of its D-SI 2.2.1 quantities."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, TypeAlias

from lxml import etree

Element: TypeAlias = "etree._Element"

_NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _element(prefix: str, tag: str, parts: Sequence[Any], attributes: dict[str, str]) -> Element:
    """Each part is text, a child, or something false to leave out."""
    element = etree.Element(f"{{{_NAMESPACES[prefix]}}}{tag}", attributes, nsmap=_NAMESPACES)
    for part in parts:
        if etree.iselement(part):
            element.append(part)
        elif part:
            element.text = _NOT_IN_XML.sub("\ufffd", part).strip()
    return element


def dcc(tag: str, *parts: Any, **attributes: str) -> Element:
    return _element("dcc", tag, parts, attributes)


def si(tag: str, *parts: Any) -> Element:
    return _element("si", tag, parts, {})


def optional(tag: str, value: str | None) -> "Element | None":
    return dcc(tag, value) if value else None


def words(tag: str, *paragraphs: str) -> Element:
    return dcc(tag, *(dcc("content", each, lang="en") for each in paragraphs))


def verbatim(tag: str, text: str) -> Element:
    """A name, which is in no language."""
    return dcc(tag, dcc("content", text))


def shifted(number: str, places: int) -> str:
    """The same digits, with the decimal point moved."""
    return f"{Decimal(number).scaleb(places):f}"


def real(name: str, value: str, unit: str, **attributes: str) -> Element:
    number = si("real", si("label", name), si("value", value), si("unit", unit))
    return dcc("quantity", words("name", name), number, **attributes)


def real_list(values: Sequence[str], unit: str, expanded: Sequence[Sequence[str]] = ()) -> Element:
    """`expanded` has, for each value, its uncertainty in that unit, k and the probability."""
    found = si("realListXMLList", si("valueXMLList", " ".join(values)), si("unitXMLList", unit))
    if expanded:
        names = ("valueExpandedMUXMLList", "coverageFactorXMLList", "coverageProbabilityXMLList")
        columns = zip(names, zip(*expanded, strict=True), strict=True)
        sizes = si("expandedMUXMLList", *(si(name, " ".join(each)) for name, each in columns))
        found.append(si("measurementUncertaintyUnivariateXMLList", sizes))
    return found


def quantity(name: str, numbers: Element, **attributes: str) -> Element:
    return dcc("quantity", words("name", name), numbers, **attributes)


def result(name: str, description: str, *quantities: Element) -> Element:
    listed = dcc("data", dcc("list", *quantities))
    return dcc("result", words("name", name), words("description", description), listed)


def condition(name: str, *quantities: Element, **attributes: str) -> Element:
    return dcc("influenceCondition", words("name", name), dcc("data", *quantities), **attributes)
