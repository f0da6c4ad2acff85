"""Cut the long recordings into files such as a user would give to `fitcheck monitor`."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from fitcheck.cardio.intervals import take
from fitcheck.monitoring.gate import CLEANING_S, KEPT_S, STEP_S, Step, steps
from fitcheck.recordings.intervals import build_intervals
from fitcheck.recordings.recording import Intervals
from fitcheck.training.monitoring.datasets import (
    AFTER_ONSET_S,
    BEFORE_ONSET_S,
    HOUR_S,
    SLEEP_LAB,
    Record,
    Span,
)

WHOLE_DAY, EVENING, LAST_HOUR = "14 h to sleep", "3 h to sleep", "1 h to sleep"
TWO_HOURS, DAYTIME_HOURS, LABORATORY = "2 h to sleep", "1 h by day", "sleep laboratory"
LONGEST_H = 14
# The files cut from each whole day, as hours before the end of the onset's window: from, and to.
CUTS = {
    EVENING: [(3, 0)],
    TWO_HOURS: [(2, 0)],
    LAST_HOUR: [(1, 0)],
    DAYTIME_HOURS: [(12, 11), (9, 8), (6, 5)],
}
# A stretch with fewer intervals is dropped: the strap was off.
LEAST_INTERVALS = 100
# After this long, the signal gate's output no longer depends on where the file began.
SETTLED_S = KEPT_S + CLEANING_S + 2 * STEP_S


@dataclass(frozen=True, eq=False)
class Drive:
    """One file, with its truth on the same clock."""

    cut: str
    person: str
    intervals: Intervals
    awake: Span
    onset_s: float | None


def whole_drives(record: Record) -> list[Drive]:
    """A file for each onset. In the laboratory it starts on waking, as sleep would be no awake baseline."""
    if record.study != SLEEP_LAB:
        (onset_s,) = record.onsets_s
        return [_drive(record, WHOLE_DAY, onset_s + AFTER_ONSET_S - LONGEST_H * HOUR_S, onset_s)]
    return [
        _drive(record, LABORATORY, start_s, end_s + BEFORE_ONSET_S)
        for start_s, end_s in record.awake
        if end_s + BEFORE_ONSET_S in record.onsets_s
    ]


def parts(whole: Drive) -> list[Drive]:
    """The shorter files within a day. They keep its clock, so that they can share its steps."""
    if whole.cut != WHOLE_DAY or whole.onset_s is None:
        return []
    found = []
    for cut, files in CUTS.items():
        for hours in files:
            start_s, end_s = (whole.onset_s + AFTER_ONSET_S - HOUR_S * each for each in hours)
            intervals = take(
                whole.intervals, slice(*np.searchsorted(whole.intervals.end_s, [start_s, end_s]))
            )
            if len(intervals.rr_ms) >= LEAST_INTERVALS:
                awake = (float(intervals.end_s[0]), min(float(intervals.end_s[-1]), whole.awake[1]))
                found.append(Drive(cut, whole.person, intervals, awake, None if hours[1] else whole.onset_s))
    return found


def part_steps(part: Drive, whole: Sequence[Step]) -> list[Step]:
    """The same as `steps(part.intervals)`, but only the opening goes through the gate again."""
    settled_s, last_s = part.intervals.end_s[0] + SETTLED_S, part.intervals.end_s[-1]
    opening = takewhile(lambda step: step.end_s < settled_s, steps(part.intervals))
    return [*opening, *(step for step in whole if settled_s <= step.end_s < last_s)]


def awake_intervals(record: Record) -> list[Intervals]:
    stretches = record.awake_stretches()
    return [build_intervals(rr_ms, time_s)[0] for time_s, rr_ms in stretches if len(rr_ms) >= LEAST_INTERVALS]


def _drive(record: Record, cut: str, start_s: float, onset_s: float) -> Drive:
    time_s, rr_ms = record.between(start_s, onset_s + AFTER_ONSET_S)
    # The product's reader finds the gaps, and times the beats from the intervals themselves.
    intervals, _ = build_intervals(rr_ms, time_s)
    nearest = np.abs(time_s - onset_s).argmin()
    onset_s = float(intervals.end_s[nearest] + onset_s - time_s[nearest])
    return Drive(cut, record.person, intervals, (0.0, onset_s - BEFORE_ONSET_S), onset_s)
