"""The columns that a model can learn from, with their gaps filled from the training rows alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.training.table import Table

# Ours: a rarer feature would be mostly imputed.
LEAST_SHARE = 0.25
# A column that varies by less than this share of its size differs only by rounding.
LEAST_VARIATION = 1e-6


@dataclass(frozen=True, eq=False)
class Columns:
    names: tuple[str, ...]
    median: Floats
    filled: Floats


def informative(table: Table, wanted: Sequence[str]) -> Columns:
    """Leaves out the features that are rare or constant."""
    names = tuple(name for name in wanted if _is_informative(table.column(name)))
    values = table.matrix(names)
    median = np.array([np.nanmedian(column) for column in values.T])
    return Columns(names, median, np.where(np.isfinite(values), values, median))


def _is_informative(column: Floats) -> bool:
    known = column[np.isfinite(column)]
    if len(known) < max(1, LEAST_SHARE * len(column)):
        return False
    return bool(np.ptp(known) > LEAST_VARIATION * max(np.abs(known).max(), LEAST_VARIATION))
