"""Floors on public data. `python -m benchmarks.pulse` prints the figures themselves."""

import numpy as np
import pytest

from benchmarks import camera
from benchmarks import pulse as scores
from fitcheck.cardio.measure import measure
from fitcheck.cardio.pulse import find_pulses, pulse_problem
from fitcheck.recordings.recording import Recording, Waveform

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("rate_hz", "sign"), [(300, 1), (25, -1)])
def test_the_raters_pulses_are_found(data, rate_hz, sign):
    assert scores.detection_f1(data, rate_hz, sign) >= 99.9


@pytest.mark.parametrize(("annotator", "peak_ms"), [("MG", 4.15), ("PC", 4.5)])
def test_landmarks_agree_with_both_annotators(data, annotator, peak_ms):
    errors = scores.landmark_errors(data, annotator)
    assert errors["onset"] <= 7
    assert errors["peak"] <= peak_ms
    assert errors["notch"] <= 10
    assert errors["found_pct"] >= 90


def test_accepted_phone_recordings_agree_with_the_chest_strap(data):
    agreement = scores.rmssd_agreement(data, "phone_ppg")
    assert agreement.accepted >= 13
    assert abs(agreement.median_error_ms) <= 5
    assert abs(agreement.worst_error_ms) <= 12


def test_a_cameras_three_colours_agree_with_the_chest_strap(data):
    pairs = camera.pairs(data)
    for name, most in (("mean_hr_bpm", 1), ("sdnn_ms", 4), ("rmssd_ms", 6)):
        error, _ = camera.errors(pairs, name)
        assert len(error) >= 16
        assert np.abs(error).mean() <= most


def test_slight_noise_is_measured_and_heavy_noise_refused(data):
    slight = scores.noise_agreement(data, snr_db=30)
    assert slight.accepted >= 0.95 * slight.windows
    assert slight.wrong <= 0.03 * slight.accepted
    assert scores.noise_agreement(data, snr_db=0).accepted == 0


def test_moderate_noise_is_seldom_measured_wrongly(data):
    moderate = scores.noise_agreement(data, snr_db=18)
    assert moderate.accepted >= 0.4 * moderate.windows
    assert moderate.wrong <= 0.05 * moderate.accepted


def test_clipped_crests_leave_rmssd_as_it_was(data):
    clipped = scores.clipping_agreement(data, top=0.15)
    assert clipped.accepted >= 0.95 * clipped.windows
    assert clipped.wrong == 0


def test_a_good_clipped_recording_is_accepted_all_along(data):
    path = data / "devices/plain_csv/ppg_datetime_duplicates.csv"
    pulses = find_pulses(Waveform(np.loadtxt(path, skiprows=1, usecols=1, delimiter=","), 100.4))
    assert [pulse_problem(pulses, (start_s, start_s + 120)) for start_s in range(0, 241, 60)] == [None] * 5


# The rate is that of the whole file by another method, or None for a file of movement or noise.
@pytest.mark.parametrize(
    ("name", "layout", "rate_hz", "bpm"),
    [
        ("empatica_e4/a/BVP.csv", {"skiprows": 2}, 64, None),
        ("empatica_e4/b/BVP.csv", {"skiprows": 2}, 64, 53.5),
        ("empatica_e4/c/BVP.csv", {"skiprows": 2}, 64, None),
        ("shimmer/ppg_uncalibrated.csv", {"skiprows": 3, "usecols": 1}, 511.8, None),
        ("opensignals/biosignalsplux_bvp.txt", {"usecols": 2}, 1000, 62.4),
        (
            "polar_sensor_logger/Polar_Sense_PPG.txt",
            {"skiprows": 1, "usecols": 2, "delimiter": ";"},
            54.75,
            52.2,
        ),
        (
            "plain_csv/ppg_datetime_duplicates.csv",
            {"skiprows": 1, "usecols": 1, "delimiter": ","},
            100.4,
            97.7,
        ),
    ],
)
def test_real_devices_are_measured_or_refused_as_they_deserve(data, name, layout, rate_hz, bpm):
    samples = np.loadtxt(data / "devices" / name, **layout)
    measured = measure(Recording("", ppg=Waveform(samples, rate_hz)))
    if bpm is None:
        assert measured.reason == "noisy"
    else:
        assert measured.hrv.mean_hr_bpm == pytest.approx(bpm, rel=0.03)
