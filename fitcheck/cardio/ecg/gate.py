"""Whether a stretch of ECG is good enough to measure."""

import numpy as np

from fitcheck.arrays import Mask
from fitcheck.cardio.ecg.beats import Beats
from fitcheck.cardio.ecg.trace import MIN_RATE_HZ
from fitcheck.cardio.intervals.gate import MIN_STEPS
from fitcheck.cardio.intervals.robust import quantile
from fitcheck.cardio.problem import Problem
from fitcheck.recordings.recording import Waveform

MIN_BEATS_PER_S = 0.25  # 15 bpm: under any living heart, so most of the stretch has no signal
MAX_STROKE_S = 0.09  # at most 0.07 in MIT-BIH's ECGs, paced ones too; at least 0.11 in CapnoBase's PPGs
NOISE_QUANTILE = 0.8  # a fifth of the window may be noisier: its beats are left out one by one
MAX_NOISE = 0.22  # QRS heights; electrode motion at 6 dB mostly stays under this, and at 0 dB goes over
MAX_HARMLESS_NOISE = 0.3  # QRS heights; steady muscle hiss, as in a hand-held ECG, makes no false beats
UNHARMED_SHARE = 0.9  # of beats with the usual shape and size, for the noise to count as harmless
SOME_NOISE = 0.12  # QRS heights; enough to blur the shape of a beat
ONLY_NOISE = 0.6  # QRS heights; nothing stands out, so there is no shape to judge
CAUSED_BY_NOISE = {
    "irregular_rhythm",
    "too_many_artefacts",
    "too_many_gaps",
    "too_few_beats",
    "invented_data",
}
MIN_GOOD_SHARE = 0.35  # below even a heart that alternates between two shapes: crackle, not beats
MAX_UNLIKE_SHARE = 0.2  # the share of beats that the PhysioNet toolbox lets cleaning remove
MAX_ECTOPIC_SHARE = 0.1  # each such beat spoils two intervals, so this too is a fifth of them
QUIET_NOISE = 0.08  # QRS heights; clean stretches of MIT-BIH have 0.02 to 0.07
IN_STEP = 1.25  # RMSSD of all beats over that of the usual ones; premature beats multiply it

LOW_RATE = Problem(
    "low_rate",
    "The ECG has too few samples per second to time the heartbeats. Check the sample rate that was given, "
    "or export the ECG at 100 Hz or more.",
)
NO_BEATS = Problem(
    "no_beats",
    "Hardly any heartbeats were found in the ECG. Check that the electrodes touch the skin and that the "
    "sensor is on, then record again.",
)
NOISE = Problem(
    "noisy",
    "The ECG is too noisy to time the heartbeats. Moisten the electrodes, sit still with relaxed arms, "
    "keep away from chargers and power cables, and record again.",
)
NOT_ECG = Problem(
    "not_ecg",
    "The signal does not have the sharp beats of an ECG. If it comes from an optical pulse sensor, give "
    "the signal type as PPG; otherwise check the electrodes and record again.",
)
CHANGING_SHAPE = Problem(
    "irregular_rhythm",
    "Could not measure: too many heartbeats in the ECG differ from the rest. A loose electrode can "
    "cause this, and it is not a diagnosis. Check the electrodes, sit still and record again; if it keeps "
    "happening, mention it to a doctor.",
)


def ecg_problem(wave: Waveform, beats: Beats, window_s: tuple[float, float]) -> Problem | None:
    """Why the ECG in this window cannot be measured, or None when it can."""
    if wave.rate_hz < MIN_RATE_HZ:
        return LOW_RATE
    inside = _inside(beats, window_s)
    if np.count_nonzero(inside) <= MIN_BEATS_PER_S * (window_s[1] - window_s[0]):
        return NO_BEATS
    noise = _noise(beats, window_s)
    if beats.stroke_s > MAX_STROKE_S and noise < ONLY_NOISE:
        return NOT_ECG
    good_share = np.mean(beats.good[inside])
    limit = MAX_HARMLESS_NOISE if good_share >= UNHARMED_SHARE else MAX_NOISE
    if noise > limit or good_share < MIN_GOOD_SHARE:
        return NOISE
    # On a quiet baseline an unusual beat is the heart's own, and not a loss of signal.
    ectopic_share = np.mean((~beats.good & (beats.noise < QUIET_NOISE))[inside])
    uneven = np.mean(~beats.alike[inside]) > MAX_UNLIKE_SHARE or ectopic_share > MAX_ECTOPIC_SHARE
    return CHANGING_SHAPE if uneven and not _keep_time(beats, inside) else None


def blame_noise(problem: Problem, beats: Beats, window_s: tuple[float, float]) -> Problem:
    """Noise also makes beats look uneven, and nobody should be sent to a doctor for a loose electrode."""
    if problem.reason in CAUSED_BY_NOISE and _noise(beats, window_s) > SOME_NOISE:
        return NOISE
    return problem


def _keep_time(beats: Beats, inside: Mask) -> bool:
    """Whether the unusual beats are as punctual as the rest, as when breathing turns a small complex."""
    changes_s, good = np.diff(beats.r_s[inside], 2), beats.good[inside]
    usual = good[:-2] & good[1:-1] & good[2:]
    if np.count_nonzero(usual) < MIN_STEPS:
        return False
    return bool(np.mean(changes_s**2) < IN_STEP**2 * np.mean(changes_s[usual] ** 2))


def _inside(beats: Beats, window_s: tuple[float, float]) -> Mask:
    return (beats.r_s >= window_s[0]) & (beats.r_s <= window_s[1]) & beats.whole


def _noise(beats: Beats, window_s: tuple[float, float]) -> float:
    return quantile(beats.noise[_inside(beats, window_s)], NOISE_QUANTILE)
