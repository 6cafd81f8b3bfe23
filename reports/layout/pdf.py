"""Content to PDF/A-3b."""

import gc
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from django.template import Context, Engine
from weasyprint import HTML, Attachment
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher

from reports.layout.exports import Export

_ENGINE = Engine(
    dirs=[str(Path(__file__).with_name("templates"))], builtins=["reports.layout.filters"]
)
_this_thread = threading.local()  # it keeps the fonts that were loaded last


@dataclass(frozen=True)
class Rendered:
    data: bytes
    page_count: int
    missing_glyphs: str  # the characters that no installed font has


def render(content: Mapping[str, object], embedded: Sequence[Export] = ()) -> Rendered:
    """Lay out any document. `content["template"]` names its template."""
    context = Context(dict(content), use_l10n=False, use_tz=False)
    template = _ENGINE.get_template(str(content["template"]))
    return _laid_out(template.render(context), embedded)


def _laid_out(html: str, embedded: Sequence[Export]) -> Rendered:
    # Loading fonts is a sixth of the time, so they are kept, unless one may have been added since.
    if fonts := getattr(_this_thread, "fonts", None):
        rendered = _with_fonts(html, embedded, fonts)
        if not rendered.missing_glyphs:
            return rendered
    _this_thread.fonts = FontConfiguration()
    return _with_fonts(html, embedded, _this_thread.fonts)


def _with_fonts(html: str, embedded: Sequence[Export], fonts: FontConfiguration) -> Rendered:
    # By default WeasyPrint would embed any local file that a page names.
    fetcher = URLFetcher(allowed_protocols=["data"], fail_on_errors=True)
    now = datetime.now(UTC)
    attachments = [
        Attachment(
            string=export.data,
            name=export.name,
            description=export.title,
            created=now,
            modified=now,
            relationship="Alternative" if export.kind == "xml" else "Data",
        )
        for export in embedded
    ]
    options = {"pdf_variant": "pdf/a-3b", "attachments": attachments}
    with _collector_paused():
        document = HTML(string=html, url_fetcher=fetcher).render(fonts, **options)
        data = bytes(document.write_pdf(**options))
    missing = {chr(point) for font in document.fonts.values() for point in font.missing}
    return Rendered(data, len(document.pages), "".join(sorted(missing)))


def fitting_cover(content: Mapping[str, object]) -> str:
    """The roomiest style that keeps a report's cover on one page."""
    for style in ("roomy", "tight"):
        if render({**content, "template": "cover_alone.html", "cover": style}).page_count == 1:
            return style
    return "tight long"


def missing_glyphs(text: str) -> str:
    """The characters of the text that no installed font has."""
    return render({"template": "text.html", "text": text}).missing_glyphs


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Layout makes many objects that all live to the end; scanning them is a tenth of its time."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
