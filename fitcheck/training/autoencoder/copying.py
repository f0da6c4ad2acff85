"""Has a network learnt to copy its input? A copy has no error to rise, so it would never raise an alarm."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fitcheck.monitoring.autoencoder.network import WINDOW_BEATS, Singles

Rebuild = Callable[[Singles], Singles]

# Halfway between a copy and a network that ignores its input.
LEAST_SHUFFLED_LEFT, LARGEST_TRACE = 0.5, WINDOW_BEATS / 2
# Smoothed intervals fit whole through the code. Real ones leave ten times this, or more.
LEAST_AWAKE_LEFT = 0.02

WINDOWS, TRACE_WINDOWS = 1000, 20
# In standard deviations: far above single precision's rounding, and about a millisecond.
DIFFERENCE_STEP = 0.01


@dataclass(frozen=True)
class Copying:
    awake_left: float
    """The error, as a share of the variation within the windows. A copy leaves 0, and a flat line 1."""
    shuffled_left: float
    """The same once each window's beats are shuffled: patterns that no heart makes, and no training held."""
    trace: float
    """The mean trace of the Jacobian: how far each output follows its own input, summed. A copy has 60."""

    @property
    def copies(self) -> bool:
        return (
            self.awake_left < LEAST_AWAKE_LEFT
            or self.shuffled_left < LEAST_SHUFFLED_LEFT
            or self.trace > LARGEST_TRACE
        )

    def __str__(self) -> str:
        return (
            f"leaves {self.awake_left:.1%} of awake variation and {self.shuffled_left:.1%} of shuffled; "
            f"Jacobian trace {self.trace:.1f} of {WINDOW_BEATS}"
        )


def check_copying(rebuild: Rebuild, windows: Singles) -> Copying:
    """Try a network on normalised awake windows that it was not trained on."""
    random = np.random.default_rng(0)
    windows = random.permutation(windows)[:WINDOWS]
    return Copying(
        _relative_error(rebuild, windows),
        _relative_error(rebuild, random.permuted(windows, axis=1)),
        float(np.mean([_jacobian_trace(rebuild, window) for window in windows[:TRACE_WINDOWS]])),
    )


def _relative_error(rebuild: Rebuild, windows: Singles) -> float:
    return float(np.square(windows - rebuild(windows)).mean() / windows.var(axis=1).mean())


def _jacobian_trace(rebuild: Rebuild, window: Singles) -> float:
    steps = DIFFERENCE_STEP * np.eye(WINDOW_BEATS, dtype=np.float32)
    return float(np.trace(rebuild(window + steps) - rebuild(window - steps)) / (2 * DIFFERENCE_STEP))
