"""Middleware that every page goes through."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils.cache import add_never_cache_headers

from common.pages import tell
from thermometry.files import notes

Handler = Callable[[HttpRequest], HttpResponse]

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "frame-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def page_headers(get_response: Handler) -> Handler:
    """Forbid inline and foreign scripts, and keep pages out of a shared computer's cache."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if response.get("Content-Type", "").startswith("text/html"):
            response["Content-Security-Policy"] = _POLICY
        add_never_cache_headers(response)
        return response

    return middleware


def file_notes(get_response: Handler) -> Handler:
    """After an upload is accepted, show on the next page what its reader assumed or left out."""

    def middleware(request: HttpRequest) -> HttpResponse:
        with notes.collected() as reader_notes:
            response = get_response(request)
        if request.method == "POST" and response.status_code == 302:
            tell(request, reader_notes)
        return response

    return middleware
