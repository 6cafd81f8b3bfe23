"""One person at one browser window, who goes by what the page says."""

import os
import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.live.server import PATIENCE_S

ROOM = {"Lowest temperature (°C)": "22.5", "Highest temperature (°C)": "23.5"}
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--disable-gpu",
]


def chromium_path():
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return os.environ.get("TRIPLEPOINT_CHROMIUM") or next(
        filter(None, map(shutil.which, names)), ""
    )


@contextmanager
def chromium():
    if not chromium_path():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)
        yield browser
        browser.close()


class Person:
    def __init__(self, browser, url):
        self.url = url
        self.page = browser.new_context(viewport={"width": 1280, "height": 800}).new_page()
        self.script_errors = []
        self.page.on("pageerror", lambda error: self.script_errors.append(str(error)))
        self.page.on("console", self._note)

    def _note(self, message):
        if message.type == "error":
            self.script_errors.append(message.text)

    def go(self, address):
        self.page.goto(address if address.startswith("http") else self.url + address)

    def sign_in(self, username, password):
        self.go("/")
        self.submit("Sign in", {"Username": username, "Password": password})
        self.sees("What needs doing")
        return self

    def follow(self, name):
        self.page.get_by_role("link", name=name, exact=True).first.click()
        self.page.wait_for_load_state()

    def field(self, label):
        return self.page.get_by_label(re.compile(rf"^\s*{re.escape(label)}(\s+optional)?\s*$"))

    def fill(self, entries):
        for label, value in entries.items():
            field = self.field(label)
            if value is True:
                field.check()
            elif isinstance(value, Path):
                field.set_input_files(value)
            elif field.evaluate("element => element.tagName") == "SELECT":
                beginning = re.compile(rf"^\s*{re.escape(value)}")
                option = field.locator("option", has_text=beginning).first
                field.select_option(option.get_attribute("value"))
            else:
                field.fill(str(value))

    def submit(self, button, entries=None):
        self.fill(entries or {})
        self.photograph()
        with self.page.expect_navigation():
            self.page.get_by_role("button", name=button, exact=True).click()

    def sees(self, text, within="main"):
        expect(self.page.locator(within)).to_contain_text(text, timeout=PATIENCE_S * 1000)
        self.photograph()

    def download(self, name):
        link = self.page.get_by_role("link", name=name).first
        response = self.page.request.get(self.url + link.get_attribute("href"))
        assert response.ok
        return response.body()

    def photograph(self):
        """With TRIPLEPOINT_SCREENSHOTS set to a folder, every page is kept there to look at."""
        if folder := os.environ.get("TRIPLEPOINT_SCREENSHOTS"):
            number = len(list(Path(folder).glob("*.png")))
            name = re.sub(r"\W+", "-", self.page.title().removesuffix(" · Triplepoint"))
            self.page.screenshot(path=f"{folder}/{number:03}-{name}.png", full_page=True)
