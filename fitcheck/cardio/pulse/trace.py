"""A PPG made ready for analysis: smoothed, upright, and at about one rate whatever the device's."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from fitcheck.arrays import Floats, Indices, Mask
from fitcheck.cardio.filters import add_filtered, held, low_pass_taps, moving_mean
from fitcheck.cardio.gaps import Gaps, fill, find_gaps
from fitcheck.cardio.intervals.robust import median_row
from fitcheck.cardio.paged import Series, derive, extremes, per_block
from fitcheck.cardio.pulse.crests import round_off
from fitcheck.recordings.recording import Waveform

WORKING_HZ = 100.0  # the trace has one to two times this rate; landmarks are timed between its samples
LOWEST_RATE_HZ = 20.0  # below this an upstroke has under three samples
CUTOFF_HZ = 8.0  # a finger pulse has little above this
FILTER_S = 0.34  # long enough to remove 13 Hz and above, short enough not to ring
HOLE_S = 0.04  # a quarter of an upstroke: a hole up to this long is filled in, a longer one is a gap
CREST_MARGIN_S = 1.5  # holds a cut crest and a cut foot, with the slopes beside them
BLOCK_S = 2.0  # holds a pulse at any heart rate from 30 bpm
BASELINE_S = 1.5  # a mean over this long follows breathing and posture, and hardly the pulse
RISE_S = 0.035  # SD of a Gaussian about as wide as an upstroke, so close to its matched filter
FOOT_WEIGHT = 0.5  # a finger's crest can bend as sharply as its foot, so this skew counts for less
ROUNDING = 1e-12  # of the signal's size: anything smaller is the filters' own arithmetic


@dataclass(frozen=True)
class Trace:
    """Positions in a trace are sample numbers, whole or fractional."""

    level: Series  # in an arbitrary unit, rising as blood arrives
    slope: Series  # of the level, per sample
    rise: Series  # the slope, smoothed further and without the baseline's: it peaks at each upstroke
    skews: Floats  # a row for each block: the skewness of the rise, and of the rise's own slope
    missing: Series  # the level is only a straight line across a gap here
    raw: Series  # upright but unsmoothed, so that clipping still shows
    rate_hz: float
    start_s: float

    def time_s(self, position: Floats) -> Floats:
        return self.start_s + position / self.rate_hz

    def position(self, time_s: Floats) -> Floats:
        return (time_s - self.start_s) * self.rate_hz

    @cached_property
    def gaps(self) -> Gaps:
        return find_gaps(self.missing)

    @cached_property
    def rounded(self) -> bool:
        """The pulses have a sharp foot and a slow, broad crest, as on the arm and the wrist."""
        rise, bend = median_row(self.skews)
        return bool(bend > rise)

    def asymmetry_in(self, window_s: tuple[float, float]) -> float:
        """How far the wave keeps to one lopsided shape, whichever it is. About zero for noise and sines."""
        first, last = np.clip(
            self.position(np.array(window_s)) // self.samples(BLOCK_S), 0, len(self.skews) - 1
        )
        return float(np.linalg.norm(median_row(self.skews[int(first) : int(last) + 1])))

    def around(self, window_s: tuple[float, float]) -> Waveform:
        """The level in a window and a block to each side, with its gaps as NaN."""
        edges = self.position(np.add(window_s, (-BLOCK_S, BLOCK_S)))
        part = slice(*(max(0, int(edge)) for edge in edges))
        level = np.where(self.missing[part], np.nan, self.level[part])
        return Waveform(level, self.rate_hz, self.start_s + part.start / self.rate_hz)

    def samples(self, seconds: float) -> int:
        return max(1, round(seconds * self.rate_hz))


def prepare(wave: Waveform) -> Trace | None:
    """None when the wave is too short, too coarse or too flat to hold a pulse.

    Which way is up follows from three skews: a pulse rises faster than it falls, its crest is narrower
    than its trough, and its foot is its sharpest bend. Each alone fails: the first on AC-coupled sensors,
    the second on the arm and the wrist, and the third on the finger.
    """
    known_count = np.count_nonzero(np.isfinite(wave.samples))
    if not wave.rate_hz >= LOWEST_RATE_HZ or known_count < BLOCK_S * wave.rate_hz:
        return None
    samples, missing = fill(wave, HOLE_S)
    lowest, highest = extremes(samples)
    if lowest == highest:
        return None
    # Scaled before the offset is removed, so that no unit can overflow.
    size = max(abs(lowest), abs(highest))
    scaled = derive(lambda part: part / size, samples)
    offset = scaled[:1][0]
    limits = lowest / size - offset, highest / size - offset
    up, down = int(np.ceil(WORKING_HZ / wave.rate_hz)), max(1, int(wave.rate_hz // WORKING_HZ))
    rate_hz = wave.rate_hz * up / down

    def smoothed(part: Floats) -> Floats:
        return _smooth(round_off(part - offset, wave.rate_hz, *limits), wave.rate_hz, up, down)

    def resampled(part: np.ndarray) -> np.ndarray:
        return part[::down].copy() if up == 1 else part.repeat(up)[: 1 - up]

    level = derive(smoothed, scaled, round((CREST_MARGIN_S + FILTER_S) * wave.rate_hz), up, down)
    raw, missing = (derive(resampled, series, 1, up, down) for series in (scaled, missing))
    slope = gradient(level)
    width = round(BASELINE_S * rate_hz) | 1
    swing = derive(lambda part: part - moving_mean(part, width, "held"), level, width)
    rise = blur(gradient(swing), RISE_S * rate_hz, reach_sds=3)
    block = round(BLOCK_S * rate_hz)

    def skew(series: Series) -> Floats:
        return per_block(lambda part: _skewness(blocks(part, block)), series, block)

    skews = np.column_stack([skew(rise), skew(gradient(rise))])
    # An upright pulse rises faster than it falls, has a narrower crest than trough, and bends most at
    # its foot. Each sign fails on some sensor, so the three are added.
    lean = skew(slope) + skew(swing) + FOOT_WEIGHT * skews[:, 1]
    # Each block has at most one vote, so a burst of movement cannot turn the recording over.
    if np.clip(lean, -1, 1).sum() < 0:
        level, slope, rise, skews, raw = -level, -slope, -rise, -skews, -raw
    return Trace(level, slope, rise, skews, missing, raw, rate_hz, wave.start_s)


def _smooth(samples: Floats, rate_hz: float, up: int, down: int) -> Floats:
    """Low-passes and resamples in one pass. The filter is symmetric, so it delays nothing."""
    taps = _taps(rate_hz, up, down)
    margin = len(taps) // 2
    padded = held(samples, margin)
    if up > 1:
        spaced = np.zeros(len(padded) * up)
        spaced[::up] = padded
        padded = spaced[margin * (up - 1) :]
    # Only the samples that are kept are computed, a phase at a time.
    level = np.zeros((len(samples) - 1) * up // down + 1)
    for phase in range(down):
        add_filtered(level, np.ascontiguousarray(padded[phase::down]), taps[phase::down])
    return level


def gradient(values: Series) -> Series:
    """As `numpy.gradient`, without its fixed cost."""

    def slopes(part: Floats) -> Floats:
        return np.concatenate([part[1:2] - part[:1], (part[2:] - part[:-2]) * 0.5, part[-1:] - part[-2:-1]])

    return derive(slopes, values, 1)


def blur(values: Series, sd: float, reach_sds: float = 4.0) -> Series:
    """Smoothed by a Gaussian whose SD is in samples."""
    reach = round(reach_sds * sd)
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sd) ** 2)

    def blurred(part: Floats) -> Floats:
        total = np.zeros(len(part))
        add_filtered(total, held(part, reach), taps / taps.sum())
        return total

    return derive(blurred, values, reach)


@lru_cache(maxsize=16)
def _taps(rate_hz: float, up: int, down: int) -> Floats:
    half = down * round(FILTER_S / 2 * rate_hz * up / down)
    taps = low_pass_taps(half, min(CUTOFF_HZ, 0.35 * rate_hz), rate_hz * up)
    # Each output phase must pass a constant unchanged, or a drifting baseline turns into ripple.
    for phase in range(up):
        taps[phase::up] /= taps[phase::up].sum()
    return taps


def _skewness(parts: Floats) -> Floats:
    count = parts.shape[1]
    parts = parts - parts.sum(axis=1, keepdims=True) / count
    variance, cubes = np.vecdot(parts, parts) / count, np.vecdot(parts * parts, parts) / count
    return cubes / (variance + ROUNDING**2) ** 1.5


def blocks(values: Floats, size: int) -> Floats:
    """Consecutive stretches as rows, without the remainder."""
    size = min(size, len(values))
    return values[: len(values) // size * size].reshape(-1, size)


def rows(values: Series, at: Indices, before: int, after: int) -> Floats:
    """One row of values around each position."""
    return values.take(at[:, None] + np.arange(-before, after + 1), mode="clip")


def read(values: Series, position: Floats) -> Floats:
    """Values between samples; NaN at a NaN position."""
    # fmax drops NaN, so that the index is valid; the weight keeps it, so that the answer is NaN.
    left = np.minimum(np.fmax(position, 0), len(values) - 2).astype(np.intp)
    below = values[left]
    return below + np.clip(position - left, 0, 1) * (values[left + 1] - below)


def count_between(mask: Mask, start: Floats, end: Floats) -> Indices:
    """How many samples of the mask are set from each start to its end."""
    at = np.flatnonzero(mask)
    return np.searchsorted(at, end, side="right") - np.searchsorted(at, start)


def vertex(left: Floats, middle: Floats, right: Floats) -> Floats:
    """Where the parabola through three samples has its top, in samples from the middle one."""
    bend = left - 2 * middle + right
    offset = np.divide(left - right, 2 * bend, out=np.zeros_like(bend), where=bend < 0)
    return np.clip(offset, -0.5, 0.5)
