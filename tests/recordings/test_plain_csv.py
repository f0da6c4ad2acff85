from datetime import datetime, timedelta

import numpy as np
import pytest

from fitcheck.recordings import Hints, read
from tests.recordings.signals import csv, ecg, ppg, refusal

ECG, PPG = ecg(), ppg()
TIME_S = np.arange(len(ECG)) / 250
CLEAN = csv("time,ecg,ppg", TIME_S, ECG, PPG).decode()
HEADER, BODY = CLEAN.split("\n", 1)

SAVED = {
    "clean": CLEAN.encode(),
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Latin-1": f"Zeit [s],EKG [µV],Pleth\n{BODY}".encode("latin-1"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "spaces": CLEAN.replace(",", "  ").encode(),
    "padded": CLEAN.replace(",", " , ").encode(),
    "quoted decimal commas": (
        '"' + CLEAN.replace(",", '","').replace(".", ",").replace("\n", '"\n"')
    ).encode(),
    "thousands": csv("time,ecg,ppg", TIME_S, [f'"{value:,.0f}"' for value in ECG], PPG),
    "CRLF and capitals": CLEAN.upper().replace("\n", "\r\n").encode(),
    "titles": f"Depot export\nDate,2026-03-02\n\n{CLEAN}".encode(),
    "commented header": f"# {CLEAN}".encode(),
    "units row": f"{HEADER}\ns,mV,a.u.\n{BODY}".encode(),
    "blank rows": CLEAN.replace("\n1,", "\n\n,,\n   \n1,").encode(),
    "trailing separators": CLEAN.replace("\n", ",\n").encode(),
    "totals": f"{CLEAN}Total,123456,654321\n".encode(),
    "index column": csv(",time,ecg,ppg", range(len(ECG)), TIME_S, ECG, PPG),
    "no header": BODY.encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_gives_the_same_signals_however_it_is_saved(form):
    recording = read(SAVED[form])
    assert (recording.format, recording.sample_rate_hz) == ("plain_csv", 250)
    np.testing.assert_array_equal(recording.ecg.samples, ECG)
    np.testing.assert_array_equal(recording.ppg.samples, PPG)


def stamps(pattern):
    start = datetime(2026, 1, 31, 23, 59, 50)
    return [(start + timedelta(seconds=seconds)).strftime(pattern) for seconds in TIME_S]


TIMES = {
    "ms": TIME_S * 1e3,
    "µs": TIME_S * 1e6,
    "Unix seconds": TIME_S + 1.7e9,
    "Unix ns": [str(1_700_000_000 * 10**9 + row * 4_000_000) for row in range(len(TIME_S))],
    "rounded until they repeat": np.round(TIME_S, 2),
    "whole seconds": np.floor(TIME_S),
    "on arrival, in packets": (np.arange(len(TIME_S)) // 50) * 0.2,
    "ISO with a zone": stamps("%Y-%m-%dT%H:%M:%S.%f+01:00"),
    "day first": stamps("%d.%m.%Y %H:%M:%S.%f"),
    "month first": stamps("%m/%d/%Y %I:%M:%S.%f %p"),
    "month by name": stamps("%d %b %Y %H:%M:%S.%f"),
    "clock over midnight": stamps("%H:%M:%S.%f"),
    "minutes and seconds": stamps("%M:%S.%f"),
}


@pytest.mark.parametrize("form", TIMES)
def test_the_rate_comes_from_times_in_any_form(form):
    wave = read(csv("time,ecg", TIMES[form], ECG)).ecg
    assert wave.rate_hz == pytest.approx(250, rel=0.002)
    np.testing.assert_array_equal(wave.samples, ECG)


@pytest.mark.parametrize("decimals", [2, 3])
def test_a_gap_in_the_times_stays_a_gap_and_leaves_the_rate_alone(decimals):
    kept = np.r_[:2000, 3000:7500]
    wave = read(csv("time,ecg", np.round(TIME_S, decimals)[kept], ECG[kept])).ecg
    assert wave.rate_hz == pytest.approx(250, rel=1e-4)
    assert np.isnan(wave.samples).sum() == pytest.approx(1000, abs=2)
    np.testing.assert_array_equal(wave.samples[:2000], ECG[:2000])


def test_single_lost_rows_do_not_shift_the_rest():
    kept = np.arange(len(ECG)) % 100 != 50
    wave = read(csv("time,ecg", TIME_S[kept], ECG[kept])).ecg
    assert wave.rate_hz == 250
    np.testing.assert_array_equal(wave.samples[kept], ECG[kept])


@pytest.mark.parametrize("cell", ["NaN", ""])
def test_only_tiny_holes_are_filled(cell):
    values = [cell if row == 20 or 100 <= row < 200 else row for row in range(1000)]
    samples = read(csv("ecg,ppg", values, [*range(100), *values[100:]]), Hints(rate_hz=250)).ecg.samples
    assert samples[20] == 20
    assert np.flatnonzero(np.isnan(samples)).tolist() == list(range(100, 200))


def test_uneven_frames_are_interpolated_at_their_own_times():
    time_s = np.cumsum(np.random.default_rng(0).uniform(0.015, 0.05, 900))
    wave = read(csv("time,ppg", time_s, np.sin(2 * np.pi * time_s))).ppg
    grid_s = time_s[0] + np.arange(len(wave.samples)) / wave.rate_hz
    assert wave.samples == pytest.approx(np.sin(2 * np.pi * grid_s), abs=0.02)


@pytest.mark.parametrize("jump_s", [1e8, -20])
def test_a_clock_that_is_set_leaves_a_short_gap(jump_s):
    wave = read(csv("time [s],ecg", TIME_S + jump_s * (TIME_S >= 15), ECG)).ecg
    assert wave.rate_hz == pytest.approx(250)
    assert wave.end_s == pytest.approx(35, abs=0.1)
    np.testing.assert_array_equal(wave.samples[np.isfinite(wave.samples)], ECG)


@pytest.mark.parametrize("header", ["", "time,ecg", "sample,ecg"])
def test_a_rate_is_never_guessed(header):
    data = csv(header, range(len(ECG)), ECG) if header else csv("", ECG)
    error = refusal(data)
    assert error.reason == "needs_rate"
    assert "sample rate" in error.message
    assert read(data, Hints(rate_hz=250)).ecg.rate_hz == 250


def test_a_rate_stated_in_the_file_is_used():
    assert read(b"# Sampling rate: 250 Hz\n" + csv("ecg", ECG)).sample_rate_hz == 250
    assert read(csv("fs,ecg", ["250"] + [""] * (len(ECG) - 1), ECG)).sample_rate_hz == 250


def test_a_given_rate_wins_with_a_note_only_where_the_times_really_disagree():
    recording = read(CLEAN.encode(), Hints(rate_hz=100))
    assert recording.sample_rate_hz == 100
    assert "250 Hz" in recording.notes[0]
    assert read(CLEAN.encode(), Hints(rate_hz=248)).sample_rate_hz == 250


@pytest.mark.parametrize(("name", "values", "signal"), [("hr", PPG, "ppg"), ("value", -ECG, "ecg")])
def test_content_decides_where_the_name_does_not(name, values, signal):
    recording = read(csv(f"time,{name}", TIME_S, values))
    assert recording.signals == (signal,)
    assert "shape" in recording.notes[0]


def test_a_column_called_pulse_counts_only_if_it_is_a_wave():
    assert read(csv("time,ecg,pulse", TIME_S, ECG, PPG)).signals == ("ecg", "ppg")
    assert read(csv("time,ecg,pulse", TIME_S, ECG, 70 + TIME_S // 5)).signals == ("ecg",)


def test_unclear_content_is_asked_about():
    noise = np.random.default_rng(0).normal(size=(2, len(TIME_S)))
    assert refusal(csv("time,a", TIME_S, noise[0])).reason == "needs_signal"
    data = csv("time,first,second", TIME_S, *noise)
    assert refusal(data).reason == "needs_channel"
    assert refusal(data, channel="third").reason == "no_such_channel"
    for channel in ("3", " SECOND "):
        assert read(data, Hints(signal="ppg", channel=channel)).ppg.samples == pytest.approx(noise[1])


def test_a_given_signal_narrows_the_choice():
    assert read(CLEAN.encode(), Hints(signal="ppg")).signals == ("ppg",)
    assert refusal(csv("time,ecg", TIME_S, ECG), signal="ppg").reason == "no_such_signal"


def test_lead_two_is_preferred_unless_it_is_flat():
    np.testing.assert_array_equal(read(csv("time, V, II", TIME_S, -ECG, ECG)).ecg.samples, ECG)
    np.testing.assert_array_equal(read(csv("time, V, II", TIME_S, ECG, 0 * ECG)).ecg.samples, ECG)


@pytest.mark.parametrize("values", [np.zeros(7500), ECG[:50]], ids=["flat", "short"])
def test_a_poor_signal_is_still_read(values):
    np.testing.assert_array_equal(read(csv("time,ecg", TIME_S[: len(values)], values)).ecg.samples, values)


def test_a_cameras_weaker_colour_is_read_when_the_stronger_is_saturated():
    pulse = (PPG - np.median(PPG)) / np.ptp(PPG)
    red, green = np.minimum(255 - 10 * pulse, 255), 60 - 2 * pulse
    assert read(csv("time,red,green", TIME_S, red, green)).ppg.samples == pytest.approx(green, abs=0.01)
    assert read(csv("time,red,green", TIME_S, red - 50, green)).ppg.samples.mean() > 200
