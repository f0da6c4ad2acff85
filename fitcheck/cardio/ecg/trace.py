"""The ECG in the forms that the later stages read."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fitcheck.arrays import Floats, Indices
from fitcheck.cardio.band_pass import BandPass
from fitcheck.cardio.batches import in_batches
from fitcheck.cardio.filters import moving_mean
from fitcheck.cardio.gaps import fill
from fitcheck.cardio.intervals.robust import median
from fitcheck.cardio.paged import Series, derive, extremes, pages, per_block
from fitcheck.recordings.recording import Waveform

MIN_RATE_HZ = 90.0  # a nominal 100 Hz with room for a slow clock; below it a QRS has too few samples
WORKING_RATE_HZ = 250.0  # beats are timed between samples, so faster recordings are averaged down
MIN_LENGTH_S = 3.0  # too few beats to learn a shape from
QRS_BAND_HZ = (8.0, 28.0)  # above T waves and most electrode motion, below mains hum
SETTLING_S = 3.0  # the band-pass has forgotten its start by then, to rounding error
QRS_WIDTH_S = 0.1  # of a normal complex
TINY_HOLE_S = 0.012  # one sample at the lowest rate: too short to hide a beat or move its peak
LEVEL_BLOCK_S = 1.5  # holds a beat at any rate above 40 bpm
LEVEL_BLOCKS = 7  # about ten seconds: follows a change of gain, ignores a jolt
PEAKED = 3.0  # a block's top over its mean: beats on a quiet baseline pass this, steady noise does not
LEVEL_FLOOR = 0.2  # of the usual level, so that the hiss in a pause is not blown up into beats


@dataclass(frozen=True)
class Trace:
    """Series of one length, on one clock."""

    raw: Series  # gaps filled with straight lines, so that filters can run
    band: Series  # the QRS band, without delay
    envelope: Series  # root mean square of `band` over one QRS width
    levels: Floats  # for each block, the height of `envelope` at the beats nearby
    missing: Series  # inside a gap
    rate_hz: float
    start_s: float

    def samples(self, seconds: float) -> int:
        return max(1, round(seconds * self.rate_hz))

    def level(self, at: Indices) -> Floats:
        return self.levels[at // self.samples(LEVEL_BLOCK_S)]

    def around(self, values: Series, centres: Indices, reach_s: float) -> Floats:
        """One row per centre: `values` from `reach_s` before it to `reach_s` after."""
        reach = self.samples(reach_s)
        return values.take(centres[:, None] + np.arange(-reach, reach + 1), mode="clip")


def prepare(wave: Waveform) -> Trace | None:
    """None when there is nothing to look for beats in: too slow, too short, or flat."""
    known_count = np.count_nonzero(np.isfinite(wave.samples))
    if not wave.rate_hz >= MIN_RATE_HZ or known_count < MIN_LENGTH_S * wave.rate_hz:
        return None
    filled, missing = fill(wave, TINY_HOLE_S)
    lowest, highest = extremes(filled)
    if lowest == highest:
        return None
    size = max(abs(lowest), abs(highest))
    scaled = derive(lambda part: part / size, filled)  # any unit, without overflow when squared
    mean = sum(part.sum() for _, part in pages(scaled)) / len(scaled)
    raw = derive(lambda part: part - mean, scaled)

    step = max(1, int(wave.rate_hz // WORKING_RATE_HZ))
    if step > 1:
        raw = derive(lambda part: _in_rows(part, step).mean(axis=1), raw, down=step)
        missing = derive(lambda part: np.asarray(_in_rows(part, step).any(axis=1)), missing, down=step)
    rate_hz = wave.rate_hz / step

    band = derive(_band_pass(round(rate_hz)).both_ways, raw, round(SETTLING_S * rate_hz))
    width = round(QRS_WIDTH_S * rate_hz) | 1
    envelope = derive(lambda part: _root_mean_square(part, width), band, width)
    if (levels := _levels(envelope, rate_hz)) is None:
        return None
    start_s = wave.start_s + (step - 1) / 2 / wave.rate_hz
    return Trace(raw, band, envelope, levels, missing, rate_hz, start_s)


def running_median(values: Floats, count: int) -> Floats:
    """The median of the `count` values nearest to each; `count` is odd."""
    count = min(count, len(values))
    first = np.minimum(np.maximum(np.arange(len(values)) - count // 2, 0), len(values) - count)

    def medians(batch: slice) -> list[Floats]:
        return [np.sort(values[first[batch, None] + np.arange(count)], axis=1)[:, count // 2]]

    return in_batches(medians, len(values))[0]


def _in_rows(values: np.ndarray, step: int) -> np.ndarray:
    return values[: len(values) // step * step].reshape(-1, step)


@lru_cache(maxsize=32)
def _band_pass(rate_hz: int) -> BandPass:
    return BandPass(QRS_BAND_HZ, rate_hz)


def _root_mean_square(values: Floats, width: int) -> Floats:
    power = moving_mean(values * values, width, "reflected")
    power[power < 0] = 0  # by rounding
    return np.sqrt(power, out=power)


def _levels(envelope: Series, rate_hz: float) -> Floats | None:
    """None when the envelope is zero throughout."""
    block = round(LEVEL_BLOCK_S * rate_hz)

    def top_and_mean(part: Floats) -> Floats:
        starts = np.arange(0, len(part), block)
        return np.column_stack([np.maximum.reduceat(part, starts), np.add.reduceat(part, starts) / block])

    tops, means = per_block(top_and_mean, envelope, block).T
    if not tops.any():
        return None
    levels = running_median(tops, LEVEL_BLOCKS)
    # Blocks in a gap or with the leads off hold only rounding error and say nothing about the usual level.
    alive = tops > 1e-6 * tops.max()
    beating = alive & (tops > PEAKED * means)
    usual = median(tops[beating if np.count_nonzero(beating) >= LEVEL_BLOCKS else alive])
    return np.maximum(levels, LEVEL_FLOOR * usual)
