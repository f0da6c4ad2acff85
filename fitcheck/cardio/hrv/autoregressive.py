"""The spectrum of Persson et al. (2021): an AR(32) model, fitted by the modified covariance method.

The paper gives no resampling rate; we use the customary 4 Hz and a cubic spline. Neither the spline nor
the fit reaches across a gap or a left-out beat. The spline loses some power as breathing nears half the
heart rate: a tenth at 0.35 Hz and 75 bpm.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fitcheck.arrays import Floats, Mask, row_products
from fitcheck.cardio.hrv.bands import Band

ORDER = 32
RATE_HZ = 4.0
MIN_ROWS = 4 * ORDER  # stretches of ORDER + 1 samples without a break
# White noise, as a share of the variance, that is added for the fit and taken off the result. Without it
# the method finds where sharp peaks lie but not their size: two sines came out wrong by a factor of two.
NOISE_FLOOR = 0.2
SPLINE_SWEEPS = 14  # each at least halves the error
PEAK_GRID = 2048  # points around the unit circle: 0.002 Hz apart


@dataclass(frozen=True)
class ArSpectrum:
    poles: NDArray[np.complex128]
    residues_ms2: NDArray[np.complex128]  # the autocovariance at lag k is the sum of residue * pole**k
    floor_ms2: float  # the white noise that was added for the fit
    shape: Floats  # the density, up to a factor, from 0 Hz to RATE_HZ / 2

    def power_ms2(self, band: Band) -> float:
        """Integrated in closed form, as steady breathing gives a peak narrower than any grid."""
        angles = 2 * np.pi / RATE_HZ * np.array(band)[:, None]
        turn = np.exp(1j * angles)
        below = angles + 1j * (np.log(1 - self.poles * turn) - np.log(1 - self.poles / turn))
        power_ms2 = float(((below[1] - below[0]) @ self.residues_ms2).real) / np.pi
        return max(0.0, power_ms2 - self.floor_ms2 * (band[1] - band[0]) / (RATE_HZ / 2))

    def peak_hz(self, band: Band) -> float:
        """Where in the band the density is highest; at an edge, if it has no peak of its own."""
        step_hz = RATE_HZ / PEAK_GRID
        first, stop = (int(np.ceil(edge_hz / step_hz)) for edge_hz in band)
        return (first + int(self.shape[first:stop].argmax())) * step_hz


def ar_spectrum(nn_ms: Floats, times_s: Floats, joined: Mask) -> ArSpectrum | None:
    """Scaled to the variance of the resampled series. None if too little of it is unbroken, or it is flat."""
    samples_ms, inside = _resample(nn_ms, times_s, joined)
    if inside.sum() < MIN_ROWS + ORDER:
        return None
    samples_ms -= samples_ms[inside].mean()
    variance_ms2 = np.mean(samples_ms[inside] ** 2)
    whole = np.convolve(~inside, np.ones(ORDER + 1), "valid") == 0
    rows = sliding_window_view(samples_ms, ORDER + 1)[whole]
    if len(rows) < MIN_ROWS or variance_ms2 < 1e-9:
        return None

    floor_ms2 = NOISE_FLOOR * float(variance_ms2)
    forward = row_products(rows.T, rows.T) / len(rows)
    covariance = forward + forward[::-1, ::-1] + 2 * floor_ms2 * np.eye(ORDER + 1)
    polynomial = np.append(1.0, np.linalg.solve(covariance[1:, 1:], -covariance[1:, 0]))
    poles = np.roots(polynomial).astype(np.complex128)
    if len(poles) < ORDER or not poles.all():
        return None
    # The method does not promise a stable model; a pole's mirror image gives the same shape of spectrum.
    outside = np.abs(poles) > 1
    poles[outside] = 1 / poles[outside].conj()

    others = 1 - poles / poles[:, None] + np.eye(ORDER)
    residues = 1 / np.prod(others * (1 - poles * poles[:, None]), axis=1)
    shape = np.abs(np.fft.rfft(polynomial, PEAK_GRID)) ** -2
    return ArSpectrum(poles, residues * (variance_ms2 + floor_ms2) / residues.sum().real, floor_ms2, shape)


def _resample(nn_ms: Floats, times_s: Floats, joined: Mask) -> tuple[Floats, Mask]:
    """A natural cubic spline through each unbroken run, and which of its samples lie within a run."""
    widths_s = np.diff(times_s)
    joined = joined & (widths_s > 0)
    widths_s = np.where(joined, widths_s, 1.0)
    slopes = np.diff(nn_ms) / widths_s

    # Jacobi sweeps solve the spline's tridiagonal system without the cost of importing SciPy. The second
    # derivative is held at zero where a run ends, which also keeps the runs apart.
    weight = (joined[:-1] & joined[1:]) / (2 * (widths_s[:-1] + widths_s[1:]))
    target, left, right = 6 * np.diff(slopes) * weight, widths_s[:-1] * weight, widths_s[1:] * weight
    bends = np.zeros(len(nn_ms))
    for _ in range(SPLINE_SWEEPS):
        bends[1:-1] = target - left * bends[:-2] - right * bends[2:]

    grid_s = np.arange(times_s[0], times_s[-1], 1 / RATE_HZ)
    at = np.clip(np.searchsorted(times_s, grid_s, side="right") - 1, 0, len(joined) - 1)
    since_s, width_s = grid_s - times_s[at], widths_s[at]
    sag = bends[at] * (2 * width_s - since_s) + bends[at + 1] * (width_s + since_s)
    return nn_ms[at] + since_s * (slopes[at] - (width_s - since_s) * sag / (6 * width_s)), joined[at]
