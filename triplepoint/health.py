"""`GET /health`."""

from django.db import connection
from django.http import HttpRequest, JsonResponse

from accounts.access import public
from background import presence
from triplepoint.celery import app


def _database() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT COUNT(*) FROM background_task WHERE id = 0")
    return True


def _broker() -> bool:
    with presence.broker_client() as broker:
        return bool(broker.ping())


def _worker() -> bool:
    with app.connection_for_write() as broker:
        # Only the quick queue's worker is asked: without it, nothing is booked or taken up again.
        ordinary = {"pattern": "celery[.@]*", "matcher": "glob"}
        return bool(app.control.ping(timeout=1.5, limit=1, connection=broker, **ordinary))


_PROBES = {"database": _database, "broker": _broker, "worker": _worker}


def fault_of(part: str) -> str:
    """Why the database, the broker or the worker does not answer; nothing if it does."""
    try:
        return "" if _PROBES[part]() else "It is silent."
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def answering() -> dict[str, bool]:
    parts = {part: not fault_of(part) for part in ("database", "broker")}
    parts["worker"] = parts["broker"] and not fault_of("worker")
    return parts


@public
def health(request: HttpRequest) -> JsonResponse:
    parts = answering()
    return JsonResponse(parts, status=200 if all(parts.values()) else 503)
