"""Work on each beat of a long recording, a batch at a time, since it takes a row of samples for each."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

BATCH = 1024  # more beats than any check has; a multiple of the stride of cleaning's medians


def in_batches(
    function: Callable[[slice], Sequence[NDArray[Any]]], count: int, margin: int = 0
) -> Sequence[NDArray[Any]]:
    """`function(slice(0, count))`, where each entry of its arrays depends on those within `margin` of it."""
    if count <= BATCH:
        return function(slice(0, count))
    results: list[NDArray[Any]] = []
    for first in range(0, count, BATCH):
        start = max(first - margin, 0)
        parts = function(slice(start, min(first + BATCH + margin, count)))
        results = results or [np.empty(count, part.dtype) for part in parts]
        for result, part in zip(results, parts, strict=True):
            result[first : first + BATCH] = part[first - start :][:BATCH]
    return results
