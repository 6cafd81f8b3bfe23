import os

import pytest
from playwright.sync_api import sync_playwright

from tests.live.browser import chromium_path, launch


@pytest.fixture
def browser():
    if not chromium_path():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        chromium = launch(playwright)
        yield chromium
        chromium.close()
