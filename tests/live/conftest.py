import sqlite3
from contextlib import closing

import pytest
from django.db import connection

from tests.live.browser import chromium


@pytest.fixture
def browser():
    with chromium() as found:
        yield found


@pytest.fixture
def migrated(django_db_setup):
    """Saves a server its migrations, by giving its data folder the tests' empty database."""

    def copy_to(folder):
        if connection.vendor == "sqlite":
            folder.mkdir(mode=0o700, parents=True)
            with (
                closing(sqlite3.connect(connection.settings_dict["NAME"])) as empty,
                closing(sqlite3.connect(folder / "triplepoint.sqlite3")) as copy,
            ):
                empty.backup(copy)
                # Earlier tests have used up ids, which the addresses in these tests count on.
                if copy.execute("SELECT 1 FROM sqlite_master").fetchone():
                    copy.execute("UPDATE sqlite_sequence SET seq = 0")
                    copy.commit()

    return copy_to
