"""Timestamped rows to evenly spaced samples, with gaps as NaN."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fitcheck.arrays import Floats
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
            samples = values
        return Waveform(_fill_tiny_holes(samples, self.rate_hz), self.rate_hz)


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
    step = float(np.median(steps)) if len(steps) else np.nan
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
    steps = np.diff(time_s)
    if rate_hz := _even_rate(time_s, np.arange(len(time_s))):
        return Timeline(checked_rate(rate_hz))

    if (ends := arrivals.packet_ends(steps, period_s)) is not None:
        if rate_hz := _even_rate(time_s, np.arange(len(time_s)), ROUNDED_PERIODS):
            return Timeline(checked_rate(rate_hz))
        steady = arrivals.steady_rows(steps, ends, TOKEN_GAP_S)
        return replace(place(*steady), measured=True) if steady else None
    # A clock that was set back hides how long the pause was.
    steps[steps < -max(ARRIVAL_JITTER_S, 2 * period_s)] = TOKEN_GAP_S
    usual_s = float(np.median(steps))
    is_usual = np.abs(steps - usual_s) < 0.55 * usual_s
    period_s = float(steps[is_usual].mean()) if is_usual.any() else period_s
    counts = np.where(is_usual, 1, np.maximum(np.rint(steps / period_s), 1))
    # A pause need not last a whole number of samples, so it takes no part in the fit.
    is_pause = counts > 4
    run_s, run = (_cumulative(np.where(is_pause, 0, values)) for values in (steps, counts))
    if rate_hz := _even_rate(run_s, run):
        return place(np.where(is_pause, steps * rate_hz, counts), rate_hz)
    return _from_uneven(steps, usual_s)


def place(advances: Floats, rate_hz: float) -> Timeline:
    """Rows that are evenly spaced but for gaps, from how many samples each lies after the one before."""
    rate_hz = checked_rate(rate_hz)
    advances, notes = _bounded(np.maximum(np.rint(advances), 1), rate_hz)
    return Timeline(rate_hz, slots=_cumulative(advances).astype(np.intp), notes=notes)


def _cumulative(steps: Floats) -> Floats:
    return np.concatenate(([0.0], np.cumsum(steps)))


def _fill_stamps(time_s: Floats) -> Floats:
    """Some loggers stamp only the first row of each packet."""
    missing = np.isnan(time_s)
    if not missing.any() or len(known := np.flatnonzero(~missing)) < 2:
        return time_s
    rows = np.arange(len(time_s))
    beyond = rows - np.clip(rows, known[0], known[-1])
    return np.interp(rows, known, time_s[known]) + beyond * np.median(np.diff(time_s[known]) / np.diff(known))


def _even_rate(time_s: Floats, slots: np.ndarray, periods: float = 0.9) -> float | None:
    """The least-squares rate, if it accounts for every stamp to within rounding."""
    centred, elapsed_s = slots - slots.mean(), time_s - time_s[0]
    period_s = float((centred * elapsed_s).sum() / (centred * centred).sum())
    error_s = elapsed_s - centred * period_s
    # One lost sample shifts the later stamps by a whole period.
    is_even = period_s > 0 and np.ptp(error_s) < periods * period_s
    return 1 / period_s if is_even else None


def _from_uneven(steps: Floats, usual_s: float) -> Timeline:
    steps = np.maximum(steps, 0)
    rate_hz = checked_rate(1 / steps[steps <= max(UNEVEN_GAP_S, 2.5 * usual_s)].mean())
    advances, notes = _bounded(steps * rate_hz, rate_hz)
    note = f"The samples were unevenly spaced, and were interpolated to {rate_hz:.4g} Hz."
    return Timeline(rate_hz, uneven=_cumulative(advances), notes=(*notes, note), measured=True)


def _bounded(advances: Floats, rate_hz: float) -> tuple[Floats, tuple[str, ...]]:
    limit = min(2 * len(advances) + MAX_PADDING, MAX_SAMPLES)
    if advances.sum() < limit:
        return advances, ()
    advances = np.minimum(advances, round(TOKEN_GAP_S * rate_hz))
    if not advances.sum() < limit:
        raise refusals.damaged("its times jump about too much to place the samples")
    return advances, (f"Long gaps were shortened to {TOKEN_GAP_S:g} s, so later times are not clock times.",)


def _interpolate(positions: Floats, values: Floats, longest_step: float) -> Floats:
    grid = np.arange(int(positions[-1] + 1e-6) + 1)
    samples = np.interp(grid, positions, values)
    before = np.searchsorted(positions, grid, side="right") - 1
    samples[np.append(np.diff(positions), 0)[before] > longest_step] = np.nan
    return samples


def _fill_tiny_holes(samples: Floats, rate_hz: float) -> Floats:
    missing = np.isnan(samples)
    if not missing.any() or missing.all():
        return samples
    known, holes = np.flatnonzero(~missing), np.flatnonzero(missing)
    after = np.searchsorted(known, holes)
    length = known.take(after, mode="clip") - known.take(after - 1, mode="clip") - 1
    tiny = holes[(length > 0) & (length <= max(TINY_HOLE_S * rate_hz, 1))]
    samples = samples.copy()
    samples[tiny] = np.interp(tiny, known, samples[known])
    return samples
