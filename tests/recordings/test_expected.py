"""Every real export against its reference values, which were worked out with other tools."""

import json

import numpy as np
import pytest

import fitcheck
from fitcheck.recordings import Hints, read_path
from tests import datasets

REFERENCE = datasets.ROOT / "devices/expected.json"
ENTRIES = json.loads(REFERENCE.read_text()) if REFERENCE.exists() else []
# Nothing in these files names their source, so they are read as the plain layout that they are.
PLAIN = {
    "elite_hrv/": "plain_rr",
    "kubios/rr_seconds": "plain_rr",
    "ecg_recorder_ios/": "plain_csv",
    "kardia/1_lead_from_pdf": "edf",
}
STATE_NO_RATE = ("ecg_ppg_rsp_100hz_no_time.csv", "ECG-data.txt")


def entries(keep):
    """Without the data sets there is one test, which the `data` fixture skips with its reason."""
    found = [pytest.param(entry, id=entry["file"]) for entry in ENTRIES if keep(entry)]
    return pytest.mark.parametrize("entry", found if ENTRIES else [None])


def rate_hint(entry):
    return entry["sample_rate_hz"] if entry["file"].endswith(STATE_NO_RATE) else None


def recording_of(data, entry):
    return read_path(data / "devices" / entry["file"], Hints(rate_hz=rate_hint(entry)))


def analysis_of(data, entry):
    return fitcheck.analyze(data / "devices" / entry["file"], rate_hz=rate_hint(entry))


def rms(values):
    return np.sqrt(np.mean(values**2))


@entries(lambda entry: entry["signals"])
def test_the_format_and_signals_are_recognised(data, entry):
    recording = recording_of(data, entry)
    plain = (name for start, name in PLAIN.items() if entry["file"].startswith(start))
    assert recording.format == next(plain, entry["format"])
    assert list(recording.signals) == entry["signals"]


@entries(lambda entry: entry["sample_rate_hz"])
def test_a_waveform_has_its_rate_and_duration(data, entry):
    recording = recording_of(data, entry)
    assert recording.sample_rate_hz == pytest.approx(entry["sample_rate_hz"], rel=0.001)
    assert recording.duration_s == pytest.approx(entry["duration_s"], abs=0.05)


@entries(lambda entry: entry["signals"] == ["rr"])
def test_intervals_are_read_uncleaned(data, entry):
    rr = recording_of(data, entry).rr
    assert len(rr.rr_ms) == entry["n_intervals"]
    assert rr.rr_ms.sum() / 1000 == pytest.approx(entry["duration_s"], abs=0.002)
    assert 60_000 / rr.rr_ms.mean() == pytest.approx(entry["mean_hr_bpm"], abs=0.01)
    assert rms(np.diff(rr.rr_ms)) == pytest.approx(entry["rmssd_ms"], abs=0.01)
    if "rmssd_adjacent_only_ms" in entry:
        adjacent_ms = np.diff(rr.rr_ms)[rr.follows[1:]]
        assert rms(adjacent_ms) == pytest.approx(entry["rmssd_adjacent_only_ms"], abs=0.01)
    if entry["quality"] != "gaps":
        assert rr.end_s[-1] == pytest.approx(entry["duration_s"], rel=0.005)


@entries(lambda entry: "hr_tolerance_bpm" in entry and entry["quality"] != "poor")
def test_detected_beats_give_the_heart_rate(data, entry):
    start_s, end_s = entry.get("hr_window_s", (0, np.inf))
    beats_s = np.array(analysis_of(data, entry)["beats_s"])
    steps_s = np.diff(beats_s[(beats_s >= start_s) & (beats_s <= end_s)])
    assert 60 / steps_s.mean() == pytest.approx(entry["mean_hr_bpm"], abs=entry["hr_tolerance_bpm"])


@entries(lambda entry: entry["quality"] in ("good", "good_in_part"))
def test_a_good_recording_is_measured(data, entry):
    result = analysis_of(data, entry)
    assert (result["status"], result["reason"]) == ("ok", None)


@entries(lambda entry: entry["quality"] == "unusable")
def test_a_recording_without_a_trustworthy_heartbeat_is_never_measured(data, entry):
    assert analysis_of(data, entry)["status"] == "unusable"


@entries(lambda entry: entry["quality"] == "no_beat_data")
def test_averaged_heart_rate_is_refused_naming_what_is_needed(data, entry):
    result = analysis_of(data, entry)
    assert (result["status"], result["reason"]) == ("unreadable", "averaged_bpm")
    assert "RR" in result["message"]
    assert "Test Person" not in result["message"]


@entries(rate_hint)
def test_a_rate_that_the_file_does_not_state_is_asked_for(data, entry):
    assert fitcheck.analyze(data / "devices" / entry["file"])["reason"] == "needs_rate"
