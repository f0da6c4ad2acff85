"""The Lomb-Scargle spectrum: a sine fitted at each frequency to the real beat times, so gaps stay gaps."""

from dataclasses import dataclass

import numpy as np

from fitcheck.arrays import Floats, Mask, row_products
from fitcheck.cardio.hrv.bands import Band
from fitcheck.cardio.intervals.series import span_s
from fitcheck.recordings.recording import Intervals

STEP_HZ = 1 / 1024  # the grid of the PhysioNet Cardiovascular Signal Toolbox (Vest et al. 2018)
BLOCK = 16  # frequencies are laid out as 32 blocks of 16, up to 0.5 Hz
BLOCKS = 32
LONGEST_S = 600.0  # a longer window has peaks too narrow for the grid, and is not one state of the body
MIN_INTERVALS = 8


@dataclass(frozen=True)
class Spectrum:
    """One-sided density: a sine of amplitude A ms has an area of A²/2 ms²."""

    frequency_hz: Floats
    density_ms2_per_hz: Floats

    def power_ms2(self, band: Band) -> float:
        inside = (self.frequency_hz >= band[0]) & (self.frequency_hz < band[1])
        return float(self.density_ms2_per_hz[inside].sum()) * STEP_HZ


def lomb_spectrum(intervals: Intervals, normal: Mask) -> Spectrum | None:
    """Of the normal intervals less their mean, with no taper or detrending; None past ten minutes.

    It ends at 0.5 Hz or at half the heart rate, above which the same power would be counted again.
    """
    nn_ms, times_s = intervals.rr_ms[normal], intervals.end_s[normal]
    count = len(nn_ms)
    if count < MIN_INTERVALS or span_s(intervals, normal) > LONGEST_S:
        return None
    mean_ms = nn_ms.mean()

    # exp(iwt) is the product of a coarse and a fine factor, so each sum over beats is one matrix product.
    turn = np.exp(2j * np.pi * STEP_HZ * (times_s - times_s[0]))
    fine = np.vander(turn, BLOCK + 1, increasing=True).T[1:]
    coarse = np.vander(fine[-1], BLOCKS, increasing=True).T
    signal = row_products(coarse * (nn_ms - mean_ms), fine).ravel()
    window = row_products(coarse * coarse, fine * fine).ravel()

    # Lomb's time shift, which makes the sine and the cosine orthogonal on these beat times.
    signal *= np.exp(-0.5j * np.angle(window))
    overlap = np.minimum(np.abs(window), count * (1 - 1e-9))
    power = signal.real**2 / (count + overlap) + signal.imag**2 / (count - overlap)

    frequency_hz = STEP_HZ * np.arange(1, BLOCK * BLOCKS + 1)
    resolved = frequency_hz < 500 / mean_ms
    return Spectrum(frequency_hz[resolved], 2 * mean_ms / 1000 * power[resolved])
