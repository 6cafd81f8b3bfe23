"""Ends the session of staff or customer after a time without use."""

import time
from collections.abc import Callable

from django.contrib.auth import SESSION_KEY
from django.http import HttpRequest, HttpResponse

from accounts.models import Laboratory
from common import unsaved

PORTAL_SESSION_KEY = "portal"
_SEEN = "seen_at"
_RESOLUTION_S = 20  # so that not every page writes the session


def sign_out_when_idle(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        session, now = request.session, time.time()
        # A page that polls does so with nobody there.
        is_poll = "HX-Request" in request.headers
        if _SEEN in session and now - session[_SEEN] > 60 * Laboratory.objects.get().idle_minutes:
            unsaved.end_session(session)
        response = get_response(request)
        is_signed_in = SESSION_KEY in session or PORTAL_SESSION_KEY in session
        if is_signed_in and not is_poll and now - session.get(_SEEN, 0) > _RESOLUTION_S:
            session[_SEEN] = now
        return response

    return middleware
