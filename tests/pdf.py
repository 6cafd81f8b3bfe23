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


def table_in(content):
    """Temperature to value and slope."""
    found = {}
    for page in PdfReader(io.BytesIO(content)).pages:
        if text := page.extract_text().replace("−", "-").partition("Table of")[2]:
            rows = re.findall(r"(-?[\d.]+) +(-?\d+\.\d{7,})(?: {1,3}(\d+\.\d{3,5})\b)?", text)
            found |= {float(t): (float(v), float(s) if s else None) for t, v, s in rows}
    return found


def read(stored):
    """The bytes of a document or an attachment."""
    with default_storage.open(stored.stored_name) as file:
        return file.read()
