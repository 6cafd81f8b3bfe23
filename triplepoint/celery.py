import os
import warnings

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "triplepoint.settings")

# `serve` says so itself; Celery's advice names an option that `serve` does not have.
warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")

app = Celery("triplepoint")
app.config_from_object("django.conf:settings", namespace="CELERY")
# Otherwise it would be the current app only in the thread that imported it.
app.set_default()
