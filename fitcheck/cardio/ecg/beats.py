"""R peaks, each with what is known about its quality."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fitcheck.arrays import Floats, Indices, Mask
from fitcheck.cardio.ecg.detect import choose_beats, find_bumps
from fitcheck.cardio.ecg.template import MIN_LIKENESS, learn_template, match_shape
from fitcheck.cardio.ecg.trace import Trace, prepare, running_median
from fitcheck.cardio.gaps import find_gaps
from fitcheck.cardio.intervals.robust import median
from fitcheck.cardio.paged import reduce_at
from fitcheck.recordings.recording import Intervals, Waveform

EXAMPLE_STRENGTH = 0.5  # of the level: bumps this high are nearly all beats, so they teach the shape
MAX_SIZE_RATIO = 1.5  # either way; 99 % of MIT-BIH's normal beats are within 1.25 of their neighbours
SIZE_BEATS = 11  # more than one breath, which swings the size
# On a quiet baseline the usual beats are so alike that a small difference marks one of another origin.
ODD_MISMATCH = 0.04  # one less the likeness; 99 % of the normal beats in most MIT-BIH records are under it
ODD_BY_NOISE, ODD_BY_HABIT = 10.0, 6.0  # times the squared noise, and times the person's median mismatch
QRS_CLEARANCE_S = 0.16  # each side of a beat's centre: the complex, as the filter and envelope widen it
GAP_CLEARANCE_S = 0.06  # a beat closer to a gap has lost part of its complex


def _no_floats() -> Floats:
    return np.empty(0)


def _no_flags() -> Mask:
    return np.empty(0, dtype=bool)


@dataclass(frozen=True)
class Beats:
    """Every detected beat of an ECG, in time order."""

    r_s: Floats = field(default_factory=_no_floats)
    likeness: Floats = field(default_factory=_no_floats)  # correlation with this person's usual complex
    size: Floats = field(default_factory=_no_floats)  # over that of the usual beats nearby
    noise: Floats = field(default_factory=_no_floats)  # between this beat and the last, in QRS heights
    whole: Mask = field(default_factory=_no_flags)  # no gap or edge cuts into the complex
    joined: Mask = field(default_factory=_no_flags)  # no gap since the last beat; False for the first
    inverted: bool = False
    stroke_s: float = np.inf  # see Template

    @property
    def alike(self) -> Mask:
        return self.likeness >= MIN_LIKENESS

    @cached_property
    def good(self) -> Mask:
        """Beats whose time can be trusted, and which are of this person's usual kind."""
        usual_size = (self.size < MAX_SIZE_RATIO) & (self.size > 1 / MAX_SIZE_RATIO)
        return self.whole & self.alike & usual_size & ~self._odd()

    def _odd(self) -> Mask:
        """Beats that differ more than the noise beside them and this person's habit explain."""
        if not len(self.r_s):
            return _no_flags()
        mismatch = 1 - self.likeness
        noise = np.maximum(self.noise, np.append(self.noise[1:], 0))
        usual = max(ODD_MISMATCH, ODD_BY_HABIT * median(mismatch))
        return mismatch > np.maximum(usual, ODD_BY_NOISE * noise**2)


def find_beats(wave: Waveform) -> Beats:
    """Find the R peaks of an ECG in any unit and either polarity, timed between samples."""
    trace = prepare(wave)
    if trace is None:
        return Beats()
    bumps = find_bumps(trace)
    examples = bumps.strength > EXAMPLE_STRENGTH
    if not examples.any():
        return Beats()
    template = learn_template(trace, bumps.at[examples], bumps.clarity[examples])
    match = match_shape(trace, bumps.at, template.band)
    chosen = choose_beats(bumps, match.likeness)
    if np.count_nonzero(chosen) < 2:
        return Beats()

    peaks, likeness = bumps.at[chosen], match.likeness[chosen]
    alike = likeness >= MIN_LIKENESS
    position = np.where(alike, match.centre[chosen] + template.r_offset, peaks)
    whole, joined = _continuity(trace, peaks)
    return Beats(
        r_s=trace.start_s + np.clip(position, 0, len(trace.raw) - 1) / trace.rate_hz,
        likeness=likeness,
        size=_size(bumps.height[chosen], peaks, alike),
        noise=_noise_before(trace, peaks),
        whole=whole,
        joined=joined,
        inverted=template.polarity < 0,
        stroke_s=template.stroke_s,
    )


def beat_intervals(beats: Beats) -> Intervals:
    """The intervals between neighbouring beats. None spans a gap; those beside a poor beat are untrusted."""
    joined, good = beats.joined[1:], beats.good
    return Intervals(
        rr_ms=1000 * np.diff(beats.r_s)[joined],
        end_s=beats.r_s[1:][joined],
        follows=beats.joined[:-1][joined],
        trusted=(good[:-1] & good[1:])[joined],
    )


def _continuity(trace: Trace, peaks: Indices) -> tuple[Mask, Mask]:
    found = find_gaps(trace.missing)
    gaps = np.concatenate([[-1], np.column_stack([found.first, found.last]).ravel(), [len(trace.missing)]])
    following = np.searchsorted(gaps, peaks)
    clearance = np.minimum(gaps[following] - peaks, peaks - gaps[following - 1])
    return clearance > trace.samples(GAP_CLEARANCE_S), np.diff(following, prepend=-1) == 0


def _size(heights: Floats, peaks: Indices, alike: Mask) -> Floats:
    """In a narrow band, a jolt of an electrode can have the shape of a QRS, but seldom its size too."""
    usual = alike if alike.any() else ~alike
    return heights / np.interp(peaks, peaks[usual], running_median(heights[usual], SIZE_BEATS))


def _noise_before(trace: Trace, peaks: Indices) -> Floats:
    """The mean of the envelope between each pair of beats, against the height of the beats nearby."""
    clearance = np.minimum(trace.samples(QRS_CLEARANCE_S), (np.diff(peaks) - 1) // 2)
    starts, ends = peaks[:-1] + clearance, peaks[1:] - clearance
    sums = reduce_at(np.add, trace.envelope, np.column_stack([starts, ends]).ravel())[::2]
    noise = sums / (ends - starts) / trace.level(peaks[1:])
    return np.concatenate([noise[:1], noise])
