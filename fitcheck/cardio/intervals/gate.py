"""Whether one window of intervals, 20 s to five minutes long, can be measured."""

import numpy as np

from fitcheck.arrays import Mask
from fitcheck.cardio.intervals import synthetic_rr
from fitcheck.cardio.intervals.irregular import RhythmModel, rhythm_features, shipped_model
from fitcheck.cardio.intervals.robust import median
from fitcheck.cardio.intervals.series import chosen, span_s, usable
from fitcheck.cardio.problem import Problem
from fitcheck.recordings.recording import Intervals

MIN_CLEAN_S = 15.0  # what a 20 s recording holds, less its ends and one premature beat
MIN_STEPS = 10  # differences between neighbours; fewer give no steady RMSSD
SLOWEST_BPM, FASTEST_BPM = 30, 200  # beyond any seated person who is well enough to take a check
MAX_LEFT_OUT = 0.2  # the limit of the PhysioNet Cardiovascular Signal Toolbox (Vest et al. 2018)
MIN_COVERAGE = 0.6  # ours: gaps and disowned beats are known losses, so more of them can be borne
IRREGULAR_LOG_ODDS = 0.5  # ours: leaves as much room to refuse 99 % of fibrillation as to pass 98 % of sinus

TOO_FEW = Problem(
    "too_few_beats",
    "Too few heartbeats in a row could be timed. Check that the sensor sits firmly, keep still, and "
    "record again for two minutes.",
)
GAPS = Problem(
    "too_many_gaps",
    "The heartbeats were lost for too much of the recording. Check that the sensor sits firmly and stays "
    "connected, keep still, and record again.",
)
ARTEFACTS = Problem(
    "too_many_artefacts",
    "More than a fifth of the heartbeats came early, late or not at all, most often from a loose sensor "
    "or movement. Moisten or tighten the sensor, sit still, and record again.",
)
IRREGULAR = Problem(
    "irregular_rhythm",
    "We could not measure, because the beats were too irregular. Movement or a loose sensor can cause "
    "this, and it is not a diagnosis. Sit still and record again; if it keeps happening, mention it to "
    "a doctor.",
)
REPEATED = Problem(
    "invented_data",
    "The intervals repeat or hardly vary, as when a device fills in or averages beats that it did not "
    "measure. Check that the sensor is being worn, and record again with a chest strap or an ECG.",
)
RANDOM = Problem(
    "invented_data",
    "The intervals vary at random, without the pattern that breathing gives a heartbeat. Check that the "
    "file holds beat-to-beat (RR) intervals and that the sensor sits firmly, and record again.",
)


def rhythm_problem(
    intervals: Intervals, normal: Mask, model: RhythmModel | None = None, *, from_wave: bool = False
) -> Problem | None:
    """The first thing that stands against the window, or None. `model` is for evaluating a refit.

    Beats that were found in a waveform are no list of made-up numbers, however little pattern they have.
    """
    given = usable(intervals)
    rr_ms, joined = chosen(intervals, given)
    if joined.sum() < MIN_STEPS:
        return TOO_FEW
    rate_bpm = 60_000 / median(rr_ms)
    if not SLOWEST_BPM <= rate_bpm <= FASTEST_BPM:
        return _implausible_rate(rate_bpm)
    if synthetic_rr.is_held(rr_ms) or synthetic_rr.is_whole_bpm(rr_ms):
        return REPEATED
    if (model or shipped_model()).log_odds(rhythm_features(rr_ms, joined)) > IRREGULAR_LOG_ODDS:
        return IRREGULAR

    nn_ms, neighbours = chosen(intervals, normal)
    if len(nn_ms) < (1 - MAX_LEFT_OUT) * len(rr_ms):
        return REPEATED if synthetic_rr.filler(intervals).mean() > MAX_LEFT_OUT / 2 else ARTEFACTS
    clean_s = nn_ms.sum() / 1000
    if clean_s < MIN_CLEAN_S or neighbours.sum() < MIN_STEPS:
        return TOO_FEW
    if clean_s < MIN_COVERAGE * span_s(intervals, np.isfinite(intervals.rr_ms)):
        return GAPS
    if synthetic_rr.is_flat(nn_ms):
        return REPEATED
    return RANDOM if not from_wave and synthetic_rr.is_random(nn_ms, len(rr_ms) - len(nn_ms)) else None


def _implausible_rate(rate_bpm: float) -> Problem:
    return Problem(
        "implausible_rate",
        f"The beats come at {rate_bpm:.3g} a minute, outside the {SLOWEST_BPM} to {FASTEST_BPM} that can "
        "be measured. Check the sensor, and the file's unit or sample rate; then rest and record again.",
    )
