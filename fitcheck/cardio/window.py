"""Which stretch of a long recording to measure."""

import numpy as np

from fitcheck.arrays import Floats, Mask
from fitcheck.cardio.batches import in_batches
from fitcheck.recordings.recording import Intervals

CHECK_S = 120.0  # every check measures the same length, because SDNN and LF grow with it
STEP_S = 1.0
TIE_S = 1.5  # about one beat: the lead-in before the first beat is no reason to start later
MIN_LIVE_S = 45.0  # a shorter stretch of a poor recording could be clean by luck
LOSS_WEIGHT = 2.0  # a stretch grows while two thirds of what it takes in are trusted
MAX_LIFE_OUTSIDE = 0.3  # of the time cut off; with more, the signal is poor throughout and not dead in part


def best_window(
    intervals: Intervals, normal: Mask, span_s: tuple[float, float], second: Intervals | None = None
) -> tuple[float, float]:
    """The 120 s of `span_s` best covered by normal intervals, or all of a shorter span.

    Among equals, the one where a `second` signal is best is taken, and then the first.
    """
    first_s, last_s = span_s
    if last_s - first_s <= CHECK_S:
        return span_s

    # Windows start near beats, not on a grid, so a clock that jumps by years costs nothing.
    starts_s = intervals.end_s[normal] - intervals.rr_ms[normal] / 1000
    starts_s = first_s + STEP_S * _distinct(np.floor((starts_s - first_s) / STEP_S))
    starts_s = np.clip(np.concatenate([[first_s], starts_s]), first_s, last_s - CHECK_S)
    starts_s = _best_covered(starts_s, intervals, normal)
    if second is not None:
        starts_s = _best_covered(starts_s, second, second.trusted)
    return float(starts_s[0]), float(starts_s[0]) + CHECK_S


def live_stretch(intervals: Intervals, window_s: tuple[float, float]) -> tuple[float, float] | None:
    """The one long stretch of a window in which the sensor worked, if it was dead in the rest.

    The shape of the beats chooses it and not their timing, so it cannot pick out a regular spell.
    """
    lengths_s, ends_s = intervals.rr_ms[intervals.trusted] / 1000, intervals.end_s[intervals.trusted]
    if not len(ends_s):
        return None
    starts_s, total_s = ends_s - lengths_s, np.cumsum(lengths_s)
    # The gain up to each interval's end and up to its start: trusted time, less the weighted loss.
    at_end = total_s - LOSS_WEIGHT * (ends_s - total_s)
    at_start = at_end - lengths_s
    last = int(np.argmax(at_end - np.minimum.accumulate(at_start)))
    first = int(np.argmin(at_start[: last + 1]))

    live_s = lengths_s[first : last + 1].sum()
    cut_s = window_s[1] - window_s[0] - (ends_s[last] - starts_s[first])
    if live_s < MIN_LIVE_S or total_s[-1] - live_s >= MAX_LIFE_OUTSIDE * cut_s:
        return None
    return float(starts_s[first]), float(ends_s[last])


def _distinct(values: Floats) -> Floats:
    """As `numpy.unique`, without its copies. It sorts `values`."""
    values.sort()
    return values[np.diff(values, prepend=-np.inf) != 0]


def _best_covered(starts_s: Floats, intervals: Intervals, keep: Mask) -> Floats:
    """Those starts whose window the kept intervals cover best."""
    if not keep.any():
        return starts_s
    # The start and the end of each interval, and the time covered up to each. Filled in place.
    edges_s, so_far_s = np.empty((2, 2 * np.count_nonzero(keep)))
    lengths_s = np.divide(intervals.rr_ms[keep], 1000, out=so_far_s[::2])
    edges_s[1::2] = intervals.end_s[keep]
    edges_s[::2] = edges_s[1::2] - lengths_s
    np.maximum.accumulate(edges_s, out=edges_s)
    so_far_s[1::2] = np.cumsum(lengths_s)
    so_far_s[::2] = so_far_s[1::2] - lengths_s

    def covered(batch: slice) -> list[Floats]:
        from_s = starts_s[batch]
        return [np.interp(from_s + CHECK_S, edges_s, so_far_s) - np.interp(from_s, edges_s, so_far_s)]

    (covered_s,) = in_batches(covered, len(starts_s))
    return starts_s[covered_s >= covered_s.max() - TIE_S]
