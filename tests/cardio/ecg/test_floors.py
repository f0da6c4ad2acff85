"""Accuracy on public recordings that people have marked."""

import numpy as np
import pytest

from benchmarks import ecg
from fitcheck.cardio import measure
from fitcheck.recordings import Recording, Waveform

pytestmark = pytest.mark.slow


def test_pairing_counts_each_detection_once():
    score = ecg.compare_peaks(np.array([0.9, 1.1, 2.2, 3.0]), np.array([1.0, 2.0, 3.0]))
    assert (score.found, score.false, score.missed) == (2, 2, 1)
    assert score.f1_pct == pytest.approx(100 * 4 / 7)


def test_r_peaks_agree_with_the_cardiologists_of_mit_bih(data):
    assert ecg.mitdb_score(data).f1_pct >= 99.5


def test_r_peaks_agree_with_the_rater_of_capnobase(data):
    assert ecg.capnobase_score(data).f1_pct >= 99.9


def test_motion_noise_is_measured_rightly_or_refused(data):
    scores = {level_db: ecg.gate_score(data, level_db) for level_db in ecg.NOISE_LEVELS_DB}
    assert scores[None].accepted_pct >= 95
    assert scores[12].accepted_pct >= 85
    assert sum(s.wrong for s in scores.values()) <= 0.03 * sum(s.accepted for s in scores.values())


def test_premature_beats_seldom_raise_rmssd_above_the_cardiologists(data):
    score = ecg.rmssd_score(data)
    assert score.accepted >= 0.65 * score.windows
    assert score.too_high <= 0.02 * score.accepted
    assert score.too_low <= 0.1 * score.accepted


def test_muscle_hiss_that_moves_no_beat_is_borne(data):
    score = ecg.gate_score(data, 12, kind="ma")
    assert score.accepted_pct >= 85
    assert score.wrong <= 0.03 * score.accepted


@pytest.mark.parametrize("kind", ["em", "ma", "bw"])
def test_recorded_noise_without_a_heart_is_never_ok(data, kind):
    with np.load(data / "signals" / "noise.npz") as noises:
        stretches = noises[f"{kind}_uv"][:648_000].astype(float).reshape(-1, 30 * 360)
    reasons = {measure(Recording("test", ecg=Waveform(noise, 360))).reason for noise in stretches}
    assert reasons <= {"noisy", "not_ecg"}


@pytest.mark.parametrize("collection", ["capnobase", "bidmc"])
def test_a_real_ppg_labelled_as_ecg_is_told_apart(data, collection):
    reasons = []
    for path in (data / "signals" / collection).glob("*.npz"):
        with np.load(path) as record:
            reasons.append(measure(Recording("test", ecg=Waveform(record["ppg"], int(record["fs"])))).reason)
    assert set(reasons) <= {"not_ecg", "noisy"}
    assert reasons.count("not_ecg") >= 0.9 * len(reasons) > 0


def test_a_live_stretch_of_atrial_fibrillation_is_still_refused(data):
    with np.load(data / "signals" / "af_ecg_ppg.npz") as record:
        ecgs = record["ecg"][:150_000].astype(float).reshape(10, -1)
    ecgs[:, : 65 * 125] = 0
    reasons = {measure(Recording("test", ecg=Waveform(samples, 125))).reason for samples in ecgs}
    assert reasons == {"irregular_rhythm"}


def test_atrial_fibrillation_is_refused_though_a_ppg_is_there(data):
    with np.load(data / "signals" / "af_ecg_ppg.npz") as record:
        ecgs, ppgs = (record[name][:150_000].astype(float).reshape(10, -1) for name in ("ecg", "ppg"))
    for ecg_samples, ppg_samples in zip(ecgs, ppgs, strict=True):
        recording = Recording("test", ecg=Waveform(ecg_samples, 125), ppg=Waveform(ppg_samples, 125))
        assert measure(recording).reason == "irregular_rhythm"
