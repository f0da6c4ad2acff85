"""The monitor's own stages, with the costly ones run once so that many thresholds can be tried."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.monitoring.detector import Detector, Memory, Readings
from fitcheck.monitoring.gate import DECIMALS, STEP_S, Step
from fitcheck.monitoring.judge import Judge
from fitcheck.monitoring.profile import Baseline
from fitcheck.training.monitoring.datasets import Span
from fitcheck.training.monitoring.drives import Drive
from fitcheck.training.monitoring.scoring import Tally, tally


@dataclass(frozen=True, eq=False)
class Measured:
    """A detector's readings of a file. They depend on no baseline and no threshold."""

    drive: Drive
    end_s: list[float]  # of each step
    readings: list[Readings | None]

    @property
    def last_s(self) -> float:
        return float(self.drive.intervals.end_s[-1].round(DECIMALS))

    @cached_property
    def no_signal(self) -> list[Span]:
        lost = np.array([read is None for read in self.readings], bool)
        edges = np.flatnonzero(np.diff(lost, prepend=False, append=False))
        starts_s = np.append(np.array(self.end_s) - STEP_S, self.last_s)
        return [(start_s, end_s) for start_s, end_s in starts_s[edges].reshape(-1, 2).tolist()]

    def awake_values(self) -> list[Floats]:
        return [
            read.values
            for end_s, read in zip(self.end_s, self.readings, strict=True)
            if read and read.values.size and end_s <= self.drive.awake[1]
        ]


@dataclass(frozen=True, eq=False)
class Trace:
    """All that a detector makes of a file, for a driver with no history, whatever the shared threshold."""

    measured: Measured
    highest: Floats  # each step's score; NaN without one
    baseline: Baseline | None

    def episodes(self, detector: Detector) -> list[Span]:
        """Those that `watch` gives with this detector, which may differ from the traced one in threshold."""
        if self.baseline is None:
            return []
        end_s, readings = self.measured.end_s, self.measured.readings
        judge = Judge(detector, self.baseline, first_rows=None)
        episodes, index = [], 0
        # Nothing can change while the alarm is at rest and the score is under the threshold.
        for above in np.flatnonzero(self.highest > detector.threshold(self.baseline)).tolist():
            index = max(index, above)
            while index < len(end_s) and (index == above or _alarm_is_active(judge)):
                episodes.append(judge.take(end_s[index], readings[index])[0])
                index += 1
        episodes.append(judge.close(self.measured.last_s))
        return [(each.start_s, each.end_s) for each in episodes if each and each.end_s is not None]

    def tally(self, detector: Detector) -> Tally:
        drive = self.measured.drive
        return tally(self.episodes(detector), self.measured.no_signal, drive.awake, drive.onset_s)


def measure(files: Sequence[tuple[Drive, Sequence[Step]]], detector: Detector) -> list[Measured]:
    """A step that several files share is read once, unless the detector keeps notes on the drive."""
    known: dict[int, Readings | None] = {}
    found, keeps_notes = [], False
    for drive, steps in files:
        memory: Memory = {}
        for step in steps:
            if keeps_notes or id(step) not in known:
                known[id(step)] = None if step.problem else detector.measure(step, memory)
                keeps_notes |= bool(memory)
        found.append(Measured(drive, [step.end_s for step in steps], [known[id(step)] for step in steps]))
    return found


def trace(measured: Measured, detector: Detector) -> Trace:
    judge = Judge(detector)
    highest = np.full(len(measured.end_s), np.nan)
    later = []
    for index, (end_s, read) in enumerate(zip(measured.end_s, measured.readings, strict=True)):
        if judge.baseline is None:
            judge.take(end_s, read)
        elif read and read.values.size:
            later.append((index, read.values))
    if judge.baseline and later:
        indices, values = zip(*later, strict=True)
        first_rows = np.cumsum([0, *map(len, values[:-1])])
        highest[list(indices)] = np.maximum.reduceat(
            detector.score(np.vstack(values), judge.baseline), first_rows
        )
    return Trace(measured, highest, judge.baseline)


def _alarm_is_active(judge: Judge) -> bool:
    return judge.alarm.on or judge.alarm.contrary_s > 0 or judge.raised_s is not None
