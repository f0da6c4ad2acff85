"""Stamps that a computer gave on arrival, read as a steady sensor plus a delay that comes and goes.

A late packet is made up for by the next ones, while a lost one delays all that follow. So the stamps
give the sensor's rate and its losses, and never the time of a single sample.
"""

import numpy as np

from fitcheck.arrays import Floats, Indices

MIN_PACKETS = 4
# A step this far from the usual one, in usual steps, starts a packet. Rounding to 1 ms stays under it.
ODD_STEP = 0.3
# A camera's uneven times are the frames' own. Faster rows than this come from a sensor with a crystal.
FASTEST_CAMERA_HZ = 65.0
# Over so many rows, the error of an uneven sampler grows sevenfold; that of a delayed stamp does not grow.
WANDER_ROWS = 50
# A stalled link has caught up within this time, and within this many packets.
CATCH_UP_S, CATCH_UP_PACKETS = 3.0, 8
# The least lasting delay that is a loss: where packets have one size, and where they have not.
LEAST_LOSS_S, LEAST_BURST_LOSS_S = 0.008, 0.05
# However short a loss seems, it must stay a gap and not be filled as a tiny hole.
SHORTEST_GAP_S = 0.02
# Jitter never moves a stamp further back than its packet's length and this.
SET_BACK_S = 1.0
# The rate and the losses each depend on the other, and settle in this many rounds.
ROUNDS = 3


def packet_ends(steps_s: Floats, period_s: float) -> Indices | None:
    """The last row of each packet but the last; None if the stamps are the samples' own times."""
    if np.mean(steps_s == 0) > 0.05 or np.mean(np.abs(steps_s) < period_s / 4) > 0.4:
        return np.flatnonzero(np.abs(steps_s) > period_s / 2)
    usual_s = float(np.median(steps_s))
    if not usual_s > 0:
        return None
    odd = np.flatnonzero(np.abs(steps_s - usual_s) > ODD_STEP * usual_s)
    if len(odd) < MIN_PACKETS or _on_a_grid(steps_s[odd] / usual_s):
        return None
    if _start_packets(odd, steps_s[odd], usual_s):
        size = _usual_size(odd)
        # A packet that came on time shows no odd step, so a regular size is trusted over the steps.
        return np.arange(odd[0] % size, len(steps_s), size) if np.all(np.diff(odd) % size == 0) else odd
    if period_s < 1 / FASTEST_CAMERA_HZ and len(odd) > len(steps_s) / 10 and _keeps_pace(steps_s):
        return np.arange(len(steps_s))
    return None


def steady_rows(steps_s: Floats, ends: Indices, pause_s: float) -> tuple[Floats, float] | None:
    """How many samples each row lies after the one before, and the rate; None if the stamps cannot tell.

    `pause_s` stands in for the time lost where the clock was set back.
    """
    if len(ends) < MIN_PACKETS:
        return None
    sizes, size = np.diff(ends), _usual_size(ends)
    arrivals_s = np.concatenate(([0.0], np.cumsum(steps_s)))[ends]
    waits_s = np.diff(arrivals_s)
    set_back = waits_s < -SET_BACK_S - sizes * abs(np.median(waits_s / sizes))
    arrivals_s[1:] += np.cumsum(np.where(set_back, pause_s - waits_s, 0))
    is_regular = size > 1 and np.mean(sizes % size == 0) > 0.9
    period_s = _rough_period_s(ends, arrivals_s)
    for _ in range(ROUNDS):
        if not period_s > 0:
            return None
        least_s = max(size * period_s / 2, LEAST_LOSS_S) if is_regular else LEAST_BURST_LOSS_S
        window = int(np.clip(CATCH_UP_S / (sizes.mean() * period_s), CATCH_UP_PACKETS, 10_000))
        starts = _stretch_starts(arrivals_s - ends * period_s, window, least_s)
        period_s = _fitted_period_s(ends, arrivals_s, starts)
    if not period_s > 0:
        return None
    floors_s = np.minimum.reduceat(arrivals_s - ends * period_s, starts)
    advances = np.ones(len(steps_s))
    advances[ends[starts[1:] - 1]] += np.maximum(np.diff(floors_s), SHORTEST_GAP_S + 2 * period_s) / period_s
    return advances, 1 / period_s


def _rough_period_s(ends: Indices, arrivals_s: Floats) -> float:
    """The median over the shortest spans that jitter allows, because short spans seldom hold a loss."""
    lag = 1
    while True:
        spans_s = arrivals_s[lag:] - arrivals_s[:-lag]
        low_s, period_s, high_s = np.quantile(spans_s / (ends[lag:] - ends[:-lag]), [0.25, 0.5, 0.75])
        if high_s - low_s < 0.2 * period_s or np.median(spans_s) > CATCH_UP_S / 2 or 8 * lag > len(ends):
            return float(period_s)
        lag *= 2


def _usual_size(ends: Indices) -> int:
    sizes, counts = np.unique(np.diff(ends), return_counts=True)
    return int(sizes[counts.argmax()])


def _on_a_grid(ratios: Floats) -> bool:
    """Lost rows make whole steps, and a camera that is timed by the screen makes half steps too."""
    return bool(np.mean((ratios > 0) & (np.abs(2 * ratios - np.rint(2 * ratios)) < 0.1)) > 0.7)


def _start_packets(odd: Indices, odd_steps_s: Floats, usual_s: float) -> bool:
    """Whether the odd steps part runs that were counted out from one arrival time each."""
    sizes, size = np.diff(odd), _usual_size(odd)
    if size < 3:
        return False
    # A sampler that stalls makes only long steps. A camera makes short ones too, but none backwards.
    early_s = usual_s if usual_s < 1 / FASTEST_CAMERA_HZ else 0.0
    return bool(np.mean(sizes % size == 0) > 0.8 or np.mean(odd_steps_s < early_s) > 0.15)


def _keeps_pace(steps_s: Floats) -> bool:
    if len(steps_s) < 4 * WANDER_ROWS:
        return False
    time_s = np.cumsum(steps_s)
    spans_s = time_s[WANDER_ROWS:] - time_s[:-WANDER_ROWS]
    near_s, far_s = (np.subtract(*np.quantile(values, [0.9, 0.1])) for values in (steps_s, spans_s))
    return bool(far_s < 2.5 * near_s)


def _stretch_starts(delay_s: Floats, window: int, least_s: float) -> Indices:
    """The first packet, and each one from which the least delay stays higher than it was."""
    from scipy.ndimage import minimum_filter1d  # few files need it, and it doubles a command's start-up

    ahead_s = minimum_filter1d(delay_s, window, mode="nearest", origin=-(window // 2))
    behind_s = minimum_filter1d(delay_s, window, mode="nearest", origin=(window - 1) // 2)
    rises_s = ahead_s[1:] - behind_s[:-1]
    # No loss lowers the delay, so its falls show how far it moves by chance.
    chance_s = -float(np.quantile(rises_s[window:] if len(rises_s) > 2 * window else rises_s, 0.02))
    limits_s = np.full(len(rises_s), max(least_s, 1.5 * chance_s))
    # The last packets have had no time to catch up.
    limits_s[-(window // 2) :] += np.quantile(delay_s - ahead_s, 0.98)
    starts = [0]
    for packet in (np.flatnonzero((rises_s > limits_s) & (np.diff(ahead_s) > 0)) + 1).tolist():
        if ahead_s[packet] - delay_s[max(starts[-1], packet - window) : packet].min() > limits_s[packet - 1]:
            starts.append(packet)
    return np.array(starts)


def _fitted_period_s(ends: Indices, arrivals_s: Floats, starts: Indices) -> float:
    """By least squares within the stretches between losses, each about its own centre."""
    lengths = np.diff(starts, append=len(ends))
    rows, times_s = (
        values - np.repeat(np.add.reduceat(values, starts) / lengths, lengths)
        for values in (ends, arrivals_s)
    )
    return float((rows * times_s).sum() / (rows * rows).sum())
