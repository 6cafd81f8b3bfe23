"""Each line of the log says which request, task and job it is of, and holds no secret."""

import logging
import os
import re
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from urllib.parse import unquote, urlsplit

from django.http import HttpRequest, HttpResponse

logger = logging.getLogger(__name__)
_about: ContextVar[str] = ContextVar("about", default="")
# A password in an address; an API token; and the addresses that are themselves the secret.
_SECRET = re.compile(
    r"(?P<a>://[^/\s:@]*:)[^\s@]+(?=@)|(?P<b>tp_)[\w-]{20,}|(?P<c>/check/|/participate/|token=)[\w-]+"
)


@contextmanager
def about(text: str) -> Iterator[None]:
    token = _about.set(text)
    try:
        yield
    finally:
        _about.reset(token)


def without_secrets(text: str) -> str:
    text = _SECRET.sub(lambda m: f"{m['a'] or m['b'] or m['c']}…", text)
    known = [os.environ.get("TRIPLEPOINT_SECRET_KEY", "")]
    for name in ("DATABASE_URL", "REDIS_URL", "TRIPLEPOINT_SMTP_URL"):
        with suppress(ValueError):  # a mistyped address may be the very thing to report
            known.append(unquote(urlsplit(os.environ.get(name, "")).password or ""))
    for secret in known:
        if len(secret) > 5:
            text = text.replace(secret, "…")
    return text


class Formatter(logging.Formatter):
    converter = staticmethod(time.gmtime)

    def __init__(self) -> None:
        super().__init__("%(asctime)sZ %(levelname)s %(name)s%(about)s: %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        text = _about.get() or getattr(getattr(record, "request", None), "about", "")
        record.about = f" [{text}]" if text else ""
        return without_secrets(super().format(record))


class RequestLog:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        name, job = secrets.token_hex(6), re.search(r"/jobs/([0-9]{1,9})/", request.path)
        text = f"request:{name}" + (f" job:{job[1]}" if job else "")
        request.about = text  # type: ignore[attr-defined]
        with about(text):
            response = self._get_response(request)
            if request.method not in ("GET", "HEAD"):
                logger.info("%s %a %s", request.method, request.path[:200], response.status_code)
        response["X-Request-ID"] = name
        return response
