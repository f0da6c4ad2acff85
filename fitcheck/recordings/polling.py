"""Refuse a list that skips or repeats beats, by comparing the intervals' sum with the file's clock."""

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.recordings.recording import UnreadableError

# A poll's steps stay this close to their median, in this share of the rows.
POLL_JITTER, POLL_SHARE = 0.3, 0.9
# Rows over which a stamp's jitter is small beside the heart's own changes of pace.
BLOCK_ROWS = 10
# Waiting for the next packet can part the sum from the clock by a second, and no more.
MAX_DRIFT_S = 1.5
# Optical sensors send their intervals about every five seconds.
BATCH_S = 6.0
# Intervals cannot add up to much more time than went by.
MAX_OVERRUN = 1.2
# More than a unit of 1/1024 s explains. It counts only when equal neighbours account for it.
MAX_REPEATED = 0.03
# Of the clock's time, outside any gap that could be placed.
MAX_UNEXPLAINED = 0.08
ADVICE = "Export a file with every RR interval once, or the ECG."


def check_not_polled(rr_s: Floats, stamps_s: Floats) -> None:
    """Refuse the latest interval written at a fixed pace, even where that is close to the heart's own."""
    steps_s, rr_s = np.diff(stamps_s), rr_s[1:]
    poll_s = float(np.median(steps_s))
    on_time = np.abs(steps_s - poll_s) < POLL_JITTER * poll_s
    if on_time.mean() < POLL_SHARE or on_time.sum() < 2 * BLOCK_ROWS:
        return
    clock_s, beats_s = np.cumsum(steps_s[on_time]), np.cumsum(rr_s[on_time])
    clock_spread, beats_spread = (np.std(s[BLOCK_ROWS:] - s[:-BLOCK_ROWS]) for s in (clock_s, beats_s))
    if clock_spread > 0.7 * beats_spread or beats_spread < 1e-6:
        return  # the stamps follow the heart
    # Packets sent once a second also look like a poll, but their empty and double ones balance the sum.
    if min(np.ptp(clock_s - beats_s), np.ptp(np.cumsum(steps_s - rr_s))) > MAX_DRIFT_S:
        raise _mismatch(float(beats_s[-1]), float(clock_s[-1]))


def check_sum(rr_s: Floats, elapsed_s: float, gaps_s: float) -> None:
    """Refuse intervals that outrun the clock, or fall behind it in more places than could be found."""
    sum_s, repeated_s = float(rr_s[1:].sum()), float(rr_s[1:][np.diff(rr_s) == 0].sum())
    overrun_s = sum_s - elapsed_s
    if (
        sum_s > MAX_OVERRUN * elapsed_s + 2 * MAX_DRIFT_S
        or MAX_REPEATED * elapsed_s + BATCH_S < overrun_s < 1.3 * repeated_s
        or -overrun_s - gaps_s > MAX_UNEXPLAINED * elapsed_s + BATCH_S
    ):
        raise _mismatch(sum_s, elapsed_s)


def _mismatch(sum_s: float, elapsed_s: float) -> UnreadableError:
    sums = f"the intervals add up to {sum_s:.0f} s while the file's clock advances {elapsed_s:.0f} s"
    if sum_s < elapsed_s:
        return UnreadableError(
            "missing_beats",
            f"Beats are missing from the file: {sums}. This happens when an app saves only the latest "
            f"interval, once a second. {ADVICE}",
        )
    # At several rows a beat, the file is a heart-rate curve on a fixed grid.
    return UnreadableError(
        "averaged_bpm" if sum_s > 3 * elapsed_s else "repeated_beats",
        f"The same interval is written more than once: {sums}. This happens when an app repeats the latest "
        f"interval until the next beat. {ADVICE}",
    )
