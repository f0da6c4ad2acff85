"""The recording step, against a fake strap. What it writes is measured by the product's own analysis."""

import numpy as np
import pytest
from playwright.sync_api import expect

import fitcheck
from fitcheck.recordings import MAX_BYTES
from tests.browser.fake_strap import MEAN_MS, RMSSD_MS, FakeStrap, read_capture, real_ecg_uv
from tests.browser.widgets import BEGIN, assert_accessible_while_stopped, mount, stop_clock, strict_page

WATCH_WAKE_LOCK = """window.locks = 0;
Object.defineProperty(navigator, "wakeLock", { value: {
  request: async () => { locks += 1; return { release() { locks -= 1 } } },
} })"""


@pytest.fixture
def page(chromium):
    with strict_page(chromium) as page:
        yield page


def open_recorder(page, **context):
    mount(
        page, "recorder", "mountRecorder", **{"max_bytes": MAX_BYTES, "sensors": ["strap", "file"], **context}
    )
    stop_clock(page)
    page.evaluate(BEGIN, "record")


def strap_on(page, data, **options):
    strap = FakeStrap(page, data, **options)
    open_recorder(page)
    return strap


def measured(page, tmp_path):
    """The file's lines, and its analysis."""
    text = page.evaluate("outcome.file.text()")
    (tmp_path / "recording.csv").write_text(text)
    result = fitcheck.analyze(tmp_path / "recording.csv")
    assert result["status"] == "ok", result["message"]
    return text.splitlines(), result


def says(page, words):
    expect(page.get_by_text(words).filter(visible=True)).to_be_visible()


def test_an_h10_gives_two_minutes_of_ecg_and_is_told_to_stop(page, data, tmp_path):
    page.add_init_script(WATCH_WAKE_LOCK)
    strap = strap_on(page, data)
    assert_accessible_while_stopped(page)
    strap.connect()
    strap.run(34)
    says(page, "Live ECG")
    expect(page.get_by_role("timer")).to_contain_text("1:")
    assert len(page.locator("polyline").get_attribute("points").split()) == 650
    assert (page.evaluate("locks"), strap.streaming) == (1, True)
    assert_accessible_while_stopped(page)
    strap.finish()

    lines, result = measured(page, tmp_path)
    assert result["signals"] == ["ecg"]
    assert result["sample_rate_hz"] == pytest.approx(130.34, abs=0.01)
    assert result["duration_s"] == pytest.approx(120, abs=1.5)
    assert result["hrv"]["rmssd_ms"] == pytest.approx(RMSSD_MS, abs=2)
    samples = [int(line.split(",")[1]) for line in lines[1:]]
    assert max(samples) < 1500, "the settling swing reaches 7906"
    assert str(read_capture(data)["ecg_frames"][-1]["microvolts"])[1:-1] in str(samples)
    assert (page.evaluate("locks"), strap.streaming, strap.connected) == (0, False, False)


def test_a_real_ecg_reaches_the_file_sample_for_sample(page, data, tmp_path):
    sent = real_ecg_uv(data)
    strap_on(page, data, recording=sent).record()
    lines, result = measured(page, tmp_path)
    assert "\n".join(map(str, sent[: 110 * 130])) in "\n".join(line.split(",")[1] for line in lines)
    assert result["hrv"]["mean_hr_bpm"] == pytest.approx(74.4, abs=3), "as the data set gives for the whole"


def test_a_dropped_link_and_a_lost_frame_stay_gaps_in_the_ecg_and_the_time_is_made_up(page, data, tmp_path):
    strap = strap_on(page, data)
    strap.connect()
    strap.run(30)
    strap.set(loseFrames=1)
    strap.run(30)
    strap.drop(12)
    strap.run(1)
    says(page, "The link dropped")
    assert_accessible_while_stopped(page)
    strap.finish()

    lines, result = measured(page, tmp_path)
    steps_s = np.diff([float(line.split(",")[0]) for line in lines[1:]])
    lost_frame_s, dropped_s = steps_s[steps_s > 0.01]
    assert lost_frame_s == pytest.approx(74 / 130.34, abs=0.001)
    assert 12 + 4 < dropped_s + 0.6 < 12 + 4 + 3, "out of range, then settling again"
    assert (len(lines) - 1) / 130.34 == pytest.approx(120, abs=1.5)
    assert np.diff(result["beats_s"]).max() > 15
    assert result["hrv"]["rmssd_ms"] == pytest.approx(RMSSD_MS, abs=2)
    assert not strap.streaming


def test_a_standard_straps_gaps_reach_the_analysis(page, data, tmp_path):
    strap = strap_on(page, data, ecg=False)
    strap.connect()
    strap.run(30)
    says(page, "Time between beats")
    strap.set(lose=1)
    strap.run(20)
    strap.set(contact=False)
    strap.run(3)
    says(page, "No heartbeat is coming through")
    strap.set(contact=True)
    strap.run(20)
    strap.drop(5)
    strap.finish()

    lines, result = measured(page, tmp_path)
    cells = [line.split(",")[1] for line in lines[1:]]
    assert cells.count("") == 3
    assert "Beats are missing in 3 places." in result["notes"]
    assert sum(float(cell) for cell in cells if cell) == pytest.approx(121_000, abs=1500)
    assert result["hrv"]["rmssd_ms"] == pytest.approx(RMSSD_MS, abs=2)
    assert result["hrv"]["mean_nn_ms"] == pytest.approx(MEAN_MS, abs=8)


def test_a_strap_that_sends_milliseconds_against_the_standard_is_found_out(page, data, tmp_path):
    strap_on(page, data, ecg=False, ticks_per_s=1000).record()
    _, result = measured(page, tmp_path)
    assert result["hrv"]["mean_nn_ms"] == pytest.approx(MEAN_MS, abs=8), "taken as 1/1024 s, it would be 830"


@pytest.mark.parametrize("fault", ["refused", "silent", "hangs up"])
def test_an_h10_whose_ecg_fails_gives_its_intervals(page, data, tmp_path, fault):
    strap = strap_on(page, data, ecg=fault)
    strap.record()
    _, result = measured(page, tmp_path)
    assert result["signals"] == ["rr"]
    assert result["hrv"]["rmssd_ms"] == pytest.approx(RMSSD_MS, abs=2)
    assert (strap.streaming, strap.connected) == (False, False)


def test_each_failure_is_explained_and_can_be_tried_again(page, data):
    strap = strap_on(page, data, ecg=False, intervals=False)
    connect = page.get_by_role("button", name="Connect the strap")
    for error, words in [("NotFoundError", "No strap was chosen"), ("SecurityError", "not allowed to use")]:
        strap.set(chooserError=error)
        connect.click()
        says(page, words)
    strap.set(chooserError=None)
    strap.connect()
    strap.run(12)
    says(page, "sends only a heart rate")
    assert_accessible_while_stopped(page)

    strap.set(intervals=True, contact=False)
    strap.connect()
    strap.run(31)
    says(page, "found no heartbeat")

    strap.set(contact=True)
    strap.connect()
    for _ in range(2):
        strap.run(8)
        strap.set(lose=24)
        strap.run(24)
    says(page, "Too much of the recording was lost")

    strap.connect()
    strap.drop(600)
    strap.run(31)
    says(page, "did not come back")
    connect.click()
    says(page, "Could not connect")
    assert (page.evaluate("outcome"), strap.connected) == (None, False)


def test_cancelling_stops_the_strap_and_leaves_nothing_for_the_next_driver(page, data):
    strap = strap_on(page, data)
    page.get_by_label("Recording file").set_input_files(data / "devices" / "h10_packets.json")
    strap.connect()
    strap.run(20)
    page.evaluate("widget.cancel()")
    assert (page.evaluate("outcome"), strap.streaming, strap.connected) == ("AbortError", False, False)
    assert page.locator("polyline").get_attribute("points") == ""
    assert page.get_by_label("Recording file").input_value() == ""

    page.evaluate(BEGIN, "record")
    strap.connect()
    assert page.get_by_role("timer").inner_text() == "2:00"
    strap.drop(2)
    page.evaluate("widget.cancel()")
    strap.run(10)
    assert not strap.connected


def test_the_simulated_strap_is_for_the_demo_and_marks_its_file(page, tmp_path):
    open_recorder(page)
    expect(page.get_by_role("button", name="simulated")).to_have_count(0)
    open_recorder(page, simulated=True)
    page.get_by_role("button", name="Use a simulated strap").click()
    page.clock.run_for(1000)
    says(page, "nobody's heartbeat")
    assert_accessible_while_stopped(page)
    page.clock.run_for(14_000)
    lines, result = measured(page, tmp_path)
    assert lines[0] == "# Simulated recording"
    assert result["duration_s"] >= 119.9


def test_without_bluetooth_the_page_says_why_and_takes_a_file(page):
    page.add_init_script("delete Navigator.prototype.bluetooth")
    open_recorder(page, origin="http://depot.test")
    says(page, "needs a secure (HTTPS) address")
    open_recorder(page, max_bytes=2048)
    says(page, "This browser has no Bluetooth")
    expect(page.get_by_role("button", name="Connect the strap")).to_be_hidden()

    use = page.get_by_role("button", name="Use this file")
    use.click()
    says(page, "Choose the file")
    for size, words in [(0, "is empty"), (2049, "too large"), (2048, "Up to 2.0")]:
        file = {"name": "ecg.txt", "mimeType": "text/plain", "buffer": b"1" * size}
        page.get_by_label("Recording file").set_input_files(file)
        says(page, words)
    page.get_by_text("does not say what it holds").click()
    page.get_by_label("Sample rate").fill("0")
    use.click()
    says(page, "Give the sample rate as a number")
    assert_accessible_while_stopped(page)

    page.get_by_label("Sample rate").fill("130.5")
    page.get_by_label("Signal").select_option("ecg")
    page.get_by_label("Channel").fill(" II ")
    use.click()
    given = page.evaluate("({ ...outcome, file: outcome.file.size })")
    assert given == {"file": 2048, "rate_hz": 130.5, "signal": "ecg", "channel": "II"}
