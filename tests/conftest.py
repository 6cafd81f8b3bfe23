import os
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture
def lab(db):
    from tests.lab import Lab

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


_LONGEST = "test_automatic_batch.py"


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The longest test starts first, so that the other processes share the rest meanwhile."""
    items.sort(key=lambda item: item.path.name != _LONGEST)


def pytest_runtest_setup(item):
    """They also give way to it: its pages poll, so the longer it waits the more it costs."""
    if hasattr(item.config, "workerinput") and item.path.name != _LONGEST:
        os.nice(max(10 - os.nice(0), 0))
