"""Timestamped rows to evenly spaced samples, with gaps as NaN."""

from dataclasses import dataclass, replace
from statistics import median

import numpy as np
from numpy.typing import NDArray

from fitcheck.arrays import Floats, Indices, Mask
from fitcheck.recordings import arrivals, refusals
from fitcheck.recordings.limits import MAX_RATE_HZ, MAX_SAMPLES, MIN_RATE_HZ
from fitcheck.recordings.recording import Waveform

# Holes up to this long are too short to hide a beat, and are filled by a straight line.
TINY_HOLE_S = 0.02
# A camera may skip frames for this long and still trace the pulse.
UNEVEN_GAP_S = 0.25
# A stamp can step back by this much without the clock having been set.
ARRIVAL_JITTER_S = 0.1
# Stamps that repeat, and stay within this many samples of a steady clock, were only rounded.
ROUNDED_PERIODS = 1.5
# What stands in for a gap of unknown length, or for one too long to keep in memory.
TOKEN_GAP_S = 5.0
# Gaps are kept at full length until they make a signal this much longer than its samples.
MAX_PADDING = 1_000_000
# Less than a thousandfold, so that only one of s, ms, µs and ns gives a rate in this range.
UNLABELLED_RATE_HZ = (MIN_RATE_HZ, 2500.0)
UNITS_S = (1.0, 1e-3, 1e-6, 1e-9)
# Unix time from 2001 to 2096.
EPOCH_S = (1e9, 4e9)
# Samples interpolated at a time, so that a long signal needs no copies of itself.
CHUNK_SAMPLES = 2**18


@dataclass(frozen=True)
class Timeline:
    """Where each row of a file falls among evenly spaced samples."""

    rate_hz: float
    slots: NDArray[np.intp] | None = None  # None if the rows are the samples
    uneven: Floats | None = None  # in samples; for rows that must be interpolated
    notes: tuple[str, ...] = ()
    measured: bool = False  # the stamps jitter, so a real clock gave them and not a formula
    given: bool = False  # the rate is the user's word

    def waveform(self, values: Floats) -> Waveform:
        if self.uneven is not None:
            samples = _interpolate(self.uneven, values, max(UNEVEN_GAP_S * self.rate_hz, 2.5))
        elif self.slots is not None:
            samples = np.full(self.slots[-1] + 1, np.nan)
            samples[self.slots] = values
        else:
            samples = values.copy() if np.isnan(values).any() else values
        fill_tiny_holes(samples, self.rate_hz)
        return Waveform(samples, self.rate_hz)


def checked_rate(rate_hz: float) -> float:
    # Seven digits drop the noise of arithmetic on stamps, so 125 Hz is exactly that.
    rate_hz = float(f"{rate_hz:.7g}")
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise refusals.bad_rate(rate_hz)
    return rate_hz


def typical_step(stamps: Floats) -> float:
    """The rough step per row, whether stamps repeat or jump; NaN if they do not advance."""
    stride = max(min(len(stamps) // 8, 2048), 1)
    steps = np.diff(stamps[::stride]) / stride
    steps = steps[np.isfinite(steps)]
    step = median(steps.tolist()) if len(steps) else np.nan
    return step if step > 0 else np.nan


def infer_unit_s(stamps: Floats) -> float | None:
    """Seconds per unit of an unlabelled time column; None if the values do not settle it."""
    step = typical_step(stamps)
    for unit_s in UNITS_S:
        # A clock that counts from power-on passes through these values too, in a finer unit.
        if EPOCH_S[0] <= stamps[0] * unit_s < EPOCH_S[1] and step * unit_s < 1 / MIN_RATE_HZ:
            return unit_s
    # 0, 1, 2 may be milliseconds, seconds or just the row's number.
    if step == 1:
        return None
    slowest_hz, fastest_hz = UNLABELLED_RATE_HZ
    return next(
        (unit_s for unit_s in UNITS_S if 0.999 / fastest_hz <= step * unit_s <= 1.001 / slowest_hz), None
    )


def from_times(time_s: Floats) -> Timeline | None:
    """Find the rate and the gaps from one stamp per row; None if the stamps do not advance."""
    time_s = _fill_stamps(time_s)
    if np.isnan(period_s := typical_step(time_s)):
        return None
    if rate_hz := _even_rate(time_s):
        return Timeline(checked_rate(rate_hz))

    steps = np.diff(time_s)
    if (ends := arrivals.packet_ends(steps, period_s)) is not None:
        if rate_hz := _even_rate(time_s, periods=ROUNDED_PERIODS):
            return Timeline(checked_rate(rate_hz))
        steady = arrivals.steady_rows(steps, ends, TOKEN_GAP_S)
        return replace(place(*steady), measured=True) if steady else None
    # A clock that was set back hides how long the pause was.
    steps[steps < -max(ARRIVAL_JITTER_S, 2 * period_s)] = TOKEN_GAP_S
    usual_s = float(np.median(steps))
    is_usual = np.abs(steps - usual_s) < 0.55 * usual_s
    period_s = float(steps[is_usual].mean()) if is_usual.any() else period_s

    def counts() -> Floats:
        """Worked out anew for each use: a full table has room for only a few arrays of its length."""
        found = steps / period_s
        np.maximum(np.rint(found, out=found), 1, out=found)
        found[is_usual] = 1
        return found

    # A pause need not last a whole number of samples, so it takes no part in the fit.
    is_pause = counts() > 4
    if rate_hz := _even_rate(_cumulative(steps, is_pause), _cumulative(counts(), is_pause)):
        steps[:] = np.where(is_pause, steps * rate_hz, counts())
        return place(steps, rate_hz)
    return _from_uneven(steps, usual_s)


def place(advances: Floats, rate_hz: float) -> Timeline:
    """Rows that are evenly spaced but for gaps, from how many samples each lies after the one before."""
    rate_hz = checked_rate(rate_hz)
    advances, notes = _bounded(np.rint(advances).clip(1), rate_hz)
    slots = np.zeros(len(advances) + 1, np.intp)
    slots[1:] = advances
    return Timeline(rate_hz, slots=np.cumsum(slots, out=slots), notes=notes)


def place_records(pauses_s: Floats, size: int, rate_hz: float) -> tuple[Indices, tuple[str, ...]]:
    """The first sample of each record of `size` samples, from the pauses between them; and notes."""
    within = (len(pauses_s) + 1) * (size - 1)
    advances, notes = _bounded(np.rint(1 + pauses_s * rate_hz).clip(1), rate_hz, within)
    return _cumulative(advances + (size - 1)).astype(np.intp), notes


def _cumulative(steps: Floats, skipped: Mask | None = None) -> Floats:
    total = np.concatenate(([0.0], steps))
    if skipped is not None:
        total[1:][skipped] = 0
    return np.cumsum(total, out=total)


def _fill_stamps(time_s: Floats) -> Floats:
    """Some loggers stamp only the first row of each packet."""
    missing = np.isnan(time_s)
    if not missing.any() or len(known := np.flatnonzero(~missing)) < 2:
        return time_s
    rows = np.arange(len(time_s))
    beyond = rows - np.clip(rows, known[0], known[-1])
    return np.interp(rows, known, time_s[known]) + beyond * np.median(np.diff(time_s[known]) / np.diff(known))


def _even_rate(time_s: Floats, slots: Floats | None = None, periods: float = 0.9) -> float | None:
    """The least-squares rate, if it accounts for every stamp to within rounding.

    It overwrites `slots`, which are the rows' numbers unless given.
    """
    centred = np.arange(len(time_s), dtype=float) if slots is None else slots
    centred -= centred.mean()
    spread = (centred * centred).sum()
    period_s = float(((time_s - time_s[0]) * centred).sum() / spread)
    centred *= period_s
    error_s = np.subtract(time_s - time_s[0], centred, out=centred)
    # One lost sample shifts the later stamps by a whole period.
    is_even = period_s > 0 and np.ptp(error_s) < periods * period_s
    return 1 / period_s if is_even else None


def _from_uneven(steps: Floats, usual_s: float) -> Timeline:
    np.maximum(steps, 0, out=steps)
    rate_hz = checked_rate(1 / steps[steps <= max(UNEVEN_GAP_S, 2.5 * usual_s)].mean())
    advances, notes = _bounded(steps * rate_hz, rate_hz)
    note = f"The samples were unevenly spaced, and were interpolated to {rate_hz:.4g} Hz."
    return Timeline(rate_hz, uneven=_cumulative(advances), notes=(*notes, note), measured=True)


def _bounded(advances: Floats, rate_hz: float, unlisted: int = 0) -> tuple[Floats, tuple[str, ...]]:
    """`unlisted` counts further advances of one sample each."""
    limit = min(2 * (len(advances) + unlisted) + MAX_PADDING, MAX_SAMPLES) - unlisted
    if advances.sum() < limit:
        return advances, ()
    advances = np.minimum(advances, round(TOKEN_GAP_S * rate_hz))
    if not advances.sum() < limit:
        raise refusals.damaged("its times jump about too much to place the samples")
    return advances, (f"Long gaps were shortened to {TOKEN_GAP_S:g} s, so later times are not clock times.",)


def _interpolate(positions: Floats, values: Floats, longest_step: float) -> Floats:
    samples = np.empty(int(positions[-1] + 1e-6) + 1)
    in_gap = np.append(np.diff(positions) > longest_step, False)
    for first in range(0, len(samples), CHUNK_SAMPLES):
        part = samples[first : first + CHUNK_SAMPLES]
        grid = np.arange(first, first + len(part), dtype=float)
        part[:] = np.interp(grid, positions, values)
        part[in_gap[np.searchsorted(positions, grid, side="right") - 1]] = np.nan
    return samples


def fill_tiny_holes(samples: Floats, rate_hz: float) -> None:
    """In place, by straight lines."""
    longest = int(max(TINY_HOLE_S * rate_hz, 1))
    for first in range(0, len(samples), CHUNK_SAMPLES):
        # Far enough into the next chunk to hold a hole that starts in this one.
        part = samples[first : first + CHUNK_SAMPLES + longest + 1]
        missing = np.isnan(part)
        if not missing.any() or missing.all():
            continue
        known, holes = np.flatnonzero(~missing), np.flatnonzero(missing)
        after = np.searchsorted(known, holes)
        length = known.take(after, mode="clip") - known.take(after - 1, mode="clip") - 1
        tiny = holes[(length > 0) & (length <= longest)]
        part[tiny] = np.interp(tiny, known, part[known])
