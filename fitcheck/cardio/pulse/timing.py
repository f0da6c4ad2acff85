"""The point of each pulse that times its beat: the sharpest one that its shape offers."""

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.cardio.batches import in_batches
from fitcheck.cardio.paged import Series
from fitcheck.cardio.pulse.trace import Trace, blur, gradient, rows, vertex

FOOT_WITHIN_S = 0.2  # before the steepest rise; under the shortest beat, so that feet keep their order
BEND_S = 0.025  # SD of a further smoothing, since each derivative adds noise


def time_beats(trace: Trace, upstroke: Floats) -> tuple[Series, Floats]:
    """A curve that peaks once at each beat, and the positions of those peaks.

    A finger pulse is timed by its steepest rise. A rounded pulse rises almost evenly for a while, so noise
    moves its steepest point far. It is timed by the bend at its foot.
    """
    if not trace.rounded:
        return trace.rise, upstroke
    bend = gradient(blur(trace.rise, BEND_S * trace.rate_hz))
    reach = trace.samples(FOOT_WITHIN_S)

    def feet(batch: slice) -> list[Floats]:
        at = upstroke[batch].astype(np.intp)
        foot = np.clip(at - reach + rows(bend, at, reach, 0).argmax(axis=1), 1, len(bend) - 2)
        return [foot + vertex(*rows(bend, foot, 1, 1).T)]

    return bend, in_batches(feet, len(upstroke))[0]
