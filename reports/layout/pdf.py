from collections.abc import Mapping
from pathlib import Path
from typing import Any

from django.template import Context, Engine
from weasyprint import HTML
from weasyprint.urls import URLFetcher

_ENGINE = Engine(dirs=[str(Path(__file__).with_name("templates"))])


def render(content: Mapping[str, Any]) -> bytes:
    """`content["template"]` names the layout."""
    context = Context(dict(content), use_l10n=False, use_tz=False)
    html = _ENGINE.get_template(content["template"]).render(context)
    # By default WeasyPrint would embed any local file that a page names.
    fetcher = URLFetcher(allowed_protocols=["data"], fail_on_errors=True)
    return bytes(HTML(string=html, url_fetcher=fetcher).write_pdf())
