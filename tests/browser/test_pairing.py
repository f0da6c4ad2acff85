"""A sensor that asks for pairing. The browser holds the write that starts it until the prompt is answered."""

import pytest

from tests.browser.fake_armband import FakeArmband, real_rows
from tests.browser.fake_strap import FakeStrap
from tests.browser.test_recorder import open_recorder, says
from tests.browser.widgets import strict_page


@pytest.fixture
def page(chromium):
    with strict_page(chromium) as page:
        yield page


def prompted(page, sensor):
    open_recorder(page, sensors=["strap", "armband"])
    sensor.set(asksToPair=True)
    sensor.tap()
    sensor.run(20)
    says(page, "may be asking to pair")
    return sensor


def commands(sensor):
    return [write[:2] for write in sensor.writes if write[:2] != "01"]


def test_an_h10_is_waited_for_and_then_gives_ecg_and_is_stopped(page, data):
    strap = prompted(page, FakeStrap(page, data))
    strap.answer_prompt(accept=True)
    strap.run(6)
    says(page, "Live ECG")
    page.get_by_role("button", name="Stop recording").click()
    assert (commands(strap), strap.streaming, strap.connected) == (["02", "03"], False, False)


@pytest.mark.parametrize("kind", ["strap", "armband"])
def test_a_start_that_goes_out_after_the_driver_cancelled_is_stopped(page, data, kind):
    sensor = FakeStrap(page, data) if kind == "strap" else FakeArmband(page, data, real_rows(data, seconds=1))
    prompted(page, sensor)
    page.evaluate("widget.cancel()")
    sensor.run(15)
    sensor.answer_prompt(accept=True)
    assert (commands(sensor), sensor.streaming, sensor.connected) == (["02", "03"], False, False)


def test_an_h10_whose_pairing_is_declined_gives_its_intervals_and_does_not_ask_again(page, data):
    strap = prompted(page, FakeStrap(page, data))
    strap.answer_prompt(accept=False)
    strap.run(6)
    says(page, "Time between beats")
    page.evaluate("widget.cancel()")
    assert (page.evaluate("fakeStrap.prompts"), strap.streaming, strap.connected) == (1, False, False)


def test_an_h10_whose_prompt_is_ignored_gives_its_intervals(page, data):
    strap = prompted(page, FakeStrap(page, data))
    strap.run(55)
    says(page, "Time between beats")
    assert "02" not in commands(strap)
