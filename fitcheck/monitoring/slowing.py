"""Our own detector: the heart has slowed against the driver's own drive so far, and is slow in itself.

The first minutes of a drive are a poor yardstick for its tenth hour, so the reference keeps learning.
"""

from statistics import geometric_mean

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.monitoring.detector import Detector, Memory, Parameters, Readings
from fitcheck.monitoring.gate import STEP_S, Step
from fitcheck.monitoring.profile import Baseline
from fitcheck.sleepiness import Model

# These are all ours, chosen with all of the public recordings in view: see docs/science/drowsiness.md.
WINDOW_S = 120.0
STEPS_A_MINUTE = round(60 / STEP_S)
KEPT_MINUTES = 14 * 60  # the longest drive
RECENT_MINUTES = 20
OVERLAP_MINUTES = 2  # the newest share their beats with the window, so they are not part of its reference
LEAST_MINUTES = 3
# Quantiles of the minutes' intervals: the usual heart of the drive, its calm heart, and its lately brisk one.
USUAL, CALM, BRISK = 0.5, 0.9, 0.2
# A heart that settles after effort also slows, but stays quick. So a rate above the first of these has to
# have fallen further. Outside the two the rate itself counts no more: a steady heart never alarms, however
# slow, and a quick one still can.
SLOW_BPM, QUICK_BPM, RATE_WEIGHT = 55.0, 80.0, 0.5


class Slowing(Detector):
    """A reading is the median interval, and the drive's reference for it (0 until there is one).

    The score is the log of their ratio (0.1 is about a tenth slower), less an allowance for a quick heart.
    """

    name = "slowing"

    def measure(self, step: Step, memory: Memory) -> Readings | None:
        nn_ms = step.clean_ms(WINDOW_S)
        if nn_ms is None:
            return None
        level_ms = float(np.median(nn_ms))
        if memory.get("steps", 0) % STEPS_A_MINUTE == 0:
            minutes_ms = [*memory.get("minutes_ms", []), round(level_ms)][-KEPT_MINUTES:]
            memory.update(minutes_ms=minutes_ms, reference_ms=_reference_ms(minutes_ms[:-OVERLAP_MINUTES]))
        memory["steps"] = memory.get("steps", 0) + 1
        return Readings.one([level_ms, memory["reference_ms"]])

    def usual(self, values: Floats) -> tuple[float, ...]:
        return (float(np.median(values[:, 0])),)

    def score(self, values: Floats, baseline: Baseline) -> Floats:
        level_ms, reference_ms = values.T
        # Earlier drives stand in until this one has a reference of its own.
        slowing = np.log(level_ms / np.where(reference_ms > 0, reference_ms, baseline.usual[0]))
        allowance = RATE_WEIGHT * np.log(np.clip(60_000 / level_ms, SLOW_BPM, QUICK_BPM) / SLOW_BPM)
        return np.asarray(slowing - allowance)


def _reference_ms(minutes_ms: list[int]) -> float:
    if len(minutes_ms) < LEAST_MINUTES:
        return 0.0
    usual_ms, calm_ms = np.quantile(minutes_ms, [USUAL, CALM])
    return round(geometric_mean([usual_ms, calm_ms, np.quantile(minutes_ms[-RECENT_MINUTES:], BRISK)]), 1)


def build(parameters: Parameters, model: Model) -> Detector:
    return Slowing(parameters)
