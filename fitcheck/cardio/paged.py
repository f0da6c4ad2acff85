"""Signals too long to hold several copies of, computed a page at a time when they are read.

Every function here takes an array or a `Paged` series, so each stage of the analysis is written once.
What belongs to the whole recording, such as the template and the polarity, is still decided once.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitcheck.arrays import Floats, Indices
from fitcheck.cardio.filters import find_peaks
from fitcheck.recordings.recording import Waveform

WHOLE_S, WHOLE_SAMPLES = 1800.0, 2_500_000  # up to both, a wave is held whole: two minutes at any rate are
PAGE_SAMPLES = 2**15
MIN_PAGE_SAMPLES = 2**12  # longer than any filter's margin at the working rates
KEPT_PAGES = 8  # a chain of filters reads a few pages ahead of the one that is asked for
PEAK_MARGIN = 40  # refractory periods: whether a peak stands depends on those that outrank its neighbours

Array = NDArray[Any]


class Paged:
    """A read-only series whose values from `first` up to `stop` are `compute(first, stop)`."""

    def __init__(self, length: int, page_size: int, compute: Callable[[int, int], Array]) -> None:
        self._length, self.page_size = length, page_size
        self._page = lru_cache(KEPT_PAGES)(
            lambda number: compute(number * page_size, min((number + 1) * page_size, length))
        )

    def __len__(self) -> int:
        return self._length

    def __neg__(self) -> "Series":
        return derive(np.negative, self)

    def __getitem__(self, where: slice | Indices) -> Array:
        if not isinstance(where, slice):
            return self.take(where)
        first, stop, step = where.indices(self._length)
        if first >= stop:
            return self._page(0)[:0]
        size = self.page_size
        starts = range(first // size * size, stop, size)
        parts = [self._page(start // size)[max(first - start, 0) : stop - start] for start in starts]
        return np.concatenate(parts)[::step]

    def take(self, indices: Indices, mode: str = "clip") -> Array:
        """As `ndarray.take`; an index beyond an end is always clipped."""
        if not indices.size:
            return self[:0].reshape(indices.shape)
        flat = np.clip(indices, 0, self._length - 1).ravel()
        first, last = int(flat.min()), int(flat.max())
        if last - first < KEPT_PAGES * self.page_size:
            return self[first : last + 1][flat - first].reshape(indices.shape)
        numbers = flat // self.page_size
        order = np.argsort(numbers, kind="stable")
        taken = np.empty(len(flat), self._page(int(numbers.min())).dtype)
        for places in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
            number = int(numbers[places[0]])
            taken[places] = self._page(number)[flat[places] - number * self.page_size]
        return taken.reshape(indices.shape)


Series = Array | Paged


def is_long(wave: Waveform) -> bool:
    return len(wave.samples) > min(WHOLE_S * wave.rate_hz, WHOLE_SAMPLES)


def derive(
    function: Callable[[Array], Array], values: Series, margin: int = 0, up: int = 1, down: int = 1
) -> Series:
    """`function(values)`, where each result depends only on the values within `margin` of it.

    The function may change the rate by `up / down`, as long as it keeps the first sample's place.
    """
    if not isinstance(values, Paged):
        return function(values)
    margin = -(-margin // down) * down

    def part(first: int, stop: int) -> tuple[Array, int]:
        start = max(first // up * down - margin, 0)
        return function(values[start : -(-stop // up) * down + margin]), start * up // down

    def compute(first: int, stop: int) -> Array:
        result, offset = part(first, stop)
        return result[first - offset : stop - offset]

    length = len(values)
    if up != down:  # the function alone knows what it does with a remainder
        rough = length * up // down
        tail, offset = part(rough - MIN_PAGE_SAMPLES, rough + up)
        length = offset + len(tail)
    return Paged(length, max(values.page_size // down, MIN_PAGE_SAMPLES), compute)


def pages(values: Series, multiple: int = 1) -> Iterator[tuple[int, Array]]:
    """Consecutive parts, each with its first index, which is a `multiple`. The last takes the remainder."""
    if not isinstance(values, Paged):
        yield 0, values
        return
    size = -(-values.page_size // multiple) * multiple
    for first, stop in pairwise([*range(0, max(len(values) - size, 1), size), len(values)]):
        yield first, values[first:stop]


def per_block(function: Callable[[Array], Array], values: Series, block: int) -> Array:
    """`function(values)`, where it gives one result for each `block` of values."""
    return np.concatenate([function(part) for _, part in pages(values, block)])


def extremes(values: Series) -> tuple[float, float]:
    lows, highs = zip(*((part.min(), part.max()) for _, part in pages(values)), strict=True)
    return min(lows), max(highs)


def reduce_at(operation: np.ufunc, values: Series, starts: Indices) -> Floats:
    """As `operation.reduceat`, for `starts` that rise."""
    if not isinstance(values, Paged):
        return operation.reduceat(values, starts)
    result = np.empty(len(starts))
    for first, part in pages(values):
        low, high = np.searchsorted(starts, [first, first + len(part)])
        inside = starts[low:high] - first
        result[low:high] = operation.reduceat(part, inside)
        if low and len(carried := part[: inside[0]] if len(inside) else part):
            result[low - 1] = operation(result[low - 1], operation.reduce(carried))
    return result


def peaks(values: Series, distance: int, height: float) -> Iterator[Indices]:
    """Those of `find_peaks`, a page at a time."""
    margin = PEAK_MARGIN * distance
    for first, part in pages(values):
        start, stop = max(first - margin, 0), first + len(part)
        at = start + find_peaks(values[start : stop + margin], distance, height)
        yield at[(at >= first) & (at < stop)]
