"""Django's settings, from the environment. docs/running.md lists the variables."""

import gc
import os
import warnings
from pathlib import Path
from typing import Any

import dj_database_url
import tzlocal

from triplepoint import assets, data_folder


def _listed(name: str) -> list[str]:
    return [item.strip() for item in os.environ.get(name, "").split(",") if item.strip()]


# Python's default has it look for cycles so often that a fifth of some work goes to that.
gc.set_threshold(50_000, 20, 100)

DATA_DIR = data_folder.location()
EXAMPLES_DIR = assets.EXAMPLES
SECRET_KEY = data_folder.secret_key(DATA_DIR)
DEBUG = False
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *_listed("TRIPLEPOINT_ALLOWED_HOSTS")]

if os.environ.get("TRIPLEPOINT_BEHIND_TLS") == "1":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_REDIRECT_EXEMPT = ["^health$"]  # which is asked from inside
    SECURE_HSTS_SECONDS = 180 * 86400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_htmx",
    "django_otp.plugins.otp_totp",
    "accounts",
    "background",
    "instruments",
    "calibration",
    "reports",
    "assurance",
    "interlaboratory",
    "portal",
    "desk",
    "api",
    "triplepoint",
]
MIDDLEWARE = [
    "common.logs.RequestLog",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "common.middleware.page_headers",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "accounts.idle.sign_out_when_idle",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "common.middleware.file_notes",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "triplepoint.first_run.FirstRunMiddleware",
    "accounts.access.AccessMiddleware",
]
ROOT_URLCONF = "triplepoint.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [assets.ROOT / "templates"],
        "OPTIONS": {
            "builtins": ["common.filters"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "accounts.access.page_context",
            ],
        },
    }
]

DATABASES: dict[str, Any] = {
    "default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "triplepoint.sqlite3"}
}
if os.environ.get("DATABASE_URL"):
    DATABASES["default"] = dj_database_url.parse(os.environ["DATABASE_URL"])
if DATABASES["default"]["ENGINE"].endswith("postgresql"):
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
    # Connecting takes longer than most pages. Only the web server keeps its connections.
    DATABASES["default"]["CONN_MAX_AGE"] = int(os.environ.get("TRIPLEPOINT_KEEP_CONNECTION_S", 0))
    DATABASES["default"]["CONN_HEALTH_CHECKS"] = True
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # Without IMMEDIATE, a transaction that reads and then writes fails at once if another writes.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "accounts.User"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 12},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign_in"
LOGIN_REDIRECT_URL = "dashboard"
OTP_TOTP_ISSUER = "Triplepoint"
OTP_TOTP_THROTTLE_FACTOR = 0  # accounts.lockout counts the failures
OTP_TOTP_SYNC = False  # or one late code would shift the window for the next
SESSION_COOKIE_AGE = 12 * 3600
# A message can carry a new portal password, which must not reach the database.
MESSAGE_STORAGE = "django.contrib.messages.storage.cookie.CookieStorage"

API_REQUESTS_PER_MINUTE = int(os.environ.get("TRIPLEPOINT_API_RATE") or 600)
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["api.tokens.Bearer"],
    "DEFAULT_PERMISSION_CLASSES": ["api.tokens.WithinScope"],
    "DEFAULT_THROTTLE_CLASSES": ["api.tokens.PerMinute"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["api.parsing.Json", "rest_framework.parsers.MultiPartParser"],
    "DEFAULT_FILTER_BACKENDS": [
        "django_filters.rest_framework.DjangoFilterBackend",
        "api.base.Search",
    ],
    "DEFAULT_PAGINATION_CLASS": "api.base.Pages",
    "DEFAULT_SCHEMA_CLASS": "api.schema.Described",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "api.base.handle",
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Triplepoint",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "POSTPROCESSING_HOOKS": [],  # choices stay with their fields, unnamed
}

SMTP_URL = os.environ.get("TRIPLEPOINT_SMTP_URL", "")
MAIL_FROM = os.environ.get("TRIPLEPOINT_MAIL_FROM", "")

USE_I18N = False
TIME_ZONE = os.environ.get("TRIPLEPOINT_TIME_ZONE") or tzlocal.get_localzone_name() or "UTC"

MEDIA_ROOT = Path(os.environ.get("TRIPLEPOINT_FILES_DIR") or DATA_DIR / "files")
STORAGES = {
    "default": {"BACKEND": "common.storage.DurableStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
_keys = os.environ.get("TRIPLEPOINT_KEYS_DIR")
KEYS_DIR = None if _keys == "elsewhere" else Path(_keys or DATA_DIR / "keys")
FILE_UPLOAD_PERMISSIONS = 0o600
STATIC_URL = "/static/"
STATICFILES_DIRS = [assets.ROOT / "static"]
WHITENOISE_USE_FINDERS = True

CELERY_BROKER_URL = os.environ.get("REDIS_URL") or f"redis+socket://{DATA_DIR / 'broker.sock'}"
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "max_retries": 0,
    "socket_timeout": 5,
    "socket_connect_timeout": 2,
}
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_TIMEZONE = "UTC"  # or the scheduler would follow the clocks when they go back
LEASE_S = float(os.environ.get("TRIPLEPOINT_LEASE_S") or 30)
CELERY_BEAT_SCHEDULE = {
    "sweep": {"task": "background.sweep", "schedule": LEASE_S / 6, "options": {"expires": 5}},
    "patrol": {
        "task": "assurance.patrol",
        "schedule": 60.0,
        "options": {"expires": 60, "queue": "analysis"},
    },
    "recheck": {
        "task": "reports.recheck",
        "schedule": 60.0,
        "options": {"expires": 60, "queue": "analysis"},
    },
}

# pyHanko imports DSA, which nothing here uses.
warnings.filterwarnings("ignore", "DSA is deprecated")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "common.logs.Formatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    # A refused or missing page is no fault of the server.
    "loggers": {
        "django": {"level": "WARNING"},
        "django.request": {"level": "ERROR"},
        **{
            name: {"level": os.environ.get("TRIPLEPOINT_LOG_LEVEL", "WARNING").upper()}
            for name in ("common.logs", "background")
        },
    },
}
