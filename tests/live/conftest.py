import json
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest

from tests.live.browser import chromium
from tests.live.installing import install_from_git
from tests.live.server import environment
from tests.live.simulator import simulator
from tests.once import once
from tests.published import ROOT


@pytest.fixture
def browser():
    with chromium() as found:
        yield found


@pytest.fixture
def migrated(empty_database):
    """Saves a server its migrations, by giving its data folder an empty database."""

    def copy_to(folder):
        folder.mkdir(mode=0o700, parents=True)
        shutil.copy(empty_database, folder / "triplepoint.sqlite3")

    return copy_to


@pytest.fixture
def seed(migrated, tmp_path):
    """Fills the test's data folder by one of the seed_*.py scripts.

    With a `speed`, it first starts a simulator for that script to register, and returns it.
    """

    def run(script, speed=None):
        migrated(tmp_path / "data")
        words, simulated = [sys.executable, "-m", f"tests.live.{script}"], None
        if speed:
            simulated = stack.enter_context(simulator(speed))
            words.append(json.dumps(simulated.instruments))
        env = environment(tmp_path) | {"DJANGO_SETTINGS_MODULE": "triplepoint.settings"}
        subprocess.run(words, env=env, cwd=ROOT, check=True)
        return simulated

    with ExitStack() as stack:
        yield run


@pytest.fixture(scope="session")
def installed(request, tmp_path_factory):
    """An environment with a wheel built from a git URL. The processes of one run share it."""
    shared = tmp_path_factory.getbasetemp()
    if hasattr(request.config, "workerinput"):
        shared = shared.parent
    return once(shared / "installed", install_from_git) / "venv"
