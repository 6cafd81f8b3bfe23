import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "triplepoint.settings")
os.environ.setdefault("TRIPLEPOINT_KEEP_CONNECTION_S", "300")

application = get_wsgi_application()
# Loaded before the web server forks, so that its processes share the pages' code.
get_resolver().url_patterns  # noqa: B018
# All that lives for ever, and scanning it would hold up a request now and then for 0.15 s.
gc.freeze()
