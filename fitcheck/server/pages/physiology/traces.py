"""A stretch of a waveform, cut down to what a screen can show."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from fitcheck.arrays import Floats, Indices
from fitcheck.recordings.recording import Waveform

DRIFT_S = 2.0  # holds a whole beat from 30 bpm, so a mean over it follows only breathing and posture
HEADROOM = 0.35  # of the usual beat's height, above and below it
FLAT = 1e-9  # of the signal's size: anything smaller is rounding


@dataclass(frozen=True)
class Drawn:
    """Heights run from 0 to 1 over the plot, and are NaN in a gap."""

    time_s: Floats
    height: Floats

    def between(self, start_s: float, end_s: float) -> list[tuple[float, float]]:
        """With one point beyond each end, so that neighbouring strips join."""
        first, stop = np.searchsorted(self.time_s, [start_s, end_s])
        part = slice(max(0, first - 1), stop + 1)
        return list(zip(self.time_s[part].tolist(), self.height[part].tolist(), strict=True))

    def height_at(self, time_s: float) -> float:
        return float(np.interp(time_s, self.time_s, self.height))


def drawn(wave: Waveform, window_s: tuple[float, float], points_hz: float) -> Drawn | None:
    """Without its drift, and with at most `points_hz` points a second. None if the window holds nothing."""
    first, stop = (max(0, math.ceil((edge_s - wave.start_s) * wave.rate_hz)) for edge_s in window_s)
    samples = wave.samples[first:stop]
    if np.count_nonzero(np.isfinite(samples)) < 2:
        return None
    block = round(DRIFT_S * wave.rate_hz)
    height = _scaled(_detrended(samples, block), block)
    kept = np.arange(len(height))
    if wave.rate_hz > points_hz:
        kept = _extremes(height, math.ceil(2 * wave.rate_hz / points_hz))
    return Drawn(wave.start_s + (first + kept) / wave.rate_hz, height[kept])


def _detrended(samples: Floats, block: int) -> Floats:
    known = np.isfinite(samples)
    filled = np.where(known, samples, 0)
    filled = filled / (np.abs(filled).max() or 1)  # first, so that no unit can overflow
    total, share = (ndimage.uniform_filter1d(values, block) for values in (filled, known.astype(float)))
    return filled - np.divide(total, share, out=np.full(len(samples), np.nan), where=known)


def _scaled(level: Floats, block: int) -> Floats:
    """Scaled to the usual beat, so that one jolt runs off the plot and does not flatten the rest."""
    known = level[np.isfinite(level)]
    blocks = np.array_split(known, max(1, len(known) // block))
    alive = [(part.min(), part.max()) for part in blocks if np.ptp(part) > FLAT]
    low, high = np.median(alive, axis=0) if alive else (-1, 1)
    return ((level - low) / (high - low) + HEADROOM) / (1 + 2 * HEADROOM)


def _extremes(height: Floats, size: int) -> Indices:
    """Where each run of `size` samples is lowest and highest. Taking every nth would cut R peaks short."""
    runs = np.pad(height, (0, -len(height) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(runs))
    # A run is a gap only when all of it is missing.
    lowest, highest = np.fmin(runs, np.inf).argmin(axis=1), np.fmax(runs, -np.inf).argmax(axis=1)
    return np.unique([starts + lowest, starts + highest])
