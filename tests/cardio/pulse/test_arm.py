"""Pulses from the arm, which have a sharp foot and a broad crest."""

from dataclasses import replace

import numpy as np
import pytest

import fitcheck
from benchmarks import pulse as scores
from fitcheck.cardio.measure import measure
from fitcheck.recordings import Recording, Waveform
from fitcheck.simulator import simulate


def arches(beats_s, crest_at, rate_hz=55):
    """A wave that turns sharply at each beat, and has its crest this share of the way to the next."""
    phase = np.interp(np.arange(beats_s[0], beats_s[-1], 1 / rate_hz), beats_s, np.arange(len(beats_s))) % 1
    return Waveform(np.sin(np.pi * np.interp(phase, [0, crest_at, 1], [0, 0.5, 1])), rate_hz)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("crest_at", [0.3, 0.4, 0.47])
def test_a_pulse_is_measured_however_round_its_crest_and_either_way_up(crest_at, sign):
    beats_s = simulate().beats_s
    wave = arches(beats_s, crest_at)
    measured = measure(Recording("", ppg=replace(wave, samples=sign * wave.samples)))
    assert np.corrcoef(measured.pulses.trace.raw[::2], wave.samples)[0, 1] > 0.99
    assert measured.hrv.rmssd_ms == pytest.approx(1000 * np.sqrt(np.mean(np.diff(beats_s, 2) ** 2)), rel=0.1)


def test_a_real_rounded_pulse_agrees_with_neurokit(data):
    result = fitcheck.analyze(data / scores.ARM_FILES[0])
    assert result["hrv"]["mean_hr_bpm"] == pytest.approx(70.23, abs=0.5)
    assert result["hrv"]["rmssd_ms"] == pytest.approx(29.3, abs=5)


def test_clean_arm_windows_are_measured_and_noisy_ones_refused(data):
    assert all(measure(Recording("", ppg=wave)).hrv for wave in scores.arm_windows(data))
    assert scores.noise_agreement(data, snr_db=24, arm=True).wrong == 0
    assert scores.noise_agreement(data, snr_db=6, arm=True).accepted == 0
