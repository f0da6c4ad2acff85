"""Stamps, rates and the meaning of an interval column, against values worked out with other tools."""

import json

import numpy as np
import pytest

import fitcheck
from fitcheck.analysis import analyze_bytes
from fitcheck.recordings import Hints, read
from tests.recordings.signals import csv, ecg, refusal

MEASURED = [
    "packet_stamps_h10.csv",
    "packet_stamps_movesense.csv",
    "bursts_ppg.csv",
    "false_stamps_h10.csv",
    "beat_times_a.txt",
    "hexoskin_nn.csv",
    "rr_seconds_german_excel.xlsx",
    "kubios_seconds_german_excel.xlsx",
]
REFUSED = {
    "polled_rr_a.csv": ("missing_beats", "Beats are missing"),
    "repeated_rr_a.csv": ("repeated_beats", "more than once"),
    "wrong_rate_a.csv": ("implausible_rate", "Check the sample rate"),
    "labchart_breathing_a.txt": ("needs_channel", "channel"),
    "ecg_stamps_1.62E12.csv": ("needs_rate", "rounded"),
}


@pytest.fixture
def analyze(data):
    """The result for a shared file with the hints that come with it, and its reference values."""
    folder = data / "inputs/recordings"
    entries = {entry["file"]: entry for entry in json.loads((folder / "expected.json").read_text())}

    def run(name):
        given = dict(zip(entries[name]["args"][::2], entries[name]["args"][1::2], strict=True))
        rate_hz = float(given["--rate"]) if "--rate" in given else None
        hints = {"rate_hz": rate_hz, "signal": given.get("--signal"), "channel": given.get("--channel")}
        return fitcheck.analyze(folder / name, **hints), entries[name]

    return run


@pytest.fixture
def rr_ms(data):
    return np.loadtxt(data / "devices/plain_rr/rest_crlf.txt")[:200]


@pytest.mark.parametrize("name", MEASURED)
def test_a_file_gives_its_reference_values(analyze, name):
    result, expected = analyze(name)
    assert result["hrv"]["rmssd_ms"] == pytest.approx(expected["rmssd_ms"], rel=0.03)
    if expected["mean_hr_bpm"]:
        assert result["hrv"]["mean_hr_bpm"] == pytest.approx(expected["mean_hr_bpm"], rel=0.01)


@pytest.mark.parametrize("name", REFUSED)
def test_a_fault_of_the_file_is_named_and_nobody_is_blamed(analyze, name):
    result, _ = analyze(name)
    reason, words = REFUSED[name]
    assert result["reason"] == reason
    assert words in result["message"]
    assert "doctor" not in result["message"]


@pytest.mark.parametrize(("name", "cause"), [("coarse_rr_20ms.txt", "20 ms"), ("held_ppg_a.csv", "12.5")])
def test_a_coarse_clock_gives_a_heart_rate_and_no_rmssd(analyze, name, cause):
    result, expected = analyze(name)
    assert result["hrv"]["mean_hr_bpm"] == pytest.approx(expected["mean_hr_bpm"], rel=0.01)
    assert result["hrv"]["rmssd_ms"] is None
    assert any(cause in note for note in result["notes"])


def test_beat_positions_are_timed_by_the_rate_that_the_file_states(data):
    recording = read((data / "inputs/recordings/beat_positions_a.txt").read_bytes())
    assert 60_000 / np.median(recording.rr.rr_ms) == pytest.approx(92.9, rel=0.03)


def test_unix_time_is_believed_before_a_packet_counter(analyze):
    result, _ = analyze("brainflow_a.csv")
    assert result["duration_s"] == pytest.approx(42.8, abs=1.5)


@pytest.mark.parametrize("counted_back", [True, False])
@pytest.mark.parametrize(("rate_hz", "size", "jitter_s"), [(130, 73, 0.1), (128, 16, 0.03), (500, 20, 0.005)])
def test_arrival_times_show_lost_packets_and_move_no_sample(rate_hz, size, jitter_s, counted_back):
    rows = np.arange(60 * rate_hz // size * size)
    packets, samples = rows // size, ecg(rate_hz, 60)[: len(rows)]
    delays_s = np.random.default_rng(0).exponential(jitter_s, packets[-1] + 1)
    time_s = (rows if counted_back else (packets + 1) * size) / rate_hz + delays_s[packets]
    kept = (packets < 40) | (packets >= 43)
    wave = read(csv("time [s],ecg", time_s[kept], samples[kept])).ecg
    assert wave.rate_hz == pytest.approx(rate_hz, rel=0.003)
    np.testing.assert_array_equal(wave.samples[np.isfinite(wave.samples)], samples[kept])
    assert np.isnan(wave.samples).sum() == pytest.approx(3 * size, abs=size / 2)


@pytest.mark.parametrize("jitter_ms", [0, 1, 5])
def test_a_camera_that_drops_frames_keeps_its_own_times(jitter_ms):
    random = np.random.default_rng(0)
    time_s = np.flatnonzero(random.random(1800) > 0.05) / 30
    time_s += random.normal(0, jitter_ms / 1000, len(time_s))
    wave = read(csv("time_ms,ppg", (time_s * 1000).round(1), np.sin(2 * np.pi * time_s))).ppg
    grid_s = time_s[0] + np.arange(len(wave.samples)) / wave.rate_hz
    assert np.nanmean(np.abs(wave.samples - np.sin(2 * np.pi * grid_s))) < 0.03


@pytest.mark.parametrize("mean_bpm", [50, 58, 63, 90])
def test_polled_intervals_are_refused_and_packets_of_all_of_them_are_not(rr_ms, mean_bpm):
    rr_ms = np.rint(rr_ms * 60_000 / mean_bpm / rr_ms.mean())
    ends_s = np.cumsum(rr_ms) / 1000
    polls_s = np.arange(2.0, ends_s[-1])
    polled = csv("time [s],rr", polls_s, rr_ms[np.searchsorted(ends_s, polls_s) - 1])
    assert refusal(polled).reason == ("missing_beats" if mean_bpm > 60 else "repeated_beats")
    assert read(csv("time [s],rr", np.ceil(ends_s), rr_ms)).rr.rr_ms.tolist() == rr_ms.tolist()


@pytest.mark.parametrize(
    ("header", "per_ms", "start", "rate_hz"),
    [("", 0.001, 0, None), ("time_ms", 1, 0, None), ("", 1, 1.7e12, None), ("R peaks", 2, 0, 2000)],
)
def test_beat_times_in_any_unit_give_their_intervals(rr_ms, header, per_ms, start, rate_hz):
    recording = read(csv(header, start + np.cumsum(rr_ms) * per_ms), Hints(rate_hz=rate_hz))
    assert recording.rr.rr_ms == pytest.approx(rr_ms[1:], abs=0.01)


def test_sample_numbers_are_not_taken_for_milliseconds(rr_ms):
    assert refusal(csv("", np.cumsum(rr_ms) // 2), signal="rr").reason == "needs_rate"


def test_a_coarse_clock_keeps_an_rmssd_that_is_far_above_it(rr_ms):
    rounded_ms = np.diff(np.rint(np.cumsum(rr_ms) / 20) * 20)
    assert analyze_bytes(csv("", rounded_ms)).measurements.hrv.rmssd_ms > 50
