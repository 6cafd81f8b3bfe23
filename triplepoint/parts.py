"""The command line of each part of a running laboratory."""

import secrets
import sys
from collections.abc import Sequence

_APP = "--quiet --app triplepoint.celery"
_WORKER = f"{_APP} worker --without-gossip --without-mingle --without-heartbeat"
# These repeat the names in `background.queue`, which cannot be imported without Django.
QUICK_QUEUE = "celery"
SLOW_QUEUES = ("analysis", "render", "sign")


def _python(module: str, arguments: str, *paths: str) -> list[str]:
    # -P keeps a folder called "reports" or "common" in the working directory from being imported.
    return [sys.executable, "-P", "-m", module, *arguments.split(), *paths]


def bracketed(host: str) -> str:
    """A host as it is written before a port: an IPv6 address goes in brackets."""
    return f"[{host}]" if ":" in host else host


def web_server(bind: str, processes: int = 2) -> list[str]:
    return _python(
        "gunicorn",
        f"--bind {bind} --workers {processes} --threads 4 --preload --graceful-timeout 5 "
        "--no-control-socket --log-level warning triplepoint.wsgi",
    )


def worker(queues: Sequence[str], concurrency: int | None = None) -> list[str]:
    """A worker has processes for slow work, and threads for the rest, which mostly waits."""
    if any(queue in SLOW_QUEUES for queue in queues):
        pool = f"prefork --concurrency {concurrency or 2}"
    else:
        pool = f"threads --concurrency {concurrency or 8}"
    name = f"{queues[0]}.{secrets.token_hex(2)}@%h"
    return _python(
        "celery", f"{_WORKER} --pool {pool} --queues {','.join(queues)} --hostname {name}"
    )


def scheduler() -> list[str]:
    """The scheduler keeps no file, since all that it starts is a look at what is due."""
    return _python("celery", f"{_APP} beat --scheduler celery.beat:Scheduler")
