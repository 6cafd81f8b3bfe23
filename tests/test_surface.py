"""A program written against a release keeps working. tests/api holds the API's fields."""

import pytest

from tests.published import ROOT
from tests.surface import surface

RELEASES = sorted((ROOT / "tests/data/surface").glob("*.txt"))


def test_the_first_release_is_frozen():
    assert RELEASES[0].name == "0.1.0.txt"


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_route_task_model_command_and_name_is_still_there(release):
    assert set(release.read_text().splitlines()) - set(surface()) == set()
