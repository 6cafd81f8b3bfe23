"""Outside programs and files that some tests need."""

import os
import shutil

import pytest

from tests.published import ROOT

SHARED = ROOT.parent / "shared"


def program(name):
    if not (path := shutil.which(name)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def dcc_schemas():
    folder = os.environ.get("TRIPLEPOINT_DCC_SCHEMAS") or SHARED / "dcc/schemas"
    if not os.path.isdir(folder):  # noqa: PTH112
        pytest.skip("PTB's schema is not distributed here: set TRIPLEPOINT_DCC_SCHEMAS to a copy")
    return str(folder)
