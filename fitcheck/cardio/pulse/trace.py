"""A PPG made ready for analysis: smoothed, upright, and at about one rate whatever the device's."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage, signal

from fitcheck.arrays import Floats, Indices, Mask
from fitcheck.cardio.pulse.crests import round_off
from fitcheck.recordings.recording import Waveform

WORKING_HZ = 100.0  # the trace has one to two times this rate; landmarks are timed between its samples
LOWEST_RATE_HZ = 20.0  # below this an upstroke has under three samples
CUTOFF_HZ = 8.0  # a finger pulse has little above this
FILTER_S = 0.34  # long enough to remove 13 Hz and above, short enough not to ring
HOLE_S = 0.04  # a quarter of an upstroke: a hole up to this long is filled in, a longer one is a gap
BLOCK_S = 2.0  # holds a pulse at any heart rate from 30 bpm
BASELINE_S = 1.5  # a mean over this long follows breathing and posture, and hardly the pulse
RISE_S = 0.035  # SD of a Gaussian about as wide as an upstroke, so close to its matched filter
FOOT_WEIGHT = 0.5  # a finger's crest can bend as sharply as its foot, so this skew counts for less
SHORT_KERNEL = 11  # NumPy correlates up to this many taps in an unrolled loop, and more through BLAS calls
ROUNDING = 1e-12  # of the signal's size: anything smaller is the filters' own arithmetic


@dataclass(frozen=True)
class Trace:
    """Positions in a trace are sample numbers, whole or fractional."""

    level: Floats  # in an arbitrary unit, rising as blood arrives
    slope: Floats  # of the level, per sample
    rise: Floats  # the slope, smoothed further and without the baseline's: it peaks at each upstroke
    skews: Floats  # a row for each block: the skewness of the rise, and of the rise's own slope
    missing: Mask  # the level is only a straight line across a gap here
    raw: Floats  # upright but unsmoothed, so that clipping still shows
    rate_hz: float
    start_s: float

    def time_s(self, position: Floats) -> Floats:
        return self.start_s + position / self.rate_hz

    def position(self, time_s: Floats) -> Floats:
        return (time_s - self.start_s) * self.rate_hz

    @property
    def rounded(self) -> bool:
        """The pulses have a sharp foot and a slow, broad crest, as on the arm and the wrist."""
        rise, bend = median(self.skews)
        return bool(bend > rise)

    def asymmetry_in(self, window_s: tuple[float, float]) -> float:
        """How far the wave keeps to one lopsided shape, whichever it is. About zero for noise and sines."""
        first, last = np.clip(
            self.position(np.array(window_s)) // self.samples(BLOCK_S), 0, len(self.skews) - 1
        )
        return float(np.linalg.norm(median(self.skews[int(first) : int(last) + 1])))

    def samples(self, seconds: float) -> int:
        return max(1, round(seconds * self.rate_hz))


def prepare(wave: Waveform) -> Trace | None:
    """None when the wave is too short, too coarse or too flat to hold a pulse.

    Which way is up follows from three skews: a pulse rises faster than it falls, its crest is narrower
    than its trough, and its foot is its sharpest bend. Each alone fails: the first on AC-coupled sensors,
    the second on the arm and the wrist, and the third on the finger.
    """
    known = np.isfinite(wave.samples)
    if not wave.rate_hz >= LOWEST_RATE_HZ or np.count_nonzero(known) < BLOCK_S * wave.rate_hz:
        return None
    samples, missing = _fill(wave.samples, known, wave.rate_hz)
    lowest, highest = samples.min(), samples.max()
    if lowest == highest:
        return None
    # Scaled before the offset is removed, so that no unit can overflow.
    scaled = samples / max(abs(lowest), abs(highest))

    up, down = int(np.ceil(WORKING_HZ / wave.rate_hz)), max(1, int(wave.rate_hz // WORKING_HZ))
    level = _smooth(round_off(scaled - scaled[0], wave.rate_hz), wave.rate_hz, up, down)
    source = slice(None, None, down) if up == 1 else np.arange(len(level)) // up
    rate_hz = wave.rate_hz * up / down
    slope = np.gradient(level)
    raw = scaled[source].copy()
    swing = level - ndimage.uniform_filter1d(level, round(BASELINE_S * rate_hz) | 1, mode="nearest")
    rise = blur(np.gradient(swing), RISE_S * rate_hz, reach_sds=3)
    block = round(BLOCK_S * rate_hz)
    skews = np.column_stack([_skewness(blocks(rise, block)), _skewness(blocks(np.gradient(rise), block))])
    lean = _skewness(blocks(slope, block)) + _skewness(blocks(swing, block)) + FOOT_WEIGHT * skews[:, 1]
    # Each block has at most one vote, so a burst of movement cannot turn the recording over.
    if np.clip(lean, -1, 1).sum() < 0:
        level, slope, rise, skews, raw = -level, -slope, -rise, -skews, -raw
    return Trace(level, slope, rise, skews, missing[source], raw, rate_hz, wave.start_s)


def _fill(samples: Floats, known: Mask, rate_hz: float) -> tuple[Floats, Mask]:
    """Straight lines over every hole, so that filters can run, and which of the holes are gaps."""
    if known.all():
        return samples, ~known
    at = np.flatnonzero(known)
    filled = np.interp(np.arange(len(samples)), at, samples[at])
    holes, _ = ndimage.label(~known)
    return filled, ~known & (np.bincount(holes)[holes] > HOLE_S * rate_hz)


def _smooth(samples: Floats, rate_hz: float, up: int, down: int) -> Floats:
    """Low-passes and resamples in one pass. The filter is symmetric, so it delays nothing."""
    taps = _taps(rate_hz, up, down)
    margin = len(taps) // 2
    padded = _held(samples, margin)
    if up > 1:
        return signal.upfirdn(taps, padded, up)[margin * (up + 1) :][: (len(samples) - 1) * up + 1]
    # Only the samples that are kept are computed, a phase at a time, which is faster than upfirdn.
    level = np.zeros((len(samples) - 1) // down + 1)
    for phase in range(down):
        _add_filtered(level, np.ascontiguousarray(padded[phase::down]), taps[phase::down])
    return level


def blur(values: Floats, sd: float, reach_sds: float = 4.0) -> Floats:
    """Smoothed by a Gaussian whose SD is in samples."""
    reach = round(reach_sds * sd)
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sd) ** 2)
    blurred = np.zeros(len(values))
    _add_filtered(blurred, _held(values, reach), taps / taps.sum())
    return blurred


def _add_filtered(total: Floats, padded: Floats, taps: Floats) -> None:
    for first in range(0, len(taps), SHORT_KERNEL):
        part = taps[first : first + SHORT_KERNEL]
        total += np.correlate(padded[first : first + len(total) + len(part) - 1], part)


def _held(values: Floats, margin: int) -> Floats:
    """With the first and last values held for a margin."""
    return np.concatenate([values[:1].repeat(margin), values, values[-1:].repeat(margin)])


@lru_cache(maxsize=16)
def _taps(rate_hz: float, up: int, down: int) -> Floats:
    half = down * round(FILTER_S / 2 * rate_hz * up / down)
    taps = signal.firwin(2 * half + 1, min(CUTOFF_HZ, 0.35 * rate_hz), fs=rate_hz * up)
    # Each output phase must pass a constant unchanged, or a drifting baseline turns into ripple.
    for phase in range(up):
        taps[phase::up] /= taps[phase::up].sum()
    return taps


def _skewness(parts: Floats) -> Floats:
    parts = parts - parts.mean(axis=1, keepdims=True)
    squares = parts * parts
    cubes = np.einsum("ij,ij->i", squares, parts) / parts.shape[1]
    return cubes / (squares.mean(axis=1) + ROUNDING**2) ** 1.5


def blocks(values: Floats, size: int) -> Floats:
    """Consecutive stretches as rows, without the remainder."""
    size = min(size, len(values))
    return values[: len(values) // size * size].reshape(-1, size)


def rows(values: Floats, at: Indices, before: int, after: int) -> Floats:
    """One row of values around each position."""
    return values.take(at[:, None] + np.arange(-before, after + 1), mode="clip")


def read(values: Floats, position: Floats) -> Floats:
    """Values between samples; NaN at a NaN position."""
    # fmax drops NaN, so that the index is valid; the weight keeps it, so that the answer is NaN.
    left = np.minimum(np.fmax(position, 0), len(values) - 2).astype(np.intp)
    below = values[left]
    return below + np.clip(position - left, 0, 1) * (values[left + 1] - below)


def count_between(mask: Mask, start: Floats, end: Floats) -> Indices:
    """How many samples of the mask are set from each start to its end."""
    at = np.flatnonzero(mask)
    return np.searchsorted(at, end, side="right") - np.searchsorted(at, start)


def median(values: Floats) -> Floats:
    """Along the first axis. On a window's worth of pulses, sorting is several times faster than NumPy's."""
    ordered = np.sort(values, axis=0)
    return (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def vertex(left: Floats, middle: Floats, right: Floats) -> Floats:
    """Where the parabola through three samples has its top, in samples from the middle one."""
    bend = left - 2 * middle + right
    offset = np.divide(left - right, 2 * bend, out=np.zeros_like(bend), where=bend < 0)
    return np.clip(offset, -0.5, 0.5)
