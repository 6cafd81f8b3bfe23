import hashlib
import os
import shutil
import subprocess
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
from hypothesis import settings

from tests import pdf
from tests.live.server import command, environment
from tests.once import once
from tests.published import ROOT

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def empty_database(request):
    """A migrated SQLite file. It is kept between runs, until a migration or a pin changes."""
    sources = [*ROOT.glob("*/migrations/*.py"), ROOT / "requirements.txt"]
    sources.append(ROOT / "triplepoint/settings.py")
    key = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()

    def migrate(folder):
        subprocess.run(command("migrate"), env=environment(folder), check=True)

    folder = once(request.config.cache.mkdir("databases") / key[:16], migrate)
    return folder / "data/triplepoint.sqlite3"


@pytest.fixture(scope="session")
def django_db_keepdb(request, django_db_modify_db_settings):
    """On SQLite, pytest-django is given a copy of the empty database to keep."""
    from django.db import connection

    if connection.vendor != "sqlite":
        return False
    shutil.copy(request.getfixturevalue("empty_database"), connection.settings_dict["TEST"]["NAME"])
    return True


@pytest.fixture(autouse=True)
def _layout_only_where_it_is_read(request, monkeypatch):
    if "lab" in request.fixturenames and not request.node.get_closest_marker("reads_pdf"):
        monkeypatch.setattr("reports.layout.pdf._laid_out", pdf.blank_page)


@pytest.fixture
def lab(db):
    from tests.helpers.laboratory import Lab

    return Lab()


@pytest.fixture
def bench():
    from tests.simulated import Simulated

    with Simulated() as bench:
        yield bench
        for driver in bench.drivers:
            driver.close()
    # No driver may send a command that its instrument does not have.
    assert {name: w.device.ignored for name, w in bench.wires.items() if w.device.ignored} == {}


@pytest.fixture
def clock(monkeypatch):
    """Moves the time that Django tells, by `clock.ahead` or by any `clock.reading()`."""
    clock = SimpleNamespace(ahead=timedelta(), reading=lambda: datetime.now(UTC))

    class Moved(datetime):
        @classmethod
        def now(cls, tz=None):
            return (clock.reading() + clock.ahead).astimezone(tz)

    monkeypatch.setattr("django.utils.timezone.datetime", Moved)
    return clock


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Each process starts with its share of tests/live, so that short tests fill in the end.

    A process also keeps the test after its present one, so the longest are followed by the
    shortest, which are in test_serve.py.
    """
    live = [item for item in items if item.path.parent.name == "live"]
    live.sort(
        key=lambda item: (not item.get_closest_marker("longest"), item.path.name != "test_serve.py")
    )
    rest = [item for item in items if item.path.parent.name != "live"]
    count, ordered = int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1)), []
    for index in range(count):
        # As xdist shares them out.
        share = (len(items) - len(ordered)) // (count - index)
        own = live[index::count]
        taken = max(share - len(own), 0)
        ordered, rest = ordered + own + rest[:taken], rest[taken:]
    items[:] = ordered + rest
