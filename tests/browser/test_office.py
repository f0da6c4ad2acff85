import os
import re
import shutil
import subprocess

import pytest
import requests
from playwright.sync_api import expect, sync_playwright

from tests.browser.fixtures import CHROMIUM_FLAGS, assert_accessible
from tests.browser.tablet_steps import answer_questions, upload
from tests.fleet_fixtures import good_recording
from tests.servers import Installation


def see(page, heading):
    expect(page.get_by_role("heading", name=heading, exact=True, level=1)).to_be_visible()
    assert_accessible(page)


def follow(page, link, heading=None):
    page.get_by_role("link", name=link, exact=True).click()
    see(page, heading or link)


def send(page, button, fields):
    for label, value in fields.items():
        page.get_by_label(label, exact=True).fill(value)
    page.get_by_role("button", name=button, exact=True).click()


def browser_trusting(playwright, program, certificate, home):
    """A Chromium with a certificate store of its own. It ignores no certificate errors."""
    store = home / ".pki" / "nssdb"
    store.mkdir(parents=True)
    certutil = ["certutil", "-d", f"sql:{store}"]
    subprocess.run([*certutil, "-N", "--empty-password"], check=True)
    subprocess.run([*certutil, "-A", "-a", "-n", "FitCheck", "-t", "C,,"], input=certificate, check=True)
    env = {**os.environ, "HOME": str(home)}
    return playwright.chromium.launch(executable_path=program, args=CHROMIUM_FLAGS, env=env)


@pytest.mark.skipif(not shutil.which("certutil"), reason="needs certutil")
def test_a_new_fleet_gets_from_setup_to_a_verdict_over_https(chromium_program, tmp_path):
    errors = []

    def device(address):
        page = chromium.new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda line: "Content Security Policy" in line.text and errors.append(line.text))
        page.goto(address)
        return page

    with Installation(tmp_path) as installation, sync_playwright() as playwright:
        printed = installation.run("setup", "--fleet", "north").stdout
        installation.serve("--https")
        certificate = requests.get(f"{installation.url}/authority.crt").content
        chromium = browser_trusting(playwright, chromium_program, certificate, tmp_path / "home")
        admin = device(installation.url)
        assert admin.url.startswith("https://")
        password = re.search(r"Password: +(\S+)", printed)[1]
        send(admin, "Sign in", {"User name": "north-admin", "Password": password})
        expect(admin.get_by_role("button", name="Sign out")).to_be_visible()
        admin.goto(f"https://127.0.0.1:{installation.port}/fleet/")
        see(admin, "North")

        follow(admin, "Depots")
        follow(admin, "Main depot")
        admin.get_by_label("Time zone").select_option(label="Oslo (Europe)")
        send(admin, "Save the depot", {"Name": "Harbour"})

        follow(admin, "Drivers")
        follow(admin, "Add a driver")
        send(admin, "Save the driver", {"Name": "Test Driver", "Staff number": "0042"})
        see(admin, "Drivers")
        follow(admin, "Print PINs")
        send(admin, "Make the PINs", {})
        see(admin, "1 new PIN")
        pin = admin.locator(".pin").inner_text()
        follow(admin, "Drivers")
        follow(admin, "Test Driver")
        follow(admin, "Add a log-in", "Log-in for Test Driver")

        follow(admin, "Staff")
        follow(admin, "Add a person")
        send(admin, "Save the person", {"Name": "Test Manager", "User name": "manager"})
        see(admin, "Password link for Test Manager")
        manager = device(admin.locator("#to-copy").inner_text())
        see(manager, "Set your password")
        phrase = "a long test phrase"
        send(manager, "Set the password", {"New password": phrase, "New password confirmation": phrase})
        follow(manager, "Forgotten your password?", "Reset your password")
        follow(manager, "Back to sign in", "Sign in")
        send(manager, "Sign in", {"User name": "Manager", "Password": phrase})
        expect(manager.get_by_role("link", name="Test Driver")).to_be_visible()
        follow(manager, "Your account Test Manager", "Your account")

        follow(admin, "Policy")
        admin.get_by_label("Ask for a reaction test").select_option("never")
        send(admin, "Save the policy", {})
        follow(admin, "Keys", "API keys")
        send(admin, "Make the key", {"Name": "Dispatch"})
        see(admin, "The key for Dispatch")
        follow(admin, "Done", "API keys")
        admin.once("dialog", lambda dialog: dialog.accept())
        send(admin, "Revoke Dispatch", {})
        expect(admin.get_by_text("Dispatch is revoked.")).to_be_visible()

        follow(admin, "Tablets")
        follow(admin, "Add a tablet")
        send(admin, "Add it and show its code", {"Name": "Gate"})
        see(admin, "Pair Gate")
        expect(
            admin.get_by_text(re.search(r"SHA-256: (.+)", installation.web.log.read_text())[1])
        ).to_be_visible()
        tablet = device(admin.locator("#to-copy").inner_text())
        send(tablet, "Pair this tablet", {})
        see(tablet, "Start your check")
        tablet.keyboard.type("0042\n")
        see(tablet, "Enter your PIN")
        tablet.keyboard.type(f"{pin}\n")
        expect(tablet.get_by_text("Test Driver").first).to_be_visible()
        answer_questions(tablet)
        upload(tablet, good_recording())
        # Which of the three it is depends on the hour at which this runs.
        expect(tablet.locator(".verdict h1")).to_contain_text(re.compile("You can go|your manager"))
        assert all(cookie["secure"] for cookie in tablet.context.cookies() + admin.context.cookies())
        follow(admin, "Done", "Tablets")
        expect(admin.get_by_role("row", name="Gate")).to_contain_text("Paired")
        follow(admin, "Gate")
        expect(admin.locator("#sensors")).to_contain_text("Camera")
        expect(admin.locator("#sensors")).not_to_contain_text("HTTPS")
    assert not errors
