"""The tablet and the guided check, in Chromium against `fitcheck serve --demo`."""

import json
import re
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from fitcheck.simulator import csv_file, noise_file, simulate
from tests.browser.fake_strap import FakeStrap, real_ecg_uv, take_reaction_test
from tests.browser.fixtures import assert_accessible
from tests.browser.widgets import assert_accessible_while_stopped, stop_clock, strict_page
from tests.fleet_fixtures import good_recording
from tests.servers import Dispatch, eventually

PIN = "482913"
# Fleets of our own beside the demo's, in a zone where it is about eight in the morning whenever this runs.
SET_UP = """
import json, sys
from datetime import UTC, datetime
from fitcheck.cli.startup import start_django
start_django()
from fitcheck.server.apps.fleets.keys import issue_key
from fitcheck.server.apps.fleets.models import Fleet
from fitcheck.server.apps.fleets.pins import set_pin
from fitcheck.server.apps.accounts.pairing import pairing_path, start_pairing

zone = f"Etc/GMT{(datetime.now(UTC).hour - 8 + 12) % 24 - 12:+}"
made = {}
for name in ["live", "offline", "upload", "lock", "refused", "idle", "learnt"]:
    policy = {} if name in ("live", "learnt") else {"reaction_test": "never"}
    fleet = Fleet.objects.create(slug=f"tablet-{name}", name="Haulage", policy_settings=policy)
    depot = fleet.depots.create(name="Harbour", time_zone=zone)
    driver = fleet.drivers.create(depot=depot, external_id="7", badge="A17", name="Test Driver")
    set_pin(driver, sys.argv[1])
    driver.save()
    link = pairing_path(start_pairing(depot.tablets.create(name="Gate", model="Slate")))
    made[name] = [link, issue_key(fleet, "Test", ["read", "write"])]
print(json.dumps(made))
"""
KEPT = """() => new Promise((resolve) => {
  indexedDB.open("fitcheck").onsuccess = ({ target: { result: database } }) => {
    database.transaction("checks").objectStore("checks").getAll().onsuccess = (read) =>
      resolve(read.target.result.map((entry) => Object.keys(entry.fields ?? {})));
  };
})"""


@pytest.fixture(scope="module")
def fleets(demo):
    command = [sys.executable, "-c", SET_UP, PIN]
    made = subprocess.run(command, cwd=demo.folder, env=demo.env, capture_output=True, text=True)
    assert made.returncode == 0, made.stderr
    return json.loads(made.stdout)


@pytest.fixture
def page(chromium, demo):
    """A tablet whose own zone is far from the depot's."""
    size = {"width": 1180, "height": 820}
    with strict_page(chromium, base_url=demo.url, viewport=size, timezone_id="Asia/Kathmandu") as page:
        yield page


@pytest.fixture
def pair(page, fleets, demo):
    def as_tablet_of(name):
        link, key = fleets[name]
        page.goto(link)
        press(page, "Pair this tablet")
        see(page, "Start your check")
        return Dispatch(demo.url, key)

    return as_tablet_of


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
    press(page, "That is right")
    see(page, "When does your shift end?")
    press(page, "That is right")
    page.get_by_label(rating).check()
    press(page, "Next")


def upload(page, content):
    file = {"name": "recording.txt", "mimeType": "text/plain", "buffer": content}
    page.get_by_label("Recording file").set_input_files(file)
    press(page, "Use this file")


def assert_nothing_is_left(page):
    see(page, "Start your check")
    assert not re.search(r"Test Driver|\bA17\b|of sleep in|teething", page.content())
    assert page.evaluate(KEPT) == []
    assert page.evaluate("localStorage.length + sessionStorage.length") == 0
    assert {cookie["name"] for cookie in page.context.cookies()} == {"csrftoken", "fitcheck_tablet"}


def test_the_printed_link_pairs_a_tablet_and_signs_the_admin_out(sign_in, demo):
    printed = demo.web.log.read_text()
    page = sign_in("admin")
    page.goto(re.search(r"http\S+/tablet/pair/\S+", printed)[0])
    see(page, "Pair this tablet", axe=True)
    press(page, "Pair this tablet")
    see(page, "Start your check")
    badge, pin = re.search(r"badge (\d+)  PIN (\d+)", printed).groups()
    page.keyboard.type(f"{badge}\n{pin}\n")
    see(page, "Hello, Driver 01")
    page.goto("/")
    see(page, "Sign in")


def test_a_live_check_runs_from_badge_to_verdict_and_leaves_nothing(page, pair, data):
    strap = FakeStrap(page, data, recording=real_ecg_uv(data))
    dispatch = pair("live")
    assert_accessible(page)
    for key in ["ABC: show letters", "A", "123: show digits", "1", "8", "Erase", "7", "Next"]:
        press(page, key)
    see(page, "Enter your PIN", axe=True)
    for key in [*PIN, "Start"]:
        press(page, key)
    see(page, "Hello, Test Driver", axe=True)
    press(page, "Before my shift")

    expect(page.get_by_role("group", name="Woke up")).to_contain_text("07:00 today")
    page.get_by_role("group", name="Fell asleep").get_by_role("button", name="1 hour").first.click()
    expect(page.get_by_role("group", name="Fell asleep")).to_contain_text("22:30 yesterday")
    press(page, "Add a nap")
    expect(page.locator("#stage")).to_contain_text("9 h 0 min")
    see(page, "When did you sleep?", axe=True)
    press(page, "That is right")
    see(page, "When does your shift end?", axe=True)
    press(page, "That is right")
    expect(page.get_by_role("radio")).to_have_count(9)
    page.get_by_label("Very alert").check()
    see(page, "How sleepy do you feel right now?", axe=True)
    press(page, "Next")
    see(page, "Record your heartbeat", axe=True)
    expect(page.get_by_role("button", name="simulated")).to_have_count(0)
    expect(page.get_by_role("button", name="Go on without a recording")).to_be_hidden()
    strap.record()
    see(page, "Reaction test", axe=True)
    take_reaction_test(page)

    see(page, "Fit", axe=True)
    for text in (
        "9 h of sleep in the last 24 h",
        "No earlier reaction test",
        "learning, 1 of 5",
        "shift ahead",
    ):
        expect(page.locator("#stage")).to_contain_text(text)
    assert dispatch.get("drivers/7/readiness/")["verdict"] == "fit"
    strap.run(61)
    assert_nothing_is_left(page)


def test_a_check_outlasts_a_dropped_network_and_a_reload_and_counts_once(page, pair):
    page.clock.install(time=datetime(2001, 1, 1, tzinfo=UTC))
    dispatch = pair("offline")
    scan(page)
    answer_questions(page)
    page.context.set_offline(True)
    upload(page, good_recording())
    see(page, "Your check is saved", axe=True)
    taken_by = datetime.now(UTC)
    press(page, "Done")
    see(page, "Start your check")
    expect(page.get_by_text("Checks saved on this device")).to_contain_text("1")

    # The network comes back by halves: the check arrives, and the reply is lost.
    arrived = []
    page.route("**/tablet/checks/", lambda route: (arrived.append(route.fetch().json()), route.abort()))
    page.context.set_offline(False)
    eventually(lambda: page.evaluate("true") and arrived)  # routes run only while Playwright is called
    page.reload()
    expect(page.get_by_text("Checks saved on this device")).to_be_visible()
    page.unroute_all(behavior="wait")
    page.clock.run_for(5000)
    expect(page.get_by_text("Checks saved on this device")).to_be_hidden()
    assert_nothing_is_left(page)

    taken = datetime.fromisoformat(dispatch.result(arrived[0]["id"])["at"])
    assert taken_by - timedelta(minutes=2) < taken <= taken_by
    scan(page)
    expect(page.locator("#stage tbody tr")).to_have_count(1)


def test_a_kept_check_that_is_refused_is_shown_and_its_answers_are_erased(page, pair):
    dispatch = pair("refused")
    dispatch.result(dispatch.upload("7", good_recording()))
    scan(page)
    answer_questions(page)
    dispatch.result(dispatch.upload("7", good_recording(), kss=9))
    page.context.set_offline(True)
    upload(page, good_recording())
    see(page, "Your check is saved")
    press(page, "Done")
    page.context.set_offline(False)
    expect(page.get_by_role("alert")).to_contain_text("too soon for a retest")
    see(page, "Start your check", axe=True)
    assert page.evaluate(KEPT) == [[]]
    press(page, "Dismiss")
    eventually(lambda: page.evaluate(KEPT) == [])


def test_a_failed_upload_is_tried_again_with_the_answers_kept(page, pair):
    pair("upload")
    scan(page)
    answer_questions(page, "Rather alert")
    upload(page, noise_file())
    see(page, "Could not measure")
    press(page, "Try again")
    heart = simulate(seed=2)
    rows = [row.split(b",") for row in csv_file(heart, signals=("ecg",)).splitlines() if row[:1].isdigit()]
    upload(page, b"\n".join(row[1] for row in rows))
    expect(page.locator(".verdict")).to_contain_text("how many samples were taken per second")
    assert_accessible(page)
    rate_hz = round(1 / float(rows[1][0]))
    page.locator("#stage").get_by_label("Sample rate (Hz)").fill(str(rate_hz))
    press(page, "Send the same file again")
    see(page, "Fit")
    expect(page.locator("#stage")).to_contain_text("7 h 30 min of sleep")
    expect(page.locator("#stage tbody tr")).to_have_count(3)


def test_once_its_baseline_is_learnt_the_reaction_test_comes_only_when_borderline(page, pair):
    dispatch = pair("learnt")
    for days_ago in (3, 2, 1):
        at = (datetime.now(UTC) - timedelta(days=days_ago)).isoformat()
        check = {"driver": "7", "at": at, "kss": 2, "reaction_ms": [270, 290] * 10, "device": "Slate"}
        dispatch.result(dispatch.post("checks/", json=check).json()["id"])
    scan(page)
    answer_questions(page)
    upload(page, good_recording())
    see(page, "Fit")
    press(page, "Done")

    scan(page)
    press(page, "After my shift")
    press(page, "That is right")
    expect(page.get_by_role("radio", checked=True)).to_have_count(0)
    page.get_by_label("no effort to keep awake").check()
    press(page, "Next")
    upload(page, good_recording(1))
    see(page, "Reaction test")


def test_wrong_tries_lock_the_pin(page, pair):
    pair("lock")
    scan(page, "0000")
    for _ in range(4):
        expect(page.get_by_role("alert")).to_contain_text("do not match")
        page.keyboard.type("0000\n")
    expect(page.get_by_role("alert")).to_contain_text("Too many wrong tries")
    assert_accessible(page)
    press(page, "Start over")
    scan(page)
    expect(page.get_by_role("alert")).to_contain_text("or the PIN is locked")


def test_a_sleepless_driver_must_rest_and_an_idle_screen_clears(page, pair):
    page.clock.install()
    pair("idle")
    scan(page)
    press(page, "Before my shift")
    page.get_by_label("I did not sleep").check()
    see(page, "When did you last sleep?")
    expect(page.get_by_role("group", name="Woke up")).to_contain_text("07:00 yesterday")
    press(page, "That is right")
    press(page, "Back")
    expect(page.get_by_label("I did not sleep")).to_be_checked()
    press(page, "Back")
    answer_questions(page)
    upload(page, good_recording())
    see(page, "Unfit", axe=True)
    page.get_by_label("Add a comment").fill("The baby is teething")
    press(page, "Save the comment")
    expect(page.get_by_text("Your comment is saved")).to_be_visible()
    press(page, "Done")
    assert_nothing_is_left(page)

    stop_clock(page)
    scan(page)
    expect(page.get_by_role("button", name="Before my shift")).to_be_disabled()
    page.clock.run_for(75_000)
    expect(page.get_by_role("alert")).to_contain_text("Still there?")
    assert_accessible_while_stopped(page)
    page.clock.run_for(16_000)
    assert_nothing_is_left(page)
    page.go_back()
    assert "Test Driver" not in page.content()


def test_a_driver_takes_the_same_check_on_their_own_phone(sign_in):
    page = sign_in("driver")
    page.set_viewport_size({"width": 390, "height": 844})
    page.get_by_role("link", name="Start the check").click()
    press(page, "After my shift")
    press(page, "That is right")
    page.get_by_label("great effort").check()
    assert_accessible(page)
    press(page, "Back")
    press(page, "Cancel")
    see(page, "New check")
