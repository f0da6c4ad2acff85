"""Tell normal intervals from those beside a premature, missed or extra beat.

After Lipponen and Tarvainen (2019): an interval is judged by the steps into and out of it and by its
distance from the local median, against thresholds that follow the person's own variability. The decision
rules are ours. Nothing is corrected or interpolated: an interval is kept as it is, or left out.
"""

import numpy as np

from fitcheck.arrays import Floats, Mask
from fitcheck.cardio.batches import in_batches
from fitcheck.cardio.intervals.robust import median, moving_median
from fitcheck.cardio.intervals.series import chosen, usable
from fitcheck.cardio.intervals.synthetic_rr import filler
from fitcheck.recordings.recording import Intervals

SHORTEST_MS, LONGEST_MS = 250.0, 2500.0  # 240 and 24 bpm

# Lipponen and Tarvainen's three constants. For values centred on zero, their quartile deviation is
# the median size.
LEVEL_BEATS = 11
SPREAD_BEATS = 91
QUARTILE_DEVIATIONS = 5.2
SPREAD_STRIDE = 8  # a median of 91 hardly moves in 8 beats

# The rest are shares of the local median. A floor spares a steady heart on a coarse clock; a ceiling
# keeps frequent premature beats from raising the threshold until they pass.
JUMP_FLOOR, JUMP_CEILING = 0.08, 0.3
FAR_FLOOR, FAR_CEILING = 0.2, 0.4
LONG_FLOOR = 0.2  # one long interval is often a breath out, so it needs more evidence than a short one
LONG_FLOOR_IN_ECG = 0.4  # where each beat was seen, a long interval hides none: only a true pause goes
DOUBLED = 0.85  # a missed beat adds about 1.0; a young heart's deepest breath stays under this

MISSED_RATIO = 1.6  # to the mean of both neighbours; about 2 for a missed beat
RETURN = 2 / 3  # of its excess that is gone by the next interval, if a long one was no breath
REBOUND, REBOUND_SIDES = 0.8, 0.3  # of the jump threshold: the rise, and the falls before and after it

BEFORE_RUN = 31  # intervals that give the level from which a run of early beats falls
SHORT_RUN, LONGEST_RUN = 3, 100  # intervals: a triplet, and most of a window
RACING = 0.7  # of the level before it: a longer run must start below this
CONTEXT = 256  # intervals on each side that can bear on one; a multiple of SPREAD_STRIDE


def normal_intervals(intervals: Intervals, *, from_ecg: bool = False) -> Mask:
    """True for each interval between two normal beats. Time and memory are linear in the length."""
    normal = usable(intervals) & (intervals.rr_ms >= SHORTEST_MS) & (intervals.rr_ms <= LONGEST_MS)
    normal &= ~filler(intervals)
    rr_ms, joined = chosen(intervals, normal)
    if len(rr_ms) < 3:
        return normal

    long_floor = LONG_FLOOR_IN_ECG if from_ecg else LONG_FLOOR
    short, long = in_batches(
        lambda batch: _outliers(rr_ms[batch], joined[batch.start : batch.stop - 1], long_floor),
        len(rr_ms),
        CONTEXT,
    )
    early = usable(intervals) & (intervals.rr_ms < SHORTEST_MS)
    early[normal] = short
    normal[normal] = ~(short | long)
    # An early beat also starts the next interval: the compensatory pause, or the rest of a split one.
    normal[1:] &= ~(early[:-1] & intervals.follows[1:])
    return normal


def _outliers(rr_ms: Floats, joined: Mask, long_floor: float) -> tuple[Mask, Mask]:
    """The intervals that are too short, and those that are too long."""
    level_ms = moving_median(rr_ms, LEVEL_BEATS)
    offset_ms = rr_ms - level_ms
    steps_ms = np.diff(rr_ms)
    # Beside a gap, the local median stands in for the missing neighbour.
    over_previous_ms, over_next_ms = offset_ms.copy(), offset_ms.copy()
    over_previous_ms[1:][joined] = steps_ms[joined]
    over_next_ms[:-1][joined] = -steps_ms[joined]

    jump_ms = _threshold(over_previous_ms, JUMP_FLOOR * level_ms, JUMP_CEILING * level_ms)
    far_ms = _threshold(offset_ms, FAR_FLOOR * level_ms, FAR_CEILING * level_ms)

    # Breathing can lengthen the interval at a stroke but shortens it over several beats, so a jump on
    # one side alone proves nothing.
    dip = (np.maximum(over_previous_ms, over_next_ms) < -jump_ms) & (offset_ms < -jump_ms / 2)
    spike = (np.minimum(over_previous_ms, over_next_ms) > jump_ms) & (offset_ms > long_floor * level_ms)
    spike &= over_next_ms > RETURN * np.maximum(offset_ms, over_previous_ms)
    neighbours_ms = rr_ms - (over_previous_ms + over_next_ms) / 2
    missed = (rr_ms > MISSED_RATIO * neighbours_ms) | (offset_ms > DOUBLED * level_ms)

    # A beat that is only a little early shows by its pause: down, twice as far up, and down again.
    side_ms = REBOUND_SIDES * jump_ms
    rebound = (np.maximum(over_previous_ms, offset_ms) < -side_ms) & (over_next_ms < -REBOUND * jump_ms)
    rebound &= np.append(joined & (np.minimum(over_next_ms, offset_ms) > side_ms)[1:], False)

    # After two early beats the pause comes one interval later.
    early, pause = offset_ms < -REBOUND * jump_ms, np.minimum(offset_ms, over_next_ms) > REBOUND * jump_ms
    early &= over_previous_ms < -REBOUND * jump_ms
    pair = early[:-2] & (offset_ms < side_ms)[1:-1] & (pause & (over_previous_ms > jump_ms))[2:]
    pair &= joined[:-1] & joined[1:]
    rebound[:-2] |= pair
    rebound[1:-1] |= pair

    # A run of early beats has no dip, but it lies far below the median and begins with a jump.
    low = offset_ms < -far_ms
    abrupt = (over_previous_ms < -jump_ms) | (offset_ms < -FAR_CEILING * level_ms)
    short = dip | rebound | _whole_runs(low, abrupt) | _troughs(rr_ms, joined, jump_ms)
    return short, spike | missed & (offset_ms > LONG_FLOOR * level_ms)


def _troughs(rr_ms: Floats, joined: Mask, jump_ms: Floats) -> Mask:
    """Runs that begin with a jump down and end with a jump back: a couplet, or a spell of racing.

    They can be too shallow to lie far from the local median, or so long that they become it.
    """
    troughs = np.zeros(len(rr_ms), dtype=bool)
    for first in np.flatnonzero(joined & (np.diff(rr_ms) < -jump_ms[1:])) + 1:
        before_ms = min(rr_ms[first - 1], median(rr_ms[max(0, first - BEFORE_RUN) : first]))
        back = rr_ms[first : first + LONGEST_RUN] > before_ms - jump_ms[first]
        after = first + int(back.argmax())
        if after == first or rr_ms[after] - rr_ms[after - 1] <= jump_ms[first]:
            continue
        # Effort or a start also speeds the heart for many beats, but not so far at one stroke.
        if after - first <= SHORT_RUN or rr_ms[first : first + 2].min() < RACING * before_ms:
            troughs[first:after] = True
    return troughs


def _threshold(deviations_ms: Floats, floor_ms: Floats, ceiling_ms: Floats) -> Floats:
    spread_ms = moving_median(np.abs(deviations_ms), SPREAD_BEATS, SPREAD_STRIDE)
    return np.clip(QUARTILE_DEVIATIONS * spread_ms, floor_ms, ceiling_ms)


def _whole_runs(members: Mask, marked: Mask) -> Mask:
    """Those runs of consecutive `members` that hold a marked one."""
    run = np.cumsum(~members)
    return members & (np.bincount(run, weights=members & marked)[run] > 0)
