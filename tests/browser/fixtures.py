"""Chromium, driven by Playwright."""

import json
import os
import re
import shutil
import signal
import sys

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.servers import Process

expect.set_options(timeout=60_000)  # patience with a busy machine
CHROMIUM_FLAGS = ["--disable-quic", "--disable-gpu"]


def assert_accessible(page):
    """axe finds no serious or critical breach of WCAG 2.1 AA on the page as it stands."""
    rules = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}
    found = Axe().run(page, options=rules).response["violations"]
    grave = [violation for violation in found if violation["impact"] in ("serious", "critical")]
    assert not [(violation["id"], [node["html"] for node in violation["nodes"]]) for violation in grave], (
        page.url
    )


def downloaded(download, folder):
    download.value.save_as(folder / download.value.suggested_filename)
    return folder / download.value.suggested_filename


@pytest.fixture(scope="session")
def chromium_program():
    program = (
        os.environ.get("FITCHECK_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    )
    if not program:
        pytest.skip("needs Chromium on the PATH, or FITCHECK_CHROMIUM")
    return program


@pytest.fixture(scope="session")
def chromium_server(chromium_program, tmp_path_factory):
    """The address of this process's one Chromium."""
    folder = tmp_path_factory.mktemp("chromium")
    options = {"executablePath": chromium_program, "args": CHROMIUM_FLAGS, "host": "127.0.0.1"}
    (folder / "options.json").write_text(json.dumps(options))
    command = ["playwright", "launch-server", "--browser", "chromium", "--config", "options.json"]
    server = Process([sys.executable, "-m", *command], folder)
    yield server.wait_until(lambda: re.search(r"ws://\S+(?=\n)", server.log.read_text()))[0]
    os.killpg(server.popen.pid, signal.SIGTERM)  # Playwright then closes the browser
    server.popen.wait()


@pytest.fixture
def chromium(chromium_server):
    # A connection for each test: Playwright holds an event loop, in which Django refuses to work.
    with sync_playwright() as playwright:
        browser = playwright.chromium.connect(chromium_server)
        yield browser
        browser.close()


@pytest.fixture
def sign_in(chromium, demo):
    """Open a page as one of the demo log-ins. A script error or a breach of the CSP fails the test."""
    errors = []

    def as_user(username):
        page = chromium.new_context(base_url=demo.url).new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda line: "Content Security Policy" in line.text and errors.append(line.text))
        page.goto("/login/")
        page.get_by_label("User name").fill(username)
        page.get_by_label("Password").fill(demo.passwords[username])
        page.get_by_role("button", name="Sign in").click()
        expect(page.get_by_role("button", name="Sign out")).to_be_visible()
        return page

    yield as_user
    assert not errors
