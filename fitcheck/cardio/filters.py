"""Small filters and peak finding. They equal SciPy's, whose import would be most of a command's time."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fitcheck.arrays import Floats, Indices
from fitcheck.cardio.batches import in_batches

SHORT_KERNEL = 11  # NumPy correlates up to this many taps in an unrolled loop, and more through BLAS calls


def held(values: Floats, margin: int) -> Floats:
    """With the first and last values held for a margin."""
    return np.concatenate([values[:1].repeat(margin), values, values[-1:].repeat(margin)])


def add_filtered(total: Floats, padded: Floats, taps: Floats) -> None:
    """Add to each entry of `total` the weighted sum of the `padded` values that start at its index."""
    for first in range(0, len(taps), SHORT_KERNEL):
        part = taps[first : first + SHORT_KERNEL]
        total += np.correlate(padded[first : first + len(total) + len(part) - 1], part)


def low_pass_taps(half: int, cutoff_hz: float, rate_hz: float) -> Floats:
    """A sinc under a Hamming window, `half` taps to each side of the middle one. Its gain is not set."""
    return np.sinc(2 * cutoff_hz / rate_hz * np.arange(-half, half + 1)) * np.hamming(2 * half + 1)


def moving_mean(values: Floats, width: int, ends: Literal["held", "reflected"]) -> Floats:
    """Over an odd `width`. To be reflected at their ends, there must be half as many values."""
    half = width // 2
    if ends == "held":
        padded = held(values, half)
    else:
        padded = np.concatenate([values[:half][::-1], values, values[::-1][:half]])
    # What enters less what leaves: summed so, a flat stretch stays exactly flat.
    changes = np.empty(len(values))
    changes[0] = padded[:width].sum()
    np.subtract(padded[width:], padded[:-width], out=changes[1:])
    return changes.cumsum() / width


def mirrored_median(values: NDArray[Any], width: int) -> NDArray[Any]:
    """The median of the odd `width` around each value. The values are mirrored as often as that needs.

    SciPy's `median_filter` reads outside an array that is much shorter than its window.
    """
    count, half = len(values), width // 2
    period = max(2 * count - 2, 1)

    def medians(batch: slice) -> list[NDArray[Any]]:
        first, stop, _ = batch.indices(count)
        at = np.arange(first - half, stop + half) % period
        padded = values[np.minimum(at, period - at)]
        return [np.sort(padded[np.arange(stop - first)[:, None] + np.arange(width)], axis=1)[:, half]]

    return in_batches(medians, count)[0] if count else values


def find_peaks(values: Floats, distance: int, height: float) -> Indices:
    """The local maxima of at least this height. Of two that are closer than `distance`, the higher stays."""
    at = _local_maxima(values)
    at = at[values[at] >= height]
    firsts, stops = at.searchsorted(at - distance, side="right"), at.searchsorted(at + distance)
    # Only a peak that stays removes its neighbours, so those with any are decided in turn, highest first.
    kept = stops - firsts == 1
    order = values[at].argsort()[::-1]
    order = order[~kept[order]]
    removed = bytearray(len(at))
    for peak, first, stop in zip(order.tolist(), firsts[order].tolist(), stops[order].tolist(), strict=True):
        if not removed[peak]:
            kept[peak] = True
            removed[first:stop] = b"\1" * (stop - first)
    return at[kept]


def _local_maxima(values: Floats) -> Indices:
    """A flat top counts once, at its middle."""
    rises, falls = values[1:] > values[:-1], values[1:] < values[:-1]
    first = last = np.flatnonzero(rises[:-1] & ~rises[1:]) + 1
    if not falls[first].all():
        moves = np.flatnonzero(rises | falls)
        last = moves.take(moves.searchsorted(first), mode="clip")
    return ((first + last) // 2)[falls[last]]
