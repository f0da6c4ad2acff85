"""Fleets with a tablet beside the demo's, and a driver's steps through the guided check."""

import json
import subprocess
import sys

from playwright.sync_api import expect

from tests.browser.fixtures import assert_accessible
from tests.servers import Dispatch

PIN = "482913"
GO = "You can go"
# In a zone where it is about the given hour whenever this runs.
SET_UP = """
import json, sys
from datetime import UTC, datetime
from fitcheck.cli.startup import start_django
start_django()
from fitcheck.server.apps.fleets.keys import issue_key
from fitcheck.server.apps.fleets.models import Fleet
from fitcheck.server.apps.fleets.pins import set_pin
from fitcheck.server.apps.accounts.pairing import pairing_path, start_pairing

made = {}
for name, policy in json.loads(sys.argv[2]).items():
    zone = f"Etc/GMT{(datetime.now(UTC).hour - policy.pop('hour', 8) + 12) % 24 - 12:+}"
    fleet = Fleet.objects.create(slug=f"tablet-{name}", name="Haulage", policy_settings=policy)
    depot = fleet.depots.create(name="Harbour", time_zone=zone)
    driver = fleet.drivers.create(depot=depot, external_id="7", badge="A17", name="Test Driver")
    set_pin(driver, sys.argv[1])
    driver.save()
    link = pairing_path(start_pairing(depot.tablets.create(name="Gate", model="Slate")))
    made[name] = [link, issue_key(fleet, "Test", ["read", "write", "health"])]
print(json.dumps(made))
"""


def make_fleets(demo, policies):
    """`policies` maps a name to a policy, which may also give the local `hour`. Each fleet has driver 7."""
    command = [sys.executable, "-c", SET_UP, PIN, json.dumps(policies)]
    made = subprocess.run(command, cwd=demo.folder, env=demo.env, capture_output=True, text=True)
    assert made.returncode == 0, made.stderr
    return json.loads(made.stdout)


def pair_with(page, demo, fleet):
    link, key = fleet
    page.goto(link)
    press(page, "Pair this tablet")
    see(page, "Start your check")
    return Dispatch(demo.url, key)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def see(page, heading, *, axe=False):
    expect(page.get_by_role("heading", name=heading, exact=True, level=1)).to_be_visible()
    if axe:
        assert_accessible(page)


def scan(page, pin=PIN):
    """As a scanner does it: keys, then Enter."""
    page.keyboard.type("A17\n")
    see(page, "Enter your PIN")
    page.keyboard.type(f"{pin}\n")


def answer_questions(page, rating="Very alert"):
    press(page, "Before my shift")
    press(page, "Yes, these times")
    press(page, "That is right")
    page.get_by_label(rating).check()
    press(page, "Next")


def upload(page, content):
    file = {"name": "recording.txt", "mimeType": "text/plain", "buffer": content}
    page.get_by_label("Recording file").set_input_files(file)
    press(page, "Use this file")
