"""Recognise intervals that no heart made: fillers, held or averaged values, and random numbers.

A steady heart on a coarse clock honestly repeats values and has little pattern, so each test asks for
something that rounding cannot explain.
"""

import numpy as np

from fitcheck.arrays import Floats, Mask
from fitcheck.cardio.intervals.robust import median, moving_median
from fitcheck.recordings.recording import Intervals

SAME_MS = 1e-3  # finer than any device's clock, coarser than floating-point error
COARSEST_TICK_MS = 42.0  # a camera at 24 frames a second

FILLER_RUN = 6  # equal values in a row
FILLER_CONTEXT = 31  # changes of value that show how this heart moves around the run
FILLER_TICKS = 2.5  # a heart that mostly moves by one or two ticks can also stand still

FLAT_SDNN_MS = 0.5  # the steadiest anaesthetised heart in CapnoBase has 3 ms
HELD_SHARE = 0.4  # sending every interval twice gives 0.5
WHOLE_BPM_VALUES = 5  # fewer distinct values can fall on whole rates by chance
WHOLE_BPM_SLACK_MS = 1.0  # the device rounds or truncates 60000 / bpm to a millisecond

RANDOM_BEATS = 90  # in fewer, a real heart's pattern is too often too weak to show
RANDOM_SD_MS = 15.0  # below this, timing error can drown a real pattern
RANDOM_LAGS = 10
RANDOM_LIMIT = 20.5  # chi-squared with 10 degrees of freedom passes this by chance 2.5 % of the time
RANDOM_NEXT_BEAT_Z = 2.33  # one-sided 1 %: the commonest trace of a heart is one beat resembling the last
RANDOM_PEAK_CHANCE = 0.01
RANDOM_LEFT_OUT = 0.02  # premature beats speak for a real heart, and leaving them out breaks its pattern


def filler(intervals: Intervals) -> Mask:
    """Runs of one value in a series that otherwise moves by several ticks of its clock."""
    rr_ms = np.where(np.isfinite(intervals.rr_ms), intervals.rr_ms, 0.0)
    steps_ms = np.abs(np.diff(rr_ms))
    changes = np.flatnonzero(steps_ms > SAME_MS)
    lengths = np.diff(np.concatenate([[-1], changes, [len(rr_ms) - 1]]))
    if lengths.max() < FILLER_RUN or not len(changes):
        return np.zeros(len(rr_ms), dtype=bool)
    moves = moving_median(steps_ms[changes], FILLER_CONTEXT) > FILLER_TICKS * _tick_ms(rr_ms)
    return np.repeat((lengths >= FILLER_RUN) & np.append(moves, moves[-1]), lengths)


def is_flat(nn_ms: Floats) -> bool:
    return bool(nn_ms.std() < FLAT_SDNN_MS)


def is_held(rr_ms: Floats) -> bool:
    """Values repeat, then jump: the device sends its last reading until it has a new one."""
    steps_ms = np.abs(np.diff(rr_ms))
    changes_ms = steps_ms[steps_ms > SAME_MS]
    if len(changes_ms) > (1 - HELD_SHARE) * len(steps_ms):
        return False
    return not len(changes_ms) or median(changes_ms) > FILLER_TICKS * _tick_ms(rr_ms)


def is_whole_bpm(rr_ms: Floats) -> bool:
    """Every value is 60000 over a whole number: a displayed heart rate, turned back into intervals."""
    rates_bpm = np.maximum(np.rint(60_000 / rr_ms), 1)
    if np.abs(60_000 / rates_bpm - rr_ms).max() >= WHOLE_BPM_SLACK_MS:
        return False
    # Over a narrow range whole rates are evenly spaced, and can coincide with the ticks of a clock.
    gaps_ms = np.diff(np.unique(rr_ms))
    return len(gaps_ms) + 1 >= WHOLE_BPM_VALUES and float(np.ptp(gaps_ms)) > WHOLE_BPM_SLACK_MS


def is_random(nn_ms: Floats, left_out: int) -> bool:
    """Wide variation with no autocorrelation (Ljung-Box) and no peak from breathing (Fisher's test).

    A few real hearts vary in this way too, and nothing in their intervals tells them from random numbers.
    """
    count = len(nn_ms)
    if count < RANDOM_BEATS or left_out > RANDOM_LEFT_OUT * count or nn_ms.std() < RANDOM_SD_MS:
        return False
    centred = nn_ms - nn_ms.mean()
    lags = np.arange(1, RANDOM_LAGS + 1)
    correlations = np.array([centred[lag:] @ centred[:-lag] for lag in lags]) / (centred @ centred)
    if correlations[0] * np.sqrt(count) > RANDOM_NEXT_BEAT_Z:
        return False
    if count * (count + 2) * np.sum(correlations**2 / (count - lags)) > RANDOM_LIMIT:
        return False
    power = np.abs(np.fft.rfft(centred, 2 * count)) ** 2
    return bool(power.max() < power.mean() * np.log(count / 2 / RANDOM_PEAK_CHANCE))


def _tick_ms(rr_ms: Floats) -> float:
    """The resolution of the device's clock: the usual gap between neighbouring distinct values."""
    gaps_ms = np.diff(np.sort(rr_ms))
    gaps_ms = gaps_ms[(gaps_ms > SAME_MS) & (gaps_ms <= COARSEST_TICK_MS)]
    # Ticks of 7.8 ms written as whole milliseconds give pairs of values 1 ms apart, hence a high quantile.
    return float(np.sort(gaps_ms)[len(gaps_ms) * 2 // 3]) if len(gaps_ms) else 0.0
