"""Measures of the order in which intervals come. Each uses only stretches of true neighbours."""

from dataclasses import dataclass

import numpy as np

from fitcheck.arrays import Floats, Indices, Mask

ENTROPY_TOLERANCE = 0.2  # of the standard deviation, with templates of 2 beats (Persson et al. 2021)
PUCK_BEATS = 10  # ours: the span of the moving mean, about two breaths
MIN_STRETCHES = 10


@dataclass(frozen=True)
class Puck:
    slope: float
    ssd1_ms: float
    ssd2_ms: float


def sample_entropy(nn_ms: Floats, joined: Mask, tolerance: float = ENTROPY_TOLERANCE) -> float | None:
    """Richman and Moorman (2000): -ln of the chance that two stretches alike for 2 beats are so for 3."""
    whole = joined[:-1] & joined[1:]
    close = np.abs(nn_ms[:, None] - nn_ms) < tolerance * nn_ms.std(ddof=1)
    for_two = close[:-2, :-2] & close[1:-1, 1:-1] & whole & whole[:, None]
    np.fill_diagonal(for_two, False)
    for_three = np.count_nonzero(for_two & close[2:, 2:])
    return float(np.log(np.count_nonzero(for_two) / for_three)) if for_three else None


def rrv3_ms2(nn_ms: Floats, joined: Mask) -> float | None:
    """Murata and Hiramatsu's RRV3, the variance (n - 1) of three intervals in a row, as a window's mean."""
    triples = nn_ms[_stretches(joined, 3)]
    return float(triples.var(axis=1, ddof=1).mean()) if len(triples) >= MIN_STRETCHES else None


def puck(nn_ms: Floats, joined: Mask) -> Puck | None:
    """Potentials of unbalanced complex kinetics: the next change against the distance from a moving mean.

    The slope is that of the least-squares line; it is negative when the heart is pulled back to its mean.
    Persson et al. name SSD1 and SSD2 without defining them. Ours are the standard deviations of that
    scatter across and along its main axis, by analogy with the Poincaré plot.
    """
    stretches = nn_ms[_stretches(joined, PUCK_BEATS + 1)]
    if len(stretches) < MIN_STRETCHES:
        return None
    distance_ms = stretches[:, -2] - stretches[:, :-1].mean(axis=1)
    change_ms = stretches[:, -1] - stretches[:, -2]
    centred_ms = np.array([distance_ms - distance_ms.mean(), change_ms - change_ms.mean()])
    (of_distance, shared), (_, of_change) = centred_ms @ centred_ms.T / (len(stretches) - 1)
    if of_distance < 1e-9:
        return None
    middle, reach = (of_distance + of_change) / 2, np.hypot((of_distance - of_change) / 2, shared)
    across_ms, along_ms = np.sqrt([max(0.0, middle - reach), middle + reach])
    return Puck(float(shared / of_distance), float(across_ms), float(along_ms))


def _stretches(joined: Mask, length: int) -> Indices:
    """One row of positions for each stretch of `length` intervals without a break."""
    breaks = np.append(0, np.cumsum(~joined))
    starts = np.flatnonzero(breaks[length - 1 :] == breaks[: 1 - length])
    return starts[:, None] + np.arange(length)
