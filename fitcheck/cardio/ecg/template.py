"""This person's usual QRS complex, and how closely each beat follows it."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fitcheck.arrays import Floats, Indices, row_products
from fitcheck.cardio.batches import in_batches
from fitcheck.cardio.ecg.trace import Trace
from fitcheck.cardio.intervals.robust import median_row, quantile

REACH_S = 0.09  # each side of the centre: a whole QRS, even a wide one
SEARCH_S = 0.05  # how far a detection may lie from the centre of its complex
QUIET = 0.6  # of the clarity of the clearest beats, so that a mostly noisy recording teaches no noise
MAX_EXAMPLES = 64  # more beats do not sharpen the average
ALIKE = 0.9  # correlation at which two complexes count as one shape
MIN_LIKENESS = 0.85  # normal beats of the MIT-BIH Arrhythmia Database pass; most ventricular ones do not
SMALL_R = 0.5  # an R wave is taken over the S wave after it when at least this share of its size


@dataclass(frozen=True)
class Template:
    band: Floats  # in the QRS band, of length one as a vector
    polarity: float  # 1 when the R wave points up, -1 when down
    r_offset: float  # samples from the centre to the R peak
    stroke_s: float  # the time that its slower flank would need to cover its whole height


@dataclass(frozen=True)
class Match:
    """One entry per beat."""

    centre: Floats  # in samples, with a fraction
    likeness: Floats  # correlation with the template


def learn_template(trace: Trace, peaks: Indices, clarity: Floats) -> Template:
    """Average the commonest shape among the beats in quiet surroundings."""
    quiet = peaks[clarity >= QUIET * quantile(clarity, 0.9)]
    examples = quiet[:: -(-len(quiet) // MAX_EXAMPLES)]

    shapes = _unit(trace.around(trace.band, examples, REACH_S))
    commonest = shapes[np.argmax((row_products(shapes, shapes) > ALIKE).sum(axis=1))]
    match = match_shape(trace, examples, commonest)
    alike = match.likeness >= min(ALIKE, match.likeness.max())
    centres = np.rint(match.centre[alike]).astype(np.intp)

    band = _unit(_unit(trace.around(trace.band, centres, REACH_S)).mean(axis=0))
    raw = trace.around(trace.raw, centres, REACH_S)
    raw = median_row(raw - raw.mean(axis=1, keepdims=True))
    polarity, r_index = _r_wave(raw)
    return Template(band, polarity, r_index - len(raw) // 2, _stroke_s(trace, raw))


def match_shape(trace: Trace, peaks: Indices, shape: Floats) -> Match:
    """Slide `shape` over each beat. The whole complex sets the time, so noise moves it less than a peak."""
    return Match(*in_batches(lambda batch: _match(trace, peaks[batch], shape), len(peaks)))


def _match(trace: Trace, peaks: Indices, shape: Floats) -> tuple[Floats, Floats]:
    search = trace.samples(SEARCH_S)
    reach = search + len(shape) // 2
    stretches = trace.band.take(peaks[:, None] + np.arange(-reach, reach + 1), mode="clip")
    shifted = sliding_window_view(stretches, len(shape), axis=1)
    overlap = np.einsum("bls,s->bl", shifted, shape)
    beat, best = np.arange(len(peaks)), overlap.argmax(axis=1)
    return peaks + _vertex(overlap, best) - search, _unit(shifted[beat, best]) @ shape


def _r_wave(raw: Floats) -> tuple[float, float]:
    """The direction and position of the R wave: the largest deflection, unless a fair one precedes it."""
    deflection = raw - np.linspace(raw[0], raw[-1], len(raw))
    first, second = sorted((int(deflection.argmax()), int(deflection.argmin())))
    peak = first if abs(deflection[first]) >= SMALL_R * abs(deflection[second]) else second
    polarity = 1.0 if deflection[peak] >= 0 else -1.0
    return polarity, float(_vertex(polarity * deflection[None], np.array([peak]))[0])


def _stroke_s(trace: Trace, raw: Floats) -> float:
    lag = trace.samples(0.02)  # a period of mains hum, which then adds little to the slope
    slopes = (raw[lag:] - raw[:-lag]) * trace.rate_hz / lag
    slower = min(slopes.max(), -slopes.min())
    return float(np.ptp(raw) / slower) if slower > 0 else np.inf


def _vertex(rows: Floats, tops: Indices) -> Floats:
    """Where the parabola through each row's top and its two neighbours peaks."""
    row, inner = np.arange(len(rows)), np.clip(tops, 1, rows.shape[1] - 2)
    before, top, after = rows[row, inner - 1], rows[row, inner], rows[row, inner + 1]
    bend = before - 2 * top + after
    shift = np.divide(before - after, 2 * bend, out=np.zeros(len(rows)), where=bend < 0)
    return inner + np.clip(shift, -1, 1)


def _unit(shapes: Floats) -> Floats:
    return shapes / (np.sqrt(np.vecdot(shapes, shapes))[..., None] + 1e-30)
