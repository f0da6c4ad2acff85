"""Onset, systolic peak, dicrotic notch and diastolic peak of every pulse at once.

Each pulse is a row of a matrix, and each landmark is a search along the rows.
"""

from dataclasses import dataclass

import numpy as np

from fitcheck.arrays import Floats, Indices, Mask
from fitcheck.cardio.batches import in_batches
from fitcheck.cardio.paged import Series
from fitcheck.cardio.pulse.trace import Trace, blur, gradient, read, rows, vertex

FOOT_S = 0.25  # the onset is at most this long before the steepest rise
FOOT_SLOPES = (0.3, 0.7)  # of the steepest rise: clear of the ripple of a flat diastole
FOOT_WIDTHS, FOOT_LEAD_S = 0.5, 0.009  # back from the lower slope; chosen on the even rows of PPG-BP
CREST_S = 0.45  # the systolic peak is at most this long after the steepest rise
PLATEAU_TILT = 0.06  # of the pulse's rise a second; chosen on the even rows of PPG-BP
SPAN_S = 0.7  # ... and the diastolic peak this long
LONGEST_S = 2.0  # 30 bpm: when the next pulse comes later, this one's end was not seen
NOTCH_S = (0.1, 0.42)  # after the steepest rise; the heart ejects for 0.2 to 0.45 s
NOTCH_PERIODS = 0.65  # later than this, a bend is the next pulse's foot
SLOPE_SMOOTHING_S = 0.015  # SD of a Gaussian
NOTCH_BEND = 0.75  # the notch is where the bend has eased to this share of its sharpest


@dataclass(frozen=True)
class Landmarks:
    """Positions in the trace, NaN where absent."""

    onset: Floats
    peak: Floats
    notch: Floats
    diastolic_peak: Floats


def find_landmarks(trace: Trace, upstroke: Floats) -> Landmarks:
    # Derivatives magnify noise, so they are read from a smoother slope than the crest is.
    slope = blur(trace.slope, SLOPE_SMOOTHING_S * trace.rate_hz)
    bend = gradient(slope)
    # A pulse ends at the next one's onset, which in turn must follow the pulse before it.
    marks = in_batches(lambda batch: _landmarks(trace, slope, bend, upstroke[batch]), len(upstroke), margin=1)
    return Landmarks(*marks)


def _landmarks(trace: Trace, slope: Series, bend: Series, upstroke: Floats) -> tuple[Floats, ...]:
    at = np.rint(upstroke).astype(np.intp)
    onset = _onsets(trace, slope, at)
    end = np.append(onset[1:], np.nan)
    end[end - onset > LONGEST_S * trace.rate_hz] = np.nan
    # Samples from each steepest rise to the pulse's end.
    room = np.fmin(np.append(np.fmin(onset, at)[1:], len(trace.level) - 1) - at, LONGEST_S * trace.rate_hz)
    foot_level = read(trace.level, onset)
    drift = (np.append(foot_level[1:], np.nan) - foot_level) / (end - onset)
    drift[np.isnan(drift)] = 0
    peak = _peaks(trace, at, room, foot_level)
    notch, diastolic_peak = _second_wave(trace, slope, bend, at, peak, room, drift)
    return onset, at + peak, at + notch, at + diastolic_peak


def _onsets(trace: Trace, slopes: Series, at: Indices) -> Floats:
    """Back from where the slope starts to climb, by a share of the climb's width and a fixed lead.

    The lowest point will not do: on a flat diastole, noise moves it by tens of milliseconds. Following the
    slope all the way to zero magnifies noise too, and a fixed lead alone would hide a change of width.
    A simulated foot starts at a corner, which smoothing spreads, so its onset reads early by a constant.
    """
    slope = rows(slopes, at, trace.samples(FOOT_S), 0)[:, ::-1]
    upper = _first_fall(slope - FOOT_SLOPES[1] * slope[:, :1], np.zeros(len(at)))
    lower = _first_fall(slope - FOOT_SLOPES[0] * slope[:, :1], upper)
    onset = at - lower - FOOT_WIDTHS * (lower - upper) - FOOT_LEAD_S * trace.rate_hz
    return np.where(onset > np.append(0, at[:-1]), onset, np.nan)


def _peaks(trace: Trace, at: Indices, room: Floats, foot_level: Floats) -> Floats:
    """The highest point before the fall, in samples from the steepest rise.

    Stiff arteries give a plateau, whose highest point noise can put anywhere and annotators put late.
    A slight tilt settles that, and moves a pointed crest by under a millisecond.
    """
    level = rows(trace.level, at, 0, trace.samples(CREST_S))
    column = np.arange(level.shape[1], dtype=float)
    in_pulse = column < room[:, None]
    height = np.fmax(level.max(axis=1, where=in_pulse, initial=-np.inf) - foot_level, 0)
    return _highest(level + PLATEAU_TILT / trace.rate_hz * height[:, None] * column, in_pulse)


def _second_wave(
    trace: Trace, slopes: Series, bends: Series, at: Indices, peak: Floats, room: Floats, drift: Floats
) -> tuple[Floats, Floats]:
    """The notch and the diastolic peak, in samples from the steepest rise.

    The sharpest upward bend of the fall (the second derivative's e wave) shows where to look, even in stiff
    arteries with no dip. The notch is the trough there or, failing one, where the bend eases. The diastolic
    peak is the crest after it or, failing one, the shoulder where the fall is slowest.
    """
    span = trace.samples(SPAN_S)
    bend = rows(bends, at, 0, span)
    slope = rows(slopes, at, 0, span) - drift[:, None]
    column = np.arange(span + 1.0)
    earliest = np.maximum(peak, NOTCH_S[0] * trace.rate_hz)
    latest = np.minimum(NOTCH_PERIODS * room, NOTCH_S[1] * trace.rate_hz)
    crest = np.zeros(bend.shape, dtype=bool)
    crest[:, 1:-1] = (bend[:, 1:-1] > bend[:, :-2]) & (bend[:, 1:-1] >= bend[:, 2:]) & (bend[:, 1:-1] > 0)
    sharpest = _highest(bend, crest & (column > earliest[:, None]) & (column < latest[:, None]))
    eased = _first_fall(bend - NOTCH_BEND * _pick(bend, sharpest)[:, None], sharpest)
    trough = span - _first_fall(slope[:, ::-1], span - eased)
    notch = np.where((_pick(slope, eased) > 0) & (trough > peak), trough, eased)
    shoulder = _first_fall(bend, sharpest)
    diastolic_peak = np.where(_pick(slope, shoulder) > 0, _first_fall(slope, shoulder), shoulder)
    notch[~(notch < room)] = np.nan
    diastolic_peak[~((diastolic_peak < room) & (diastolic_peak > notch))] = np.nan
    return notch, diastolic_peak


def _pick(values: Floats, column: Floats) -> Floats:
    """Each row's value at its own column; meaningless where that is NaN."""
    return values[np.arange(len(values)), np.rint(np.fmax(column, 0)).astype(np.intp)]


def _highest(values: Floats, allowed: Mask) -> Floats:
    """The column of each row's highest allowed value, between samples; NaN if none is allowed."""
    row = np.arange(len(values))
    best = np.clip(np.where(allowed, values, -np.inf).argmax(axis=1), 1, values.shape[1] - 2)
    column = best + vertex(values[row, best - 1], values[row, best], values[row, best + 1])
    return np.where(allowed.any(axis=1), column, np.nan)


def _first_fall(values: Floats, start: Floats) -> Floats:
    """The column where each row first falls through zero after its start; NaN if it never does."""
    positive = values > 0
    falls = positive[:, :-1] & ~positive[:, 1:] & (np.arange(1.0, values.shape[1]) > start[:, None])
    row, first = np.arange(len(values)), falls.argmax(axis=1)
    above, below = values[row, first], values[row, first + 1]
    return first + np.divide(above, above - below, out=np.full(len(row), np.nan), where=falls[row, first])
