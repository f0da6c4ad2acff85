"""A fingertip on the camera. The frames are from real phones, and are measured by the product itself."""

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.fake_camera import FakeCamera, Film, at_rate, real_frames, strap_ms
from tests.browser.fixtures import CHROMIUM_FLAGS
from tests.browser.tablet_steps import GO, answer_questions, make_fleets, pair_with, press, scan, see
from tests.browser.test_recorder import measured, says
from tests.browser.widgets import BEGIN, assert_accessible_while_stopped, mount, stop_clock, strict_page

PHONE = {"viewport": {"width": 390, "height": 844}}
STEADY, RED_SATURATED = 16, 20  # subjects
LOCKED = {"torch": True, "exposureMode": "manual", "whiteBalanceMode": "manual"}
HIDE = """Object.defineProperty(document, "hidden", { value: true, configurable: true });
document.dispatchEvent(new Event("visibilitychange"));
delete document.hidden"""
REFUSE = """(name) => {
  navigator.mediaDevices.getUserMedia = () => Promise.reject(new DOMException("", name));
}"""


@pytest.fixture
def page(chromium):
    with strict_page(chromium, **PHONE) as page:
        yield page


@pytest.fixture
def film(data):
    """A real finger, interpolated to the 60 frames a second that the page asks for."""
    return Film(real_frames(data, STEADY))


@pytest.fixture
def filming_chromium(chromium_program, film, tmp_path):
    film.write(tmp_path / "finger.y4m")
    flags = [
        "--use-fake-device-for-media-stream",
        "--use-fake-ui-for-media-stream",
        f"--use-file-for-fake-video-capture={tmp_path / 'finger.y4m'}",
    ]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_program, args=CHROMIUM_FLAGS + flags)
        yield browser
        browser.close()


def shorten_the_recording(route):
    """The film plays in real time, so its test records 25 s. The scripted camera gives the two minutes."""
    script = route.fetch().text()
    assert "RECORDING_MS = 120_000" in script
    route.fulfill(body=script.replace("120_000", "25_000"), content_type="text/javascript")


def open_recorder(page, **context):
    mount(page, "recorder", "mountRecorder", sensors=["camera"], **context)
    stop_clock(page)
    page.evaluate(BEGIN, "record")


def camera_on(page, frames, **options):
    camera = FakeCamera(page, frames, **options)
    open_recorder(page)
    camera.connect()
    return camera


def plain(*colour):
    return lambda frames: np.column_stack([frames[:, 0], np.tile(colour, (len(frames), 1))])


def shaking(frames):
    frames[:, 1:] *= 1 + 0.2 * np.sin(frames[:, :1] / 60)
    return frames


def rmssd_ms(rr_ms):
    return np.sqrt(np.mean(np.diff(rr_ms) ** 2))


@pytest.mark.realtime
def test_chromiums_camera_takes_a_driver_from_badge_to_verdict(demo, filming_chromium, film, data):
    fleets = make_fleets(demo, {"camera": {"reaction_test": "never", "sensors": ["camera"]}})
    with strict_page(filming_chromium, base_url=demo.url, **PHONE) as page:
        film.steady(page)
        page.route("**/recorder/numbers*.js", shorten_the_recording)
        dispatch = pair_with(page, demo, fleets["camera"])
        scan(page)
        answer_questions(page)
        says(page, "No picture is kept or sent")
        press(page, "Use the camera")
        says(page, "Recording by the light around you")
        track = page.evaluate_handle("document.querySelector('#camera-preview').srcObject.getTracks()[0]")
        see(page, GO)
        assert track.evaluate("(track) => track.readyState") == "ended"

    (check,) = dispatch.get("checks/")["results"]
    assert (check["verdict"], "heart" in check["basis"]) == ("fit", True)
    physiology = dispatch.get(f"checks/{check['id']}/physiology/")["measurements"]
    beat_ms = strap_ms(data, STEADY)[:35].mean()
    assert physiology["hrv"]["mean_nn_ms"] == pytest.approx(beat_ms, rel=0.1)
    assert physiology["pulse_wave"]["total_pulse_duration_ms"] == pytest.approx(beat_ms, rel=0.1)
    assert physiology["pulse_wave"]["systolic_time_rel"] < 0.4


def test_the_camera_gives_two_minutes_of_mean_colours_with_a_lifted_finger_as_a_gap(page, data, tmp_path):
    camera = camera_on(page, at_rate(real_frames(data, STEADY), 60))
    camera.run(12)
    says(page, "Recording. Keep your finger still")
    strap = strap_ms(data, STEADY)
    assert int(page.locator("[data-part=bpm]").inner_text()) == pytest.approx(
        60_000 / strap[:12].mean(), abs=6
    )
    heights = [float(at.split(",")[1]) for at in page.locator("polyline").get_attribute("points").split()]
    assert np.diff(heights).min() < -np.diff(heights).max(), "the steep side of a pulse is drawn rising"
    assert camera.settings == LOCKED
    assert_accessible_while_stopped(page)
    camera.run(5, plain(120, 110, 100))
    camera.finish()

    lines, result = measured(page, tmp_path)
    assert lines[0] == "time_ms,red,green,blue"
    steps_ms = np.diff([float(line.split(",")[0]) for line in lines[1:]])
    assert steps_ms[steps_ms > 250] == pytest.approx([5000 + 2500], abs=50), "lifted, then settling again"
    assert steps_ms[steps_ms < 250].sum() == pytest.approx(125_000, abs=5000)
    assert result["hrv"]["mean_nn_ms"] == pytest.approx(strap.mean(), rel=0.03)
    assert result["hrv"]["rmssd_ms"] == pytest.approx(rmssd_ms(strap), rel=0.15)
    assert result["pulse_wave"]["systolic_time_rel"] < 0.4, "upside down, the rise would be the longer part"
    assert page.evaluate("outcome.ppg_source") == "camera"


def test_a_camera_with_no_torch_and_a_saturated_red_is_measured_at_its_own_frame_times(page, data, tmp_path):
    frames = real_frames(data, RED_SATURATED)
    camera = camera_on(page, frames, capabilities={}, clock="mediaTime")
    camera.run(2, plain(12, 2, 1))
    says(page, "Too dark, and this browser cannot switch on a light")
    camera.run(10)
    says(page, "Recording by the light around you")
    camera.finish()

    lines, result = measured(page, tmp_path)
    steps_ms = np.diff([float(line.split(",")[0]) for line in lines[1:200]])
    assert str(steps_ms.tolist())[1:-1] in str(np.diff(frames[:, 0]).tolist())
    assert result["hrv"]["rmssd_ms"] == pytest.approx(rmssd_ms(strap_ms(data, RED_SATURATED)), rel=0.15)


def test_the_camera_coaches_the_finger_and_counts_no_time_meanwhile(page, data):
    camera = camera_on(page, real_frames(data, STEADY))
    for change, words in [
        (plain(120, 110, 100), "Cover the lens with your fingertip"),
        (plain(12, 2, 1), "Too dark. Let your finger touch the light"),
        (plain(255, 220, 90), "Too bright"),
        (shaking, "Your finger is moving"),
        (plain(250, 60, 0), "Press more lightly"),
        (lambda frames: frames[::2], "The camera is running slowly"),
        (lambda frames: frames[:0], "Waiting for the camera"),
    ]:
        camera.run(3, change)
        says(page, words)
        expect(page.get_by_role("timer")).to_have_text("2:00")
    camera.run(10, plain(12, 2, 1))
    says(page, "Too little light came through your finger")
    assert not camera.live
    assert_accessible_while_stopped(page)


def test_a_camera_that_goes_dark_when_locked_is_left_free(page, data):
    camera = camera_on(page, real_frames(data, STEADY), darkWhenLocked=True)
    camera.run(12)
    says(page, "Recording. Keep your finger still")
    assert camera.settings == {"torch": True, "exposureMode": "continuous", "whiteBalanceMode": "continuous"}


def test_the_camera_is_released_however_the_attempt_ends(page, data):
    camera = FakeCamera(page, real_frames(data, STEADY))
    open_recorder(page)
    for ending, words in [
        (HIDE, "You left this page"),
        ("fakeCamera.track.dispatchEvent(new Event('ended'))", "another app took it"),
        ("document.querySelector('[data-part=stop]').click()", "Use the camera"),
        ("dispatchEvent(new Event('pagehide'))", "Use the camera"),
        ("widget.cancel()", "Use the camera"),
    ]:
        camera.connect()
        camera.run(1)
        assert camera.settings["torch"]
        page.evaluate(ending)
        assert not camera.live, ending
        camera.run(1)
        says(page, words)

    page.evaluate(BEGIN, "record")
    page.evaluate("void (fakeCamera.permission = new Promise((resolve) => (window.allow = resolve)))")
    camera.connect()
    page.evaluate("widget.cancel(); allow()")
    assert not camera.live, "allowed only after the check was cancelled"


def test_a_camera_that_cannot_be_had_is_explained(page):
    open_recorder(page)
    for refusal, words in [
        ("NotAllowedError", "not allowed to use the camera"),
        ("NotFoundError", "No camera was found"),
        ("NotReadableError", "The camera did not start"),
    ]:
        page.evaluate(REFUSE, refusal)
        page.get_by_role("button", name="Use the camera").click()
        says(page, words)
    open_recorder(page, origin="http://fitcheck.test")
    says(page, "The camera needs a secure (HTTPS) address")
    expect(page.get_by_role("button", name="Use the camera")).to_be_hidden()
