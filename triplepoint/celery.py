import os
import socket
import warnings
from typing import Any

from celery import Celery, signals

from background import presence

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "triplepoint.settings")
# Otherwise each worker would load every page's code, only to check it.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")

# `serve` says so itself; Celery's advice names an option that `serve` does not have.
warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")

app = Celery("triplepoint")
app.config_from_object("django.conf:settings", namespace="CELERY")
# Otherwise it would be the current app only in the thread that imported it.
app.set_default()


@signals.worker_ready.connect
def _announce_worker(sender: Any, **_: Any) -> None:
    presence.announce(sender.hostname, sorted(app.amqp.queues.consume_from))


@signals.beat_init.connect
def _announce_scheduler(**_: Any) -> None:
    presence.announce(f"scheduler@{socket.gethostname()}", [presence.SCHEDULER])
