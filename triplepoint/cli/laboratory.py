"""What the commands that use a laboratory's database share. Django is loaded only when asked."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from triplepoint import data_folder
from triplepoint.cli.inputs import CommandError, refusing


@contextmanager
def using_the_database() -> Iterator[None]:
    from django.db import DatabaseError

    try:
        yield
    except DatabaseError as error:
        raise CommandError(f"the database cannot be used: {error}") from None


def set_up(*, is_demo: bool = False, must_exist: bool = False) -> None:
    folder = data_folder.location() / "demo" if is_demo else data_folder.location()
    has_one = os.environ.get("DATABASE_URL") or (folder / "triplepoint.sqlite3").is_file()
    if must_exist and not has_one:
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
