"""How far each pulse can be trusted, judged against its neighbours."""

from itertools import pairwise

import numpy as np

from fitcheck.arrays import Floats, Mask
from fitcheck.cardio.filters import mirrored_median
from fitcheck.cardio.intervals.robust import median, median_row
from fitcheck.cardio.paged import Series, reduce_at
from fitcheck.cardio.pulse.trace import Trace, rows

GROUP = 64  # pulses that share a template: about a minute, over which the shape hardly changes
LEAD_S, TAIL_S = 0.25, 0.25  # compared around the point that times the beat
MIN_LIKENESS = 0.9  # correlation with the template
NEARBY_PULSES = 15
MAX_SIZE_RATIO = 2.0  # breathing changes a pulse's size by less than this
MAX_JITTER_RATIO = 2.5  # against the group's median: the pulse met a disturbance that the others did not
HARMLESS_JITTER_MS = 5.0
TINY = 1e-30  # keeps a division defined on a flat stretch


def judge(trace: Trace, curve: Series, beat: Floats) -> tuple[Mask, Floats]:
    """Which pulses are good, and the likely error in the timing of each against its neighbours, in ms.

    `curve` peaks at each position in `beat`.
    """
    period = median(np.diff(beat)) if len(beat) > 1 else trace.rate_hz
    lead = round(min(LEAD_S * trace.rate_hz, period / 2))
    tail = round(min(TAIL_S * trace.rate_hz, period / 2))

    good, jitter_ms, size = np.empty(len(beat), dtype=bool), np.empty(len(beat)), np.empty(len(beat))
    for group in _groups(len(beat)):
        shapes, size[group] = _shapes(curve, beat[group], lead, tail)
        likeness, shifts = _compare(shapes, lead)
        shifts_ms = shifts * (1000 / trace.rate_hz)
        own_ms = _rms(shifts_ms)
        limit_ms = max(HARMLESS_JITTER_MS, MAX_JITTER_RATIO * median(own_ms))
        good[group] = (likeness > MIN_LIKENESS) & (own_ms < limit_ms)
        jitter_ms[group] = _unshared(shifts_ms, own_ms, good[group])

    usual = mirrored_median(size, NEARBY_PULSES)
    good &= (size < MAX_SIZE_RATIO * usual) & (usual < MAX_SIZE_RATIO * size)
    good &= ~_after_a_jolt(trace, beat)
    good &= ~trace.gaps.between(beat - lead, beat + tail)
    good &= (beat >= lead) & (beat + tail < len(trace.level))
    return good, jitter_ms


def _groups(count: int) -> list[slice]:
    """Runs of about GROUP pulses that differ in length by at most one."""
    groups = max(1, round(count / GROUP))
    size, longer = divmod(count, groups)
    return [slice(*ends) for ends in pairwise(size * at + min(at, longer) for at in range(groups + 1))]


def _shapes(curve: Series, beat: Floats, lead: int, tail: int) -> tuple[Floats, Floats]:
    """The curve around each beat as a row of length one, and the size that it had."""
    whole = beat.astype(np.intp)
    around = rows(curve, whole, lead, tail + 1)
    shapes = around[:, :-1] + (beat - whole)[:, None] * np.diff(around, axis=1)
    shapes -= shapes.mean(axis=1, keepdims=True)
    size = np.sqrt(np.vecdot(shapes, shapes)) + TINY
    return shapes / size[:, None], size


def _after_a_jolt(trace: Trace, beat: Floats) -> Mask:
    """A knock drops the signal far faster than a pulse drains, and the recovery can pass for an upstroke."""
    fall = -reduce_at(np.minimum, trace.rise, np.append(0, beat.astype(np.intp)))[:-1]
    return fall > MAX_SIZE_RATIO * mirrored_median(fall, NEARBY_PULSES)


def _compare(shapes: Floats, centre: int) -> tuple[Floats, Floats]:
    """Each shape's correlation with the median one, and a row of the timing errors it might have, in samples.

    Noise moves a maximum by the noise's slope over the maximum's curvature. That slope cannot be seen at
    the maximum itself, so it is taken from what the template leaves unexplained on both sides.
    """
    template = median_row(shapes)
    template /= np.linalg.norm(template) + TINY
    likeness = shapes @ template
    unexplained = np.diff(shapes - likeness[:, None] * template, axis=1)
    curvature = abs(template[centre - 1] - 2 * template[centre] + template[centre + 1])
    return likeness, unexplained / (curvature + TINY)


def _unshared(shifts_ms: Floats, own_ms: Floats, good: Mask) -> Floats:
    """The part of each pulse's error that its two neighbours do not have, where both are good.

    A shape that changes slowly, as when pulses grow into the sensor's limit, moves neighbours alike and
    leaves their intervals true. Independent noise reads the same here as it does in a single pulse.
    """
    unshared_ms = own_ms.copy()
    between_good = good[:-2] & good[2:]
    unshared_ms[1:-1][between_good] = _rms(np.diff(shifts_ms, 2, axis=0))[between_good] / np.sqrt(6)
    return unshared_ms


def _rms(values: Floats) -> Floats:
    return np.sqrt(np.vecdot(values, values) / values.shape[1])
