"""Names for the array types that the signal packages pass around, and a product that they share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def row_products(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    """`first @ second.T`, on one thread.

    BLAS shares even a small matrix product among threads, which then spin idly and double the CPU time.
    """
    return np.vecdot(np.ascontiguousarray(first.conj())[:, None], np.ascontiguousarray(second))
