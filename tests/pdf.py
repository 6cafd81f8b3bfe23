import functools
import io
import re
import uuid

from django.core.files.storage import default_storage
from pypdf import PdfReader, PdfWriter

_BLANK = "Not laid out"


def blank_page(html, embedded):
    """In place of the layout, which takes a second. It is stored and signed as any document is."""
    from reports.layout.pdf import Rendered

    writer, file = PdfWriter(), io.BytesIO()
    writer.add_blank_page(595, 842)
    writer.add_metadata({"/Title": _BLANK, "/Subject": uuid.uuid4().hex})
    writer.write(file)
    return Rendered(file.getvalue(), page_count=1, missing_glyphs="")


def pages(content):
    reader = PdfReader(io.BytesIO(content))
    assert reader.metadata.title != _BLANK, "mark this test with reads_pdf"
    return reader.pages


@functools.cache
def pages_of(content):
    """Each page's text, with white space folded."""
    return [" ".join(page.extract_text().split()) for page in pages(content)]


def text_of(content):
    return " ".join(pages_of(content))


def coefficients_in(content):
    """Name to the values printed after it, one for each current."""
    rows = re.findall(r"\b([a-d]\d*)((?: -?\d\.\d{7}E[+-]\d\d)+)", text_of(content))
    return {name: [float(each) for each in values.split()] for name, values in rows}


def table_in(content, decimals=7):
    """Temperature to value and slope."""
    found = {}
    for page in pages(content):
        if text := page.extract_text().replace("−", "-").partition("Table of")[2]:
            value, slope = rf"-?\d+\.\d{{{decimals},}}", r"\d+\.\d{2,5}"
            rows = re.findall(rf"(-?[\d.]+) +({value})(?: {{1,3}}({slope})\b)?", text)
            found |= {float(t): (float(v), float(s) if s else None) for t, v, s in rows}
    return found


def read(stored):
    """The bytes of a document or an attachment."""
    with default_storage.open(stored.stored_name) as file:
        return file.read()
