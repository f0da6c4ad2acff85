import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.ndimage import gaussian_filter1d

from fitcheck.analysis import analyze_bytes
from fitcheck.cardio.pulse import average_pulse, find_pulses, pulse_intervals, pulse_problem, pulse_wave
from fitcheck.recordings.recording import Waveform
from fitcheck.simulator import Physiology, simulate


def assert_true_intervals(simulation, samples, within_ms):
    intervals = pulse_intervals(find_pulses(Waveform(samples, simulation.rate_hz)))
    assert intervals.optical
    assert intervals.trusted.sum() >= len(simulation.rr_ms) - 3
    beat = np.searchsorted(simulation.beats_s + 0.22, intervals.end_s) - 1
    errors_ms = (intervals.rr_ms - simulation.rr_ms[beat - 1])[intervals.trusted]
    assert np.sqrt(np.mean(errors_ms**2)) < within_ms


@pytest.mark.parametrize("rate_hz", [25, 28.26, 64, 125, 300, 511.8, 1000])
@pytest.mark.parametrize("sign", [1, -1])
def test_intervals_are_true_at_any_rate_and_either_way_up(rate_hz, sign):
    simulation = simulate(rate_hz=rate_hz)
    assert_true_intervals(simulation, 250_000 + sign * 900 * simulation.ppg, within_ms=3)


@pytest.mark.parametrize("bpm", [35, 50, 100, 150])
def test_slow_and_fast_hearts_are_followed(bpm):
    simulation = simulate(Physiology(heart_rate_bpm=bpm, lf_ms=15, hf_ms=10, broadband_ms=5))
    assert_true_intervals(simulation, simulation.ppg, within_ms=4)


@pytest.mark.parametrize("bpm", [45, 66, 85])
def test_a_tall_second_hump_is_not_a_beat(bpm):
    simulation = simulate(Physiology(heart_rate_bpm=bpm, reflection=0.6, diastolic_ms=450))
    pulses = find_pulses(Waveform(simulation.ppg, 250))
    # The steepest rise is half the systolic time after the onset.
    assert pulses.upstroke_s[:80] == pytest.approx(simulation.beats_s[:80] + 0.22 + 0.075, abs=0.02)


@pytest.mark.parametrize("rate_hz", [50, 250, 1000])
@pytest.mark.parametrize("sign", [1, -1])
def test_clipped_pulses_keep_their_intervals(rate_hz, sign):
    simulation = simulate(rate_hz=rate_hz)
    assert_true_intervals(simulation, sign * np.minimum(simulation.ppg, 0.85), within_ms=4)


def test_a_plateau_has_its_peak_late_whichever_way_a_slight_drift_runs():
    pulse = np.interp(np.arange(0, 1000, 4), [0, 130, 400, 1000], [0, 1, 1, 0])
    samples = np.tile(gaussian_filter1d(pulse, 8, mode="wrap"), 12)
    for drift_per_s in (-0.02, 0.02):
        peaks_s = find_pulses(Waveform(samples + drift_per_s * np.arange(3000) / 250, 250)).peak_s
        assert np.all(peaks_s[1:-1] % 1 > (0.13 + 0.4) / 2)


def test_the_json_lists_pulses_even_when_the_recording_is_refused():
    pulse = simulate(rate_hz=100).ppg[100:191]
    rows = [f"{at / 100},{value}" for at, value in enumerate(np.tile(pulse, 10))]
    result = analyze_bytes("\n".join(["time_s,ppg", *rows]).encode()).to_json()
    assert result["reason"] == "too_short"
    assert np.diff([found["peak_s"] for found in result["pulses"][1:9]]) == pytest.approx(
        [0.91] * 7, abs=0.002
    )


def test_the_recovery_from_a_knock_is_not_trusted():
    simulation = simulate()
    knock_s = simulation.beats_s[60] + 0.75
    knock = np.interp(simulation.time_s, [knock_s, knock_s + 0.05, knock_s + 9], [0, -2, 0])
    pulses = find_pulses(Waveform(simulation.ppg + knock, 250))
    assert not pulses.good[np.argmax(pulses.upstroke_s > knock_s)]


def test_a_baseline_that_outruns_the_pulse_hides_no_beat():
    simulation = simulate()
    assert_true_intervals(simulation, simulation.ppg + 30 * np.sin(0.3 * simulation.time_s), within_ms=3)


def test_times_are_on_the_clock_of_the_recording():
    samples = simulate().ppg
    early, late = find_pulses(Waveform(samples, 250)), find_pulses(Waveform(samples, 250, start_s=40))
    assert late.peak_s == pytest.approx(early.peak_s + 40)


def test_no_interval_spans_a_gap():
    samples = simulate().ppg.copy()
    samples[50 * 250 : 53 * 250] = np.nan
    intervals = pulse_intervals(find_pulses(Waveform(samples, 250)))
    start_s = intervals.end_s - intervals.rr_ms / 1000
    assert not np.any((start_s < 53) & (intervals.end_s > 50))
    assert np.flatnonzero(~intervals.follows).tolist() == [0, np.argmax(intervals.end_s > 53)]


def test_single_missing_samples_cost_no_beat():
    simulation = simulate()
    samples = simulation.ppg.copy()
    samples[::97] = np.nan
    assert_true_intervals(simulation, samples, within_ms=3)


def test_intervals_in_a_burst_of_movement_are_untrusted():
    simulation = simulate()
    burst = np.where(abs(simulation.time_s - 60) < 3, 2 * np.sin(2 * np.pi * 2.7 * simulation.time_s), 0)
    intervals = pulse_intervals(find_pulses(Waveform(simulation.ppg + burst, 250)))
    assert not intervals.trusted[abs(intervals.end_s - 60) < 3].any()
    assert intervals.trusted.mean() > 0.85


@given(
    arrays(float, st.integers(0, 900), elements=st.floats()),
    st.sampled_from([0.5, 20, 25, 100, 333.3]),
    st.integers(1, 20),
)
def test_any_samples_give_an_answer(samples, rate_hz, repeats):
    wave = Waveform(np.tile(samples, repeats), rate_hz)
    pulses, window_s = find_pulses(wave), (0, wave.end_s)
    assert np.all(pulse_intervals(pulses).rr_ms > 0)
    pulse_problem(pulses, window_s)
    average_pulse(pulses, window_s)
    if measured := pulse_wave(pulses, window_s, np.empty(0)):
        assert all(value is None or np.isfinite(value) for value in vars(measured).values())


def test_a_weak_early_beat_is_not_taken_for_a_second_hump():
    beats_s = np.arange(1.0, 59.0, 0.8)
    heights = np.ones(len(beats_s))
    beats_s[10::12] -= 0.32
    heights[10::12] = 0.45
    since_s = np.maximum(np.arange(6000)[:, None] / 100 - beats_s, 0)
    samples = (since_s**2 * np.exp(-since_s / 0.06)) @ heights
    np.testing.assert_allclose(find_pulses(Waveform(samples, 100)).upstroke_s, beats_s, atol=0.1)
