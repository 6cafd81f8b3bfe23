"""What the commands that use a laboratory's database share. Django is loaded only when asked."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

from triplepoint import data_folder
from triplepoint.cli.inputs import CommandError, refusing

_BROKER_SCHEMES = ("redis", "rediss", "redis+socket", "socket", "sentinel")


@contextmanager
def using_the_database() -> Iterator[None]:
    from django.db import DatabaseError

    try:
        yield
    except DatabaseError as error:
        raise CommandError(f"the database cannot be used: {error}") from None


def require_a_usable_broker_address() -> None:
    """Celery would take a mistyped REDIS_URL for a host's name, and try it for ever."""
    if not (address := os.environ.get("REDIS_URL")):
        return
    try:
        # Sentinels are listed with semicolons. Asking for the port is what checks it.
        first = urlsplit(address.partition(";")[0])
        is_usable = first.scheme in _BROKER_SCHEMES and "://" in address and first.port != 0
    except ValueError:
        is_usable = False
    if not is_usable:
        raise CommandError("REDIS_URL is not an address such as redis://host:6379/0")


def set_up(*, is_demo: bool = False, must_exist: bool = False) -> None:
    folder = data_folder.of_laboratory(is_demo=is_demo)
    has_database = os.environ.get("DATABASE_URL") or (folder / "triplepoint.sqlite3").is_file()
    if must_exist and not has_database:
        raise CommandError(f"{folder} holds no laboratory")
    with refusing(str(folder)):
        data_folder.prepare(folder)
    os.environ["TRIPLEPOINT_DATA_DIR"] = str(folder)
    os.environ["DJANGO_SETTINGS_MODULE"] = "triplepoint.settings"
    import django

    with refusing("settings"):
        django.setup()


def open_laboratory(*, is_demo: bool = False) -> None:
    set_up(is_demo=is_demo, must_exist=True)
    from accounts.models import Laboratory
    from triplepoint import upgrading

    with using_the_database():
        if upgrading.is_behind():
            raise CommandError(
                "the database is of an earlier version; run `serve` once first, or `migrate`"
            )
        if not Laboratory.objects.exists():
            raise CommandError("the laboratory has not been set up yet")
