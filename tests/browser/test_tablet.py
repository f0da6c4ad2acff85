"""The tablet and the guided check, in Chromium against `fitcheck serve --demo`."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from fitcheck.simulator import csv_file, noise_file, simulate
from tests.browser.fake_strap import FakeStrap, real_ecg_uv, take_reaction_test
from tests.browser.fixtures import assert_accessible
from tests.browser.tablet_steps import (
    GO,
    PIN,
    answer_questions,
    make_fleets,
    pair_with,
    press,
    scan,
    see,
    upload,
)
from tests.browser.widgets import assert_accessible_while_stopped, stop_clock, strict_page
from tests.fleet_fixtures import good_recording
from tests.servers import eventually

IS_ON_TOP = """(field) => {
  const { x, y, height } = field.getBoundingClientRect();
  return document.elementFromPoint(x + 8, y + height / 2) === field;
}"""
KEPT = """() => new Promise((resolve) => {
  indexedDB.open("fitcheck").onsuccess = ({ target: { result: database } }) => {
    database.transaction("checks").objectStore("checks").getAll().onsuccess = (read) =>
      resolve(read.target.result.map((entry) => Object.keys(entry.fields ?? {})));
  };
})"""


@pytest.fixture(scope="module")
def fleets(demo):
    untested = {
        name: {"reaction_test": "never"} for name in ["offline", "upload", "lock", "refused", "idle", "left"]
    }
    night = {"hour": 21, "reaction_test": "never", "sensors": []}
    return make_fleets(
        demo,
        {
            **untested,
            "live": {},
            "large": {"reaction_test": "never"},
            "larger": {},
            "drag": night,
            "type": night,
        },
    )


@pytest.fixture
def page(chromium, demo):
    """A tablet whose own zone is far from the depot's."""
    size = {"width": 1180, "height": 820}
    with strict_page(chromium, base_url=demo.url, viewport=size, timezone_id="Asia/Kathmandu") as page:
        yield page


@pytest.fixture
def pair(page, fleets, demo):
    return lambda name: pair_with(page, demo, fleets[name])


def time_of(page, label):
    picker = page.get_by_role("group", name=label)
    return f"{picker.locator('[type=time]').input_value()} {picker.locator('[data-part=day]').inner_text()}"


def assert_nothing_is_left(page):
    see(page, "Start your check")
    assert not re.search(r"Test Driver|\bA17\b|of sleep in|teething", page.content())
    eventually(lambda: page.evaluate(KEPT) == [])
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
    expect(page.get_by_text("A raw recording is erased after 30 days")).to_be_visible()
    press(page, "Before my shift")
    see(page, "Did you sleep at these times?", axe=True)
    press(page, "No, other times")

    assert time_of(page, "Woke up") == "07:00 today"
    page.get_by_label("Fell asleep", exact=True).fill("22:30")
    assert time_of(page, "Fell asleep") == "22:30 yesterday"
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
    expect(page.get_by_role("button", name="Go on without a recording")).to_be_in_viewport()
    expect(page.get_by_text("Test Driver")).to_be_in_viewport()
    strap.connect(state="waiting")
    strap.run(8)
    assert_accessible(page)
    take_reaction_test(page)
    strap.finish()

    see(page, GO, axe=True)
    expect(page.get_by_text("learning, 1 of 5")).to_be_hidden()
    page.get_by_text("Details", exact=True).click()
    assert_accessible(page)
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
    see(page, "Wait: we could not measure")
    press(page, "Try again")
    heart = simulate(seed=2)
    rows = [row.split(b",") for row in csv_file(heart, signals=("ecg",)).splitlines() if row[:1].isdigit()]
    upload(page, b"\n".join(row[1] for row in rows))
    expect(page.locator(".verdict")).to_contain_text("how many samples were taken per second")
    assert_accessible(page)
    rate_hz = round(1 / float(rows[1][0]))
    page.locator("#stage").get_by_label("Sample rate (Hz)").fill(str(rate_hz))
    press(page, "Send the same file again")
    see(page, GO)
    expect(page.locator("#stage")).to_contain_text("7 h 30 min of sleep")
    expect(page.locator("#stage tbody tr")).to_have_count(3)


def drag(page, label, clock):
    """One touch: from the knob to where the scale has this time, on the latest day."""
    slider = page.get_by_label(f"{label}: drag")
    slider.scroll_into_view_if_needed()
    box, knob, steps = slider.bounding_box(), 36, int(slider.get_attribute("max"))
    last_tick = page.get_by_role("group", name=label).locator("[data-part=ticks] span").last.inner_text()
    wanted = steps - 4 * ((int(last_tick[:2]) - clock) % 24)
    for step, act in ((int(slider.input_value()), page.mouse.down), (wanted, page.mouse.up)):
        page.mouse.move(
            box["x"] + knob / 2 + (box["width"] - knob) * step / steps, box["y"] + box["height"] / 2
        )
        act()


@pytest.mark.parametrize("way", ["drag", "type"])
def test_a_day_sleep_takes_four_touches_on_a_phone(page, pair, way):
    page.set_viewport_size({"width": 390, "height": 664})
    dispatch = pair(way)
    scan(page)
    press(page, "Before my shift")
    press(page, "No, other times")
    if way == "drag":
        drag(page, "Fell asleep", 9)
        drag(page, "Woke up", 15)
    else:
        page.get_by_label("Fell asleep", exact=True).fill("09:00")
        for half_typed in ("05:00", "15:00"):
            page.get_by_label("Woke up", exact=True).fill(half_typed)
    assert [time_of(page, "Fell asleep"), time_of(page, "Woke up")] == ["09:00 today", "15:00 today"]
    press(page, "That is right")
    press(page, "That is right")
    nine = page.get_by_label("great effort")
    assert nine.evaluate(IS_ON_TOP)
    page.get_by_label("Very alert").check()
    press(page, "Next")  # this fleet has no sensors
    expect(page.locator("#stage")).to_contain_text("6 h of sleep")
    assert dispatch.get("drivers/7/readiness/")["verdict"]


def test_leaving_keeps_the_answers_and_is_a_flag_only_if_they_are_one(page, pair):
    dispatch = pair("left")

    def checks(count):
        def finished():
            found = page.evaluate("true") and dispatch.get("checks/")["results"]
            return len(found) == count and all(each["status"] == "done" for each in found)

        eventually(finished)
        return dispatch.get("drivers/7/readiness/")["state"]

    scan(page)
    press(page, "Before my shift")
    press(page, "I did not sleep")
    press(page, "Back")
    press(page, "Cancel")  # a slip that was taken back leaves nothing
    assert_nothing_is_left(page)
    scan(page)
    answer_questions(page, "great effort")
    press(page, "Back")
    page.get_by_label("Very alert").check()
    press(page, "Cancel")
    assert checks(1) == "no_check"

    scan(page)
    expect(page.locator("#stage tbody")).to_contain_text("Unfinished")
    answer_questions(page, "no effort to keep awake")
    eventually(lambda: any("kss" in keys for keys in page.evaluate(KEPT)))
    page.reload()
    assert checks(2) == "needs_decision"
    assert_nothing_is_left(page)


@pytest.mark.parametrize(
    ("fleet", "leave_with"), [("large", "Done"), ("larger", "Cancel")], ids=["handed in", "cancelled"]
)
def test_a_refused_recording_does_not_take_a_flag_with_it(page, pair, fleet, leave_with):
    def proxy(route):
        too_large = b'name="recording"' in route.request.post_data_buffer
        route.fulfill(status=413) if too_large else route.fallback()

    dispatch = pair(fleet)
    page.route("**/checks/", proxy)
    scan(page)
    answer_questions(page, "great effort")
    upload(page, good_recording())
    expect(page.locator("#flow")).to_have_attribute("data-step", re.compile("refused|reaction"))
    press(page, leave_with)
    eventually(lambda: page.evaluate("true") and dispatch.get("drivers/7/readiness/")["verdict"] == "unfit")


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
    press(page, "I did not sleep")
    see(page, "When did you last sleep?")
    assert time_of(page, "Woke up") == "07:00 yesterday"
    press(page, "That is right")
    press(page, "Back")
    see(page, "When did you last sleep?")
    press(page, "That is right")
    press(page, "That is right")
    page.get_by_label("Very alert").check()
    press(page, "Next")
    upload(page, good_recording())
    see(page, "Do not drive: go to your manager", axe=True)
    page.get_by_label("Add a comment").fill("The baby is teething")
    press(page, "Save the comment")
    expect(page.get_by_text("Your comment is saved")).to_be_visible()
    press(page, "Done")
    assert_nothing_is_left(page)

    stop_clock(page)
    scan(page)
    expect(page.get_by_role("button", name="Before my shift")).to_be_disabled()
    page.clock.run_for(43_000)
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
    press(page, "Yes, these times")
    page.get_by_label("great effort").check()
    assert_accessible(page)
    page.get_by_label("Very alert").check()
    press(page, "Cancel")
    see(page, "New check")
