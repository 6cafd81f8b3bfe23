"""The pins are all that Triplepoint needs. This environment has the test tools too, so what they
bring along must not count.
"""

import tomllib
from importlib import metadata

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.live.installing import pinned
from tests.published import ROOT


def needed_by(requirement, seen):
    """It and all that it needs in turn, with the extras that are asked for."""
    key = (canonicalize_name(requirement.name), frozenset(requirement.extras))
    if key in seen:
        return
    seen.add(key)
    yield requirement
    for line in metadata.requires(requirement.name) or []:
        inner = Requirement(line)
        extras = ["", *requirement.extras]
        if not inner.marker or any(inner.marker.evaluate({"extra": name}) for name in extras):
            yield inner
            yield from needed_by(inner, seen)


def test_the_pins_meet_every_declared_need():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    seen, pins = set(), pinned()
    needs = [need for line in declared for need in needed_by(Requirement(line), seen)]
    assert ("kombu", frozenset({"redis"})) in seen
    unmet = {
        str(need)
        for need in needs
        if (version := pins.get(canonicalize_name(need.name))) is None
        or version not in need.specifier
    }
    assert unmet == set()
