import functools
import io
import re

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


def ratio_table_in(content):
    rows = re.findall(
        r"(−?\d+) (\d\.\d{8})(?: (\d+\.\d{4})\b)?", text_of(content).partition("dt/dW")[2]
    )
    return {int(t.replace("−", "-")): (float(w), float(s) if s else None) for t, w, s in rows}
