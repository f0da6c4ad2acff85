"""Medians and quantiles without NumPy's fixed cost, which is most of the work on a hundred values."""

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.cardio.batches import in_batches


def median(values: Floats) -> float:
    return float(median_row(values))


def median_row(rows: Floats) -> Floats:
    """The median of each column."""
    ordered = np.sort(rows, axis=0)
    return (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def quantile(values: Floats, share: float) -> float:
    """On the line between the two nearest values, as `numpy.quantile` takes it."""
    return float(np.interp(share * (len(values) - 1), np.arange(len(values)), np.sort(values)))


def moving_median(values: Floats, width: int, stride: int = 1) -> Floats:
    """The median of the `width` values around each value; near an end, of the first or last `width`.

    It is computed at every `stride`-th value and interpolated between, which suits a wide window.
    """
    count = len(values)
    if count <= width:
        return np.full(count, median(values))
    starts = np.append(np.arange(0, count - width, stride), count - width)

    def medians(batch: slice) -> list[Floats]:
        return [np.sort(values[starts[batch, None] + np.arange(width)], axis=1)[:, width // 2]]

    return np.interp(np.arange(count), starts + width // 2, in_batches(medians, len(starts))[0])
