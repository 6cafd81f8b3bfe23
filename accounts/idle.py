"""Ends the session of staff or customer after a time without use."""

import time

from django.contrib.auth import SESSION_KEY
from django.http import HttpRequest, HttpResponse

from accounts.models import Laboratory
from common import unsaved
from common.middleware import Handler

PORTAL_SESSION_KEY = "portal"
_SEEN_AT = "seen_at"
# The time of last use is renewed only this often, so that not every page writes the session.
_RESOLUTION_S = 20


def sign_out_when_idle(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        session = request.session
        now_s = time.time()
        if _SEEN_AT in session:
            idle_s = now_s - session[_SEEN_AT]
            if idle_s > 60 * Laboratory.objects.get().idle_minutes:
                unsaved.end_session(session)
        response = get_response(request)
        is_signed_in = SESSION_KEY in session or PORTAL_SESSION_KEY in session
        # A page polls even when nobody is there, so a poll does not count as use.
        is_poll = "HX-Request" in request.headers
        if is_signed_in and not is_poll and now_s - session.get(_SEEN_AT, 0) > _RESOLUTION_S:
            session[_SEEN_AT] = now_s
        return response

    return middleware
