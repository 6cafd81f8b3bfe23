"""Each line of the log says which request, task and job it belongs to, and holds no secret."""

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
# Each group is the text that leads up to a secret. That text is kept, and the rest is masked.
_SECRET = re.compile(
    r"(?P<user>://[^/\s:@]*:)[^\s@]+(?=@)"  # a password in an address
    r"|(?P<prefix>tp_)[\w-]{20,}"  # an API token
    r"|(?P<route>/check/|/participate/|token=)[\w-]+"  # an address that is itself the secret
)


@contextmanager
def about(text: str) -> Iterator[None]:
    """Label with `text` every line that is logged inside the block."""
    token = _about.set(text)
    try:
        yield
    finally:
        _about.reset(token)


def without_secrets(text: str) -> str:
    """Mask whatever looks like a secret, and the secrets that the environment holds."""
    text = _SECRET.sub(lambda match: f"{match['user'] or match['prefix'] or match['route']}…", text)
    known_secrets = [os.environ.get("TRIPLEPOINT_SECRET_KEY", "")]
    for name in ("DATABASE_URL", "REDIS_URL", "TRIPLEPOINT_SMTP_URL"):
        with suppress(ValueError):  # a mistyped address may be the very thing to report
            known_secrets.append(unquote(urlsplit(os.environ.get(name, "")).password or ""))
    for secret in known_secrets:
        if len(secret) > 5:
            text = text.replace(secret, "…")
    return text


class Formatter(logging.Formatter):
    converter = staticmethod(time.gmtime)

    def __init__(self) -> None:
        super().__init__("%(asctime)sZ %(levelname)s %(name)s%(about)s: %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        # Django logs a failed response after the middleware has returned, but passes the request.
        request = getattr(record, "request", None)
        text = _about.get() or getattr(request, "about", "")
        record.about = f" [{text}]" if text else ""
        return without_secrets(super().format(record))


class RequestLog:
    """Middleware that gives each request an id, and logs those that may change something."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        request_id = secrets.token_hex(6)
        text = f"request:{request_id}"
        if job_match := re.search(r"/jobs/([0-9]{1,9})/", request.path):
            text += f" job:{job_match[1]}"
        request.about = text  # type: ignore[attr-defined]
        with about(text):
            response = self._get_response(request)
            if request.method not in ("GET", "HEAD"):
                logger.info("%s %a %s", request.method, request.path[:200], response.status_code)
        response["X-Request-ID"] = request_id
        return response
