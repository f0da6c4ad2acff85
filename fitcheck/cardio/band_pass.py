"""A Butterworth band-pass without delay. It equals SciPy's `sosfiltfilt`, which takes a second to import.

The filter's response to one sample is a sum of decaying exponentials, one for each pole. So a block's
output is a matrix product of its own samples, plus what the earlier blocks left of each exponential.
"""

import numpy as np
from numpy.typing import NDArray

from fitcheck.arrays import Floats

BLOCK = 32  # samples: longer blocks cost more in their own products, and shorter ones between them
GROUP = 128  # blocks in one product: BLAS would share a larger one among threads, which costs more CPU
PADDING = 15  # samples mirrored at each end, as many as SciPy takes
FORGOTTEN = 1e-18  # what is left of an exponential by then is under rounding error


class BandPass:
    """Of the second order, so with four poles: two, and their conjugates."""

    def __init__(self, band_hz: tuple[float, float], rate_hz: float) -> None:
        poles, residues, direct = _design(band_hz, rate_hz)
        lags = np.arange(BLOCK)
        powers = poles ** lags[:, None]
        response = 2 * (powers @ residues).real
        response[0] += direct
        # A complex number is held as two floats side by side, so that the products are real.
        self._within = np.triu(response[lags - lags[:, None]])
        self._leaves = (powers[::-1] * poles).view(float)
        self._inherits = (2 * powers * residues).conj().view(float).T.copy()
        self._decay = poles[:, None] ** BLOCK

    def both_ways(self, values: Floats) -> Floats:
        """Forwards and then backwards, so that the delays cancel."""
        before, after = 2 * values[0] - values[PADDING:0:-1], 2 * values[-1] - values[-2 : -PADDING - 2 : -1]
        forwards = self._forwards(np.concatenate([before, values, after]))
        return self._forwards(forwards[::-1])[::-1][PADDING:-PADDING].copy()

    def _forwards(self, values: Floats) -> Floats:
        """As if the first value had always been there. A constant does not pass, so it is taken off."""
        blocks = np.zeros((-(-len(values) // (GROUP * BLOCK)), GROUP, BLOCK))
        np.subtract(values, values[0], out=blocks.ravel()[: len(values)])
        # For each pole, what each block inherits: at first, only from the block before it.
        left = np.zeros((2, len(blocks) * GROUP), complex)
        left[:, 1:] = (blocks @ self._leaves).view(complex).reshape(-1, 2)[:-1].T
        # Each round doubles the number of earlier blocks whose remains are counted.
        reach, decay = 1, self._decay
        while np.abs(decay).max() > FORGOTTEN:
            left[:, reach:] += decay * left[:, :-reach]
            reach, decay = 2 * reach, decay * decay
        filtered = blocks @ self._within
        filtered += left.T.copy().view(float).reshape(-1, GROUP, 4) @ self._inherits
        return filtered.ravel()[: len(values)]


def _design(
    band_hz: tuple[float, float], rate_hz: float
) -> tuple[NDArray[np.complex128], NDArray[np.complex128], float]:
    """One pole of each conjugate pair, its residue, and the share of a sample that passes directly."""
    low, high = np.tan(np.pi * np.array(band_hz) / rate_hz)
    # The low-pass prototype's pole is moved to the band, and then sampled by the bilinear transform.
    centre = np.exp(0.75j * np.pi) * (high - low) / 2
    analogue = centre + np.array([1, -1]) * np.sqrt(centre**2 - low * high)
    analogue = np.append(analogue, analogue.conj())
    poles = (1 + analogue) / (1 - analogue)
    gain = (high - low) ** 2 / np.prod(1 - analogue).real
    # Partial fractions of gain * (1 - z⁻²)² / ∏(1 - pole * z⁻¹).
    residues = gain * (1 - poles**-2) ** 2 / np.prod(1 - poles / poles[:, None] + np.eye(4), axis=1)
    return poles[:2], residues[:2], float(gain / np.prod(poles).real)
