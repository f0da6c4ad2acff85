"""Finding each pulse by its upstroke, the one part that neither clipping nor reflections move."""

import numpy as np

from fitcheck.arrays import Floats, Indices, Mask
from fitcheck.cardio.batches import in_batches
from fitcheck.cardio.filters import mirrored_median
from fitcheck.cardio.intervals.robust import median
from fitcheck.cardio.paged import Series, peaks, per_block
from fitcheck.cardio.pulse.trace import BLOCK_S, ROUNDING, Trace, blocks, rows, vertex

REFRACTORY_S = 0.25  # 240 bpm
NEARBY_BLOCKS = 5  # the usual steepness is the median over ten seconds
NEARBY_PULSES = 15
RIVALS = 3  # rises on each side that can lie within one beat
SURE = 0.6  # of the usual steepness: a second hump is seldom this steep
FAINT = 0.12  # ... and below this a rise is ripple
HUMP_PERIODS = 0.65  # a lesser rise this soon after a pulse is its second hump
HUMP_S = 0.55  # reflections are back by then, however slow the heart
ALTERNATING, RINGING_S = 0.85, 0.4  # a rise this much weaker than both neighbours, this soon after one
LEAD_PERIODS = 0.5  # a lesser rise this close before a pulse is no beat of its own
WEAKEST_BEAT, OVER_HUMPS = 2 * FAINT, 2.0  # a premature pulse stands this clear of ripple and of usual humps
PAUSE = 1.4  # usual intervals: long enough to hide a beat, as in the ECG's search back


def find_upstrokes(trace: Trace) -> Floats:
    """The position of each pulse's steepest rise.

    Rises about as steep as their neighbours are pulses and give the local period. A lesser rise counts
    only where that period leaves room for a beat, which keeps weak beats and drops second humps.
    """
    at, strength = _rises(trace)
    at = _without_humps(at, strength, trace.rate_hz)
    return in_batches(lambda batch: [at[batch] + vertex(*rows(trace.rise, at[batch], 1, 1).T)], len(at))[0]


def _rises(trace: Trace) -> tuple[Indices, Floats]:
    """The rises that are more than ripple, and how steep each is against those nearby."""
    centres, usual = _usual_steepness(trace.rise, trace.samples(BLOCK_S))
    found = []
    for at in peaks(trace.rise, trace.samples(REFRACTORY_S), ROUNDING):
        strength = trace.rise[at] / np.interp(at, centres, usual)
        keep = (strength > FAINT) & ~trace.missing[at]
        found.append((at[keep], strength[keep]))
    at, strength = map(np.concatenate, zip(*found, strict=True))
    return at, strength


def _usual_steepness(slope: Series, size: int) -> tuple[Floats, Floats]:
    """The centre of each block, and the steepness of the pulses around it."""
    steepest = per_block(lambda part: blocks(part, size).max(axis=1), slope, size)
    usual = mirrored_median(steepest, NEARBY_BLOCKS)
    # Where the sensor has lost the pulse, its hiss must not become the measure of a pulse.
    usual = np.maximum(usual, max(FAINT * median(steepest), ROUNDING))
    return np.arange(0.5, len(usual), dtype=float) * size, usual


def _without_humps(at: Indices, strength: Floats, rate_hz: float) -> Indices:
    # Some sensors ring, and give second humps nearly as steep as pulses. Those alternate with the pulses.
    alternate = np.zeros(len(at), dtype=bool)
    weaker = strength[1:-1] < ALTERNATING * np.minimum(strength[:-2], strength[2:])
    alternate[1:-1] = weaker & (np.diff(at)[:-1] < RINGING_S * rate_hz)
    at, strength = at[~alternate], strength[~alternate]

    sure = at[strength > SURE]
    if len(sure) < 3:
        return sure
    periods = _nearby(np.diff(sure))
    ends, periods = sure[1:].astype(float), periods.astype(float)

    def kept(batch: slice) -> list[Mask]:
        return [_stand_alone(at[batch], strength[batch], np.interp(at[batch], ends, periods), rate_hz)]

    (keep,) = in_batches(kept, len(at), margin=RIVALS)
    keep[_premature(at, strength, keep, rate_hz)] = True
    return at[keep]


def _premature(at: Indices, strength: Floats, keep: Mask, rate_hz: float) -> Indices:
    """Weak, early beats among the rises that were dropped.

    A second hump follows the neighbouring pulses too, and does not put off the next beat.
    """
    pulses = np.flatnonzero(keep)
    if len(pulses) < NEARBY_PULSES or not (strength[~keep] > WEAKEST_BEAT).any():
        return pulses[:0]
    last = pulses[1:] - 1  # the last rise before the next pulse
    humps = np.where(keep[last], 0, strength[last])
    stands_out = humps > np.maximum(WEAKEST_BEAT, OVER_HUMPS * _nearby(humps))
    lengths = np.diff(at[pulses])
    last = last[stands_out & (lengths > PAUSE * _nearby(lengths))]
    return last[np.minimum(at[last] - at[last - 1], at[last + 1] - at[last]) > RINGING_S * rate_hz]


def _nearby(values: np.ndarray) -> np.ndarray:
    return mirrored_median(values, NEARBY_PULSES)


def _stand_alone(at: Indices, strength: Floats, period: Floats, rate_hz: float) -> Mask:
    """The rises that are neither the second hump of a steeper one, nor crowded out by it."""
    keep = np.ones(len(at), dtype=bool)
    for step in range(1, RIVALS + 1):
        apart, local = at[step:] - at[:-step], period[step:]
        earlier, later = strength[:-step], strength[step:]
        hump = apart < np.minimum(HUMP_PERIODS * local, HUMP_S * rate_hz)
        crowded = apart < LEAD_PERIODS * local
        keep[step:] &= ~((hump & (later < SURE * earlier)) | (crowded & (later <= earlier)))
        keep[:-step] &= ~(crowded & (earlier < later))
    return keep
