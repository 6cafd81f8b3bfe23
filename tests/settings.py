"""The product's settings, kept away from any real laboratory's data."""

import atexit
import os
import shutil
import tempfile

from tests.midnight import keep_clear_of_midnight

keep_clear_of_midnight()

_folder = tempfile.mkdtemp(prefix="triplepoint-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["TRIPLEPOINT_DATA_DIR"] = _folder
os.environ["TRIPLEPOINT_SECRET_KEY"] = "only for tests"
for _name in ("FILES_DIR", "KEYS_DIR", "SMTP_URL", "MAIL_FROM", "BEHIND_TLS", "LEASE_S"):
    os.environ.pop(f"TRIPLEPOINT_{_name}", None)
os.environ.pop("TRIPLEPOINT_TIME_ZONE", None)
os.environ["REDIS_URL"] = os.environ.get("TRIPLEPOINT_TEST_REDIS_URL", "")
os.environ["DATABASE_URL"] = os.environ.get("TRIPLEPOINT_TEST_DATABASE_URL", "")

from triplepoint.settings import *  # noqa: E402, F403
from triplepoint.settings import DATABASES, MIDDLEWARE  # noqa: E402

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, so that threads lock it as they do in production.
    DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
MIDDLEWARE = [*MIDDLEWARE, "tests.markup.folding_middleware"]
