"""The point of each pulse that times its beat: the sharpest one that its shape offers."""

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.cardio.pulse.trace import Trace, blur, rows, vertex

FOOT_WITHIN_S = 0.2  # before the steepest rise; under the shortest beat, so that feet keep their order
BEND_S = 0.025  # SD of a further smoothing, since each derivative adds noise


def time_beats(trace: Trace, upstroke: Floats) -> tuple[Floats, Floats]:
    """A curve that peaks once at each beat, and the positions of those peaks.

    A finger pulse is timed by its steepest rise. A rounded pulse rises almost evenly for a while, so noise
    moves its steepest point far. It is timed by the bend at its foot.
    """
    if not trace.rounded:
        return trace.rise, upstroke
    bend = np.gradient(blur(trace.rise, BEND_S * trace.rate_hz))
    at, reach = upstroke.astype(np.intp), trace.samples(FOOT_WITHIN_S)
    foot = np.clip(at - reach + rows(bend, at, reach, 0).argmax(axis=1), 1, len(bend) - 2)
    return bend, foot + vertex(bend[foot - 1], bend[foot], bend[foot + 1])
