from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils.cache import add_never_cache_headers

from common.pages import tell
from thermometry.files import notes

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "frame-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def page_headers(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """No script from elsewhere or inline, and no page left in a shared computer's cache."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if response.get("Content-Type", "").startswith("text/html"):
            response["Content-Security-Policy"] = _POLICY
        add_never_cache_headers(response)
        return response

    return middleware


def file_notes(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Once a file has been taken, the next page says what its reader settled or left out."""

    def middleware(request: HttpRequest) -> HttpResponse:
        with notes.collected() as said:
            response = get_response(request)
        if request.method == "POST" and response.status_code == 302:
            tell(request, said)
        return response

    return middleware
