"""A device's list of beat-to-beat intervals to Intervals: the unit, the gaps, and which are neighbours."""

from typing import Literal

import numpy as np

from fitcheck.arrays import Floats, Mask
from fitcheck.recordings import polling, refusals
from fitcheck.recordings.limits import MAX_INTERVALS
from fitcheck.recordings.recording import Intervals, UnreadableError

# What a device's stamps are known to mark: the beat that ends each interval, or a packet's arrival.
Stamped = Literal["ends", "arrivals"]

# A median interval between 240 and 24 bpm.
MEDIAN_MS = (250.0, 2500.0)
UNITS_MS = {1.0: "milliseconds", 1e3: "seconds", 1e-3: "microseconds"}
# A few negative values are codes for "no value"; more mean a waveform.
MAX_NEGATIVE_SHARE = 0.1
# Longer than a day is a code for "no value".
LONGEST_MS = 86_400_000.0
# Stamps that match the intervals this well are the beats' own times.
EXACT_S = 0.02
# Unaccounted time that means a lost beat: less than any heartbeat, or more than a packet's delay.
EXACT_GAP_S = 0.2
ARRIVAL_GAP_S = 1.2
# Optical sensors send their intervals about every five seconds.
BATCH_BEATS = 15
# Bluetooth counts intervals in 1/1024 s.
BLUETOOTH_TICK_MS = 1000 / 1024
# Where a point marks thousands, a spreadsheet reads 1.114 as 1114, and leaves 0.950 as it is.
MIXED_UNITS = "Mixed units were all read as seconds: a spreadsheet may have turned 1.114 into 1114."


def in_one_unit(values: Floats) -> Floats:
    """Seconds again, if those from 1.000 up have lost their decimal point; otherwise the same array."""
    whole = values % 1 == 0
    in_seconds = (values >= MEDIAN_MS[0] / 1000) & (values <= MEDIAN_MS[1] / 1000) & ~whole
    grown = (values >= 1000) & (values < 9999) & whole
    is_mixed = in_seconds.any() and grown.any() and (in_seconds | grown).sum() > 0.95 * (values > 0).sum()
    return np.where(grown, values / 1000, values) if is_mixed else values


def infer_unit_ms(values: Floats) -> float | None:
    """Milliseconds per unit, from the median; None if the values cannot be intervals in any unit."""
    positive = values[values > 0]
    if not len(positive) or np.count_nonzero(values < 0) > MAX_NEGATIVE_SHARE * len(positive):
        return None
    median = np.median(positive)
    return next((unit for unit in UNITS_MS if MEDIAN_MS[0] <= median * unit <= MEDIAN_MS[1]), None)


def build_intervals(
    values: Floats,
    time_s: Floats | None = None,
    trusted: Mask | None = None,
    optical: bool = False,
    stamped: Stamped | None = None,
) -> tuple[Intervals, tuple[str, ...]]:
    """The series, and notes on what was inferred. A value that is NaN or not positive leaves a gap.

    `time_s` may stamp each interval's start, its end or its arrival. It only serves to find gaps:
    beat times come from the intervals themselves.
    """
    if len(values) > MAX_INTERVALS:
        raise refusals.too_large(f"{MAX_INTERVALS:,} intervals")
    written, values = values, in_one_unit(values)
    unit_ms = infer_unit_ms(values)
    if unit_ms is None:
        raise UnreadableError(
            "not_intervals",
            "The values are not the times between heartbeats in seconds or milliseconds. Export the RR "
            "intervals, or, for an ECG or a pulse wave, give the kind of signal and the sample rate.",
        )
    notes = [] if unit_ms == 1 else [f"Intervals were read as {UNITS_MS[unit_ms]}."]
    if values is not written:
        notes = [MIXED_UNITS]
    rows = np.flatnonzero((values * unit_ms >= 1) & (values * unit_ms < LONGEST_MS))
    rr_ms = np.round(values[rows] * unit_ms, 6)
    follows = np.concatenate(([False], np.diff(rows) == 1))
    gap_s = np.zeros(len(rows))
    if time_s is not None and np.count_nonzero(np.isfinite(time_s[rows])) > (1 if stamped else 2):
        stamps_s = _fill_stamps(time_s[rows], rr_ms)
        if stamped != "ends":
            polling.check_not_polled(rr_ms / 1000, stamps_s)
        if _is_in_bluetooth_ticks(rr_ms, stamps_s):
            rr_ms = rr_ms * BLUETOOTH_TICK_MS
            notes.append("Intervals were read as 1/1024 s, which matches the file's clock.")
        gap_s[1:], is_gap = _find_gaps(rr_ms / 1000, stamps_s, stamped)
        # Gaps are taken from the stamps: an empty cell may just be a row between beats.
        follows[1:] = ~is_gap & (follows[1:] | (np.mean(follows) < 0.5))
    if rows[0] == 1 and np.isnan(values[0]) and np.mean(follows) > 0.5:
        notes.append("The first interval could not be read, and was left out.")
    if gaps := np.count_nonzero(~follows) - 1:
        notes.append(f"Beats are missing in {gaps} {'place' if gaps == 1 else 'places'}.")
    trusted = np.ones(len(rows), bool) if trusted is None else trusted[rows]
    return Intervals(rr_ms, np.cumsum(rr_ms / 1000 + gap_s), follows, trusted, optical), tuple(notes)


def _fill_stamps(stamps_s: Floats, rr_ms: Floats) -> Floats:
    """An interval without a stamp is taken to follow the one before."""
    known = np.isfinite(stamps_s)
    sum_s = np.cumsum(rr_ms) / 1000
    return sum_s + (stamps_s - sum_s)[known][np.maximum(np.cumsum(known) - 1, 0)]


def _is_in_bluetooth_ticks(rr_ms: Floats, stamps_s: Floats) -> bool:
    """Whether the intervals outrun the clock by 2.4 %, over stretches long enough to show it."""
    stride = 60
    elapsed_ms = np.cumsum(rr_ms)
    if len(rr_ms) < 1.5 * stride:
        return False
    ratios = 1000 * (stamps_s[stride:] - stamps_s[:-stride]) / (elapsed_ms[stride:] - elapsed_ms[:-stride])
    return bool(abs(np.median(ratios) - BLUETOOTH_TICK_MS) < 0.005)


def _find_gaps(rr_s: Floats, stamps_s: Floats, stamped: Stamped | None) -> tuple[Floats, Mask]:
    """The time lost before each interval but the first, and where the series breaks."""
    steps_s = np.diff(stamps_s)
    excess_s = min(steps_s - rr_s[1:], steps_s - rr_s[:-1], key=lambda excess: np.median(np.abs(excess)))
    set_back = steps_s < -ARRIVAL_GAP_S
    is_exact = np.median(np.abs(excess_s)) < EXACT_S and np.mean(excess_s < -EXACT_GAP_S) < 0.02
    if stamped == "ends":
        excess_s = steps_s - rr_s[1:]
        is_gap = excess_s > EXACT_GAP_S
    elif is_exact and not stamped:
        is_gap = excess_s > EXACT_GAP_S
    else:
        # A late packet is made up for by the next ones; a lost one delays all that follow.
        delay_s = np.concatenate(([0.0], np.cumsum(np.where(set_back, 0, excess_s))))
        lasting_s = np.diff(np.minimum.accumulate(delay_s[::-1])[::-1])
        is_gap = lasting_s > ARRIVAL_GAP_S
        # One batch stamped too early steps back, and the next steps as far forward. Nothing was lost.
        rows = np.arange(len(steps_s))
        last_back = np.maximum.accumulate(rows * set_back)
        undoes = is_gap & set_back[last_back] & (rows - last_back <= BATCH_BEATS)
        undoes &= np.abs(excess_s + excess_s[last_back]) < ARRIVAL_GAP_S
        is_gap[undoes] = set_back[last_back[undoes]] = False
        polling.check_sum(rr_s, float(steps_s[~set_back].sum()), float(excess_s[is_gap].sum()))
    return np.where(is_gap, np.minimum(excess_s, LONGEST_MS / 1000), 0), is_gap | set_back
