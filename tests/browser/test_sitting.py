"""The reaction test during the recording, against the fake strap."""

import json
from contextlib import nullcontext
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser.fake_armband import FakeArmband, real_rows
from tests.browser.fake_strap import TAP_AT_EACH_STIMULUS, FakeStrap, take_reaction_test
from tests.browser.tablet_steps import GO, answer_questions, make_fleets, pair_with, press, scan, see, upload
from tests.browser.widgets import stop_clock, strict_page
from tests.fleet_fixtures import good_recording
from tests.servers import eventually

COUNT_DRAWINGS = """() => {
  window.drawn = 0;
  const line = document.querySelector("[data-part=line]");
  new MutationObserver(() => drawn++).observe(line, { attributes: true });
}"""


@pytest.fixture(scope="module")
def fleets(demo):
    plain = {name: {} for name in ("sitting", "slow", "failing", "alone", "band")}
    return make_fleets(demo, {**plain, "resting": {"record_at_rest": True}})


@pytest.fixture
def page(chromium, demo):
    with strict_page(chromium, base_url=demo.url, viewport={"width": 1180, "height": 820}) as page:
        yield page


@pytest.fixture
def strap(page, data):
    return FakeStrap(page, data)


@pytest.fixture
def begin(page, strap, demo, fleets):
    """Up to the recording step. Gives the fleet's API, and a list that gets the form that is handed in."""

    def as_driver_of(name, usual_ms=None):
        dispatch, sent = pair_with(page, demo, fleets[name]), []
        for days_ago in (3, 2, 1) if usual_ms else ():
            at = (datetime.now(UTC) - timedelta(days=days_ago)).isoformat()
            check = {"driver": "7", "at": at, "reaction_ms": [usual_ms] * 44, "device": "Slate"}
            dispatch.result(dispatch.post("checks/", json=check).json()["id"])
        page.expose_function("noteSent", lambda fields: sent.append(fields))
        page.evaluate(
            """() => {
              const send = fetch;
              window.fetch = (url, options) => {
                if (url.endsWith("/checks/")) noteSent(Object.fromEntries(options.body));
                return send(url, options);
              };
            }"""
        )
        scan(page)
        with page.expect_response("**/provisional/") if name != "resting" else nullcontext():
            answer_questions(page)
        return dispatch, sent

    return as_driver_of


def settle(strap):
    strap.connect(state="waiting")
    strap.run(8)


def test_a_sitting_measures_both_in_under_three_minutes(page, strap, begin):
    dispatch, sent = begin("sitting", usual_ms=280)
    stop_clock(page)
    began_ms = page.evaluate("performance.now()")
    settle(strap)
    page.get_by_role("button", name="Start the test").click()
    page.evaluate(COUNT_DRAWINGS)
    page.evaluate(TAP_AT_EACH_STIMULUS, 280)
    strap.run(118)
    assert (strap.streaming, page.evaluate("drawn")) == (True, 0)
    while page.locator("#flow[data-step=recording]").count():
        strap.run(1)
    assert page.evaluate("performance.now()") - began_ms < 145_000  # which leaves 35 s for the questions
    page.clock.resume()
    see(page, GO)
    [fields] = sent
    assert set(json.loads(fields["reaction_ms"])) == {280}
    assert len(json.loads(fields["reaction_ms"])) > 35
    assert (fields["during_test"], fields["sleep_as_guessed"], strap.streaming) == ("true", "true", False)
    check = dispatch.get("checks/")["results"][0]
    assert {"reaction", "heart"} <= set(check["basis"])


def test_a_sitting_goes_on_before_it_flags_slow_reactions(page, strap, begin):
    _, sent = begin("slow", usual_ms=280)
    settle(strap)
    take_reaction_test(page, reaction_ms=380)
    see(page, "Wait: talk to your manager")
    expect(page.locator(".verdict")).to_contain_text("slower than usual")
    assert len(json.loads(sent[0]["reaction_ms"])) > 52  # two minutes hold about 42


def test_a_sitting_keeps_its_test_when_the_strap_fails(page, strap, begin):
    _, sent = begin("failing")
    settle(strap)
    strap.set(contact=False)
    take_reaction_test(page)
    expect(page.get_by_role("alert")).to_contain_text("found no heartbeat")
    press(page, "Go on without a recording")
    see(page, GO)
    assert "recording" not in sent[0]
    assert len(json.loads(sent[0]["reaction_ms"])) > 35


def test_a_fleet_can_have_a_resting_recording_instead_of_a_sitting(page, strap, begin):
    _, sent = begin("resting")
    strap.record()
    see(page, "Reaction test")
    take_reaction_test(page)
    see(page, GO)
    assert "recording" in sent[0]
    assert "during_test" not in sent[0]


def test_without_a_sitting_the_test_runs_alone_and_an_idle_one_closes(page, strap, begin):
    dispatch, sent = begin("alone")
    upload(page, good_recording())
    see(page, "Reaction test")
    press(page, "Start the test")
    strap.run(60)
    see(page, "Start your check")
    eventually(lambda: page.evaluate("true") and dispatch.get("drivers/7/readiness/")["verdict"] == "caution")
    assert sent[0]["abandoned"] == "true"


def test_a_sitting_works_with_the_arm_band(page, data, demo, fleets):
    band = FakeArmband(page, data, real_rows(data))
    dispatch = pair_with(page, demo, fleets["band"])
    scan(page)
    answer_questions(page)
    settle(band)
    take_reaction_test(page)
    band.finish()
    see(page, GO)
    check = dispatch.get("checks/")["results"][0]
    assert (
        dispatch.get(f"checks/{check['id']}/physiology/")["measurements"]["pulse_wave"]["systolic_time_ms"]
        > 0
    )
