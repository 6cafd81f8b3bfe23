import shutil

import pytest

from tests.live.browser import chromium
from tests.live.installing import install_from_git
from tests.once import once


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


@pytest.fixture(scope="session")
def installed(request, tmp_path_factory):
    """An environment with a wheel built from a git URL. The processes of one run share it."""
    shared = tmp_path_factory.getbasetemp()
    if hasattr(request.config, "workerinput"):
        shared = shared.parent
    return once(shared / "installed", install_from_git) / "venv"
