"""The reaction test, on a clock that moves only when the test says."""

import pytest
from playwright.sync_api import expect

from tests.browser.fake_strap import take_reaction_test
from tests.browser.widgets import BEGIN, assert_accessible_while_stopped, mount, strict_page

# Notes the time of every change of state.
WATCH = """() => {
  const root = document.querySelector("#reaction");
  window.states = [];
  const note = () => states.push([root.dataset.state, performance.now()]);
  new MutationObserver(note).observe(root, { attributeFilter: ["data-state"] });
}"""
SET_HIDDEN = """hidden => {
  Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
  document.dispatchEvent(new Event("visibilitychange"));
}"""
LAPSE_MS = 5000


@pytest.fixture
def page(chromium):
    with strict_page(chromium, has_touch=True) as page:
        page.clock.install(time=0)
        mount(page, "reaction", "mountReactionTest")
        page.clock.pause_at(3600)
        page.evaluate(WATCH)
        page.evaluate(BEGIN, "run")
        yield page


def state(page):
    return page.locator("#reaction").get_attribute("data-state")


def start(page):
    page.get_by_role("button", name="Start the test").click()


def after_stimulus(page, ms):
    """Move on to this long after the next stimulus."""
    page.clock.run_for(900)
    while state(page) != "stimulus":
        assert state(page) == "waiting"
        page.clock.run_for(min(ms, 250))
    page.clock.run_for(ms - round(page.evaluate("performance.now() - states.at(-1)[1]")))


def leave_unanswered(page):
    page.clock.run_for(130_000)
    return page.evaluate("outcome")


def test_it_lasts_two_minutes_with_a_stimulus_every_one_to_four_seconds(page):
    take_reaction_test(page, reaction_ms=280)
    result, states = page.evaluate("[outcome, states]")
    shown_ms = [at for name, at in states if name == "stimulus"]
    hit_ms = [at for name, at in states if name == "hit"]
    assert result == {"reaction_ms": [280] * len(shown_ms), "false_starts": 0}
    waits_ms = [shown - hit for hit, shown in zip(hit_ms, shown_ms[1:], strict=False)]
    assert 1000 <= min(waits_ms) < max(waits_ms) - 500 < 3520
    assert 120_000 <= hit_ms[-1] - states[1][1] < 124_400


def test_a_borderline_test_goes_on_to_three_minutes_at_most(page):
    page.evaluate("() => { widget.run({ goOnBelowPerS: () => 3 }).then((value) => (outcome = value)) }")
    take_reaction_test(page, reaction_ms=340)
    states = page.evaluate("states")
    began_ms = next(at for name, at in states if name == "waiting")
    assert 175_000 <= states[-1][1] - began_ms <= 180_000


def test_touch_mouse_and_keys_count_and_a_false_start_counts_once(page):
    target = page.locator("[data-part=target]")
    start(page)
    target.dblclick()
    assert state(page) == "early"
    after_stimulus(page, 99)
    target.tap()
    after_stimulus(page, 100)
    target.tap()
    after_stimulus(page, 321)
    target.dblclick()
    expect(target).to_have_text("321 ms", use_inner_text=True)
    after_stimulus(page, 432)
    page.keyboard.down("Space")
    page.clock.run_for(600)
    page.keyboard.down("Space")  # held, so it repeats
    result = leave_unanswered(page)
    assert result["false_starts"] == 2
    assert result["reaction_ms"][:3] == [100, 321, 432]
    assert set(result["reaction_ms"][3:]) == {LAPSE_MS}


def test_a_tap_is_timed_by_its_own_stamp_however_late_it_is_handled(page):
    start(page)
    after_stimulus(page, 250)
    page.evaluate("window.tap = new PointerEvent('pointerdown'); tap.timeStamp")
    page.clock.run_for(400)
    page.evaluate("document.querySelector('[data-part=target]').dispatchEvent(tap)")
    assert leave_unanswered(page)["reaction_ms"][0] == 250


def test_hiding_the_page_pauses_the_test_without_a_lapse(page):
    start(page)
    after_stimulus(page, 200)
    page.evaluate(SET_HIDDEN, True)
    page.clock.run_for(120_000)
    page.evaluate(SET_HIDDEN, False)
    page.get_by_role("button", name="Carry on").click()
    after_stimulus(page, 300)
    page.keyboard.press("Enter")
    assert page.locator("progress").evaluate("bar => bar.value") < 0.1
    assert leave_unanswered(page)["reaction_ms"][0] == 300


def test_cancelling_leaves_nothing_for_the_next_driver(page):
    start(page)
    page.keyboard.press("Space")
    after_stimulus(page, 900)
    page.keyboard.press("Space")
    page.evaluate("widget.cancel()")
    assert leave_unanswered(page) == "AbortError"
    assert "900" not in page.locator("#reaction").text_content()
    page.evaluate(BEGIN, "run")
    take_reaction_test(page, reaction_ms=250)
    result = page.evaluate("outcome")
    assert (set(result["reaction_ms"]), result["false_starts"]) == ({250}, 0)


def test_every_state_is_accessible(page):
    assert_accessible_while_stopped(page)
    start(page)
    for face in ["waiting", "stimulus", "hit", "early", "missed"]:
        # A copy for each face, so that one run of axe sees them all.
        page.evaluate(
            """name => {
              const copy = document.querySelector("[data-part=target]").cloneNode(true);
              for (const face of copy.children) face.hidden = face.dataset.name !== name;
              document.querySelector("#reaction").append(copy);
            }""",
            face,
        )
    assert_accessible_while_stopped(page)
    page.evaluate(SET_HIDDEN, True)
    expect(page.get_by_role("button", name="Carry on")).to_be_visible()
    assert_accessible_while_stopped(page)
