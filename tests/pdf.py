import functools
import io
import re

from django.core.files.storage import default_storage
from pypdf import PdfReader


@functools.cache
def pages_of(content):
    """Each page's text, with white space folded."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def text_of(content):
    return " ".join(pages_of(content))


def coefficients_in(content):
    """Name to the values printed after it, one for each current."""
    rows = re.findall(r"\b([a-d]\d*)((?: -?\d\.\d{7}E[+-]\d\d)+)", text_of(content))
    return {name: [float(each) for each in values.split()] for name, values in rows}


def table_in(content, decimals=7):
    """Temperature to value and slope."""
    found = {}
    for page in PdfReader(io.BytesIO(content)).pages:
        if text := page.extract_text().replace("−", "-").partition("Table of")[2]:
            value, slope = rf"-?\d+\.\d{{{decimals},}}", r"\d+\.\d{2,5}"
            rows = re.findall(rf"(-?[\d.]+) +({value})(?: {{1,3}}({slope})\b)?", text)
            found |= {float(t): (float(v), float(s) if s else None) for t, v, s in rows}
    return found


def read(stored):
    """The bytes of a document or an attachment."""
    with default_storage.open(stored.stored_name) as file:
        return file.read()
