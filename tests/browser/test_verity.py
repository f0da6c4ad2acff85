"""The arm band, against a fake that sends real samples. The product's own analysis measures its files."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.fake_armband import ROUNDED_PULSE, FakeArmband, real_rows
from tests.browser.fake_strap import FakeStrap
from tests.browser.test_recorder import measured, open_recorder, says
from tests.browser.widgets import assert_accessible_while_stopped, strict_page

RATE_HZ = 54.75  # by the real band's clock
PARSE = """async hex => {
  const { parsePpgFrame } = await import("/static/js/recorder/polar_packets.js");
  const bytes = Uint8Array.from(hex.split(" "), (pair) => parseInt(pair, 16));
  return parsePpgFrame(new DataView(bytes.buffer))?.samples ?? null;
}"""


@pytest.fixture
def page(chromium):
    with strict_page(chromium) as page:
        yield page


def band_on(page, data, rows, **options):
    band = FakeArmband(page, data, rows, **options)
    open_recorder(page, sensors=["armband"])
    return band


def columns(lines):
    return np.loadtxt(lines[1:], delimiter=",", unpack=True)


def test_real_samples_reach_the_file_upright_and_are_measured(page, data, tmp_path):
    rows = real_rows(data)
    band = band_on(page, data, rows)
    says(page, "the arm that does not tap")
    band.connect()
    band.run(40)
    says(page, "Live pulse")
    assert int(page.locator("[data-part=bpm]").inner_text()) == pytest.approx(52, abs=8)
    assert len(page.locator("polyline").get_attribute("points").split()) == 240
    assert_accessible_while_stopped(page)
    band.finish()

    lines, result = measured(page, tmp_path)
    time_s, ppg = columns(lines)
    assert np.diff(time_s) == pytest.approx(1 / RATE_HZ, abs=2e-5)
    sent = rows[:, 4] - rows[:, 1:4].mean(axis=1)
    start = min(range(20 * 55), key=lambda start: np.ptp(sent[start : start + len(ppg)] - ppg))
    assert ppg == pytest.approx(sent[start : start + len(ppg)], abs=121), "but for the ambient's noise"
    assert result["duration_s"] == pytest.approx(120, abs=1.5)
    assert result["hrv"]["mean_hr_bpm"] == pytest.approx(52.1, abs=3), "the band's own, over six minutes"
    assert result["pulse_wave"]["systolic_time_rel"] < 0.5, "upside down, the rise would be the longer part"
    assert page.evaluate("outcome.ppg_source") == "armband"
    assert (band.streaming, band.connected) == (False, False)


def test_a_rounded_pulse_is_measured_in_flickering_light_from_old_firmware(page, data, tmp_path):
    once = real_rows(data, ROUNDED_PULSE)
    rows = np.concatenate([once, once[:1500]])  # the recording alone is too short to settle and then record
    rows[len(once) :, :4] += once[-1, :4] - 2 * once[0, :4] + once[1, :4]
    lamp = 5000 * (np.random.default_rng(0).random(len(rows) // 20 + 1) > 0.5).repeat(20)[: len(rows)]
    rows[:, 1:] += lamp[:, None]
    band_on(page, data, rows, listed_hz=135).record()
    _, result = measured(page, tmp_path)
    assert result["hrv"]["mean_hr_bpm"] == pytest.approx(70.2, abs=1), "NeuroKit2, on the recording itself"
    assert result["hrv"]["rmssd_ms"] == pytest.approx(29.3, abs=5)
    assert result["pulse_wave"]["total_pulse_duration_ms"] == pytest.approx(60_000 / 70.2, abs=20)


def test_a_lost_frame_and_a_dropped_link_stay_gaps_and_the_time_is_made_up(page, data, tmp_path):
    band = band_on(page, data, real_rows(data))
    band.connect()
    band.run(40)
    band.set(loseFrames=1)
    band.run(20)
    band.drop(6)
    band.run(1)
    says(page, "The link dropped")
    band.finish()

    lines, _ = measured(page, tmp_path)
    steps_s = np.diff(columns(lines)[0])
    lost_frame_s, dropped_s = steps_s[steps_s > 0.03]
    assert round(lost_frame_s * RATE_HZ) - 1 in (37, 42)
    assert 5 < dropped_s < 9
    assert len(steps_s) / RATE_HZ == pytest.approx(120, abs=1.5)
    assert not band.streaming


def test_a_band_on_the_table_is_not_believed_though_it_claims_contact(page, data):
    rows = real_rows(data, seconds=40)
    rows[:, 1:] = np.random.default_rng(0).normal([300_000, 300_000, 300_000, 0], 30, (len(rows), 4))
    band = band_on(page, data, rows)
    band.connect()
    band.run(12)
    says(page, "No pulse is coming through")
    expect(page.get_by_role("timer")).to_have_text("2:00")
    band.run(20)
    says(page, "found no steady pulse")
    assert_accessible_while_stopped(page)
    assert (band.streaming, band.connected) == (False, False)


def test_a_band_that_refuses_says_what_to_do_and_one_cancelled_without_a_link_is_stopped(page, data):
    band = band_on(page, data, real_rows(data, seconds=20))
    band.set(ecg="refused")
    band.tap()
    says(page, "did not send its pulse")
    band.set(ecg=True)
    band.connect()
    band.drop(0)
    assert band.streaming
    page.evaluate("widget.cancel()")
    assert (band.streaming, band.connected) == (False, False)


def test_a_sensor_with_a_faster_clock_is_not_read_as_a_verity(page, data):
    rows = real_rows(data, seconds=60)
    ticks = np.arange(0, len(rows), 55 / 135)
    faster = np.column_stack([np.interp(ticks, np.arange(len(rows)), column) for column in rows.T])
    band = band_on(page, data, faster.astype(np.int64))
    band.connect()
    band.run(25)
    says(page, "Only a Polar Verity Sense works here")


@pytest.mark.parametrize(("ecg", "words"), [(True, "That is a chest strap"), (False, "Only a Polar Verity")])
def test_a_strap_picked_as_an_arm_band_is_named(page, data, ecg, words):
    strap = FakeStrap(page, data, ecg=ecg)
    open_recorder(page, sensors=["armband"])
    page.get_by_role("button", name=FakeArmband.button).click()
    says(page, words)
    assert (strap.writes, strap.connected) == ([], False)


def test_an_arm_band_picked_as_a_strap_is_named(page, data):
    band = FakeArmband(page, data, real_rows(data, seconds=1))
    open_recorder(page, sensors=["strap", "armband"])
    page.get_by_role("button", name=FakeStrap.button).click()
    says(page, "That is an arm band")
    assert (band.writes, band.connected) == ([], False)


def test_frames_are_read_bit_for_bit_and_a_cut_one_is_dropped(page):
    page.clock.install()
    open_recorder(page, sensors=["armband"])
    header, first = "01 00 00 00 00 00 00 00 00", "10 00 00 00 01 00 00 00 01 FF FF FF"
    # Three bits each, from the right: 0x0F19 is 111 100 011 001, so +1, +3, -4 and -1.
    frame = f"{header} 80 {first} 03 01 19 0F"
    assert page.evaluate(PARSE, frame) == [[16, 256, 65536, -1], [17, 259, 65532, -2]]
    assert page.evaluate(PARSE, f"{header} 00 {first}") == [[16, 256, 65536, -1]]
    for unreadable in (frame[:-3], frame[:-9], frame[:44], f"{header} 87 {first}"):
        assert page.evaluate(PARSE, unreadable) is None
