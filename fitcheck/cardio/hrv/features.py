"""The HRV features of Pircher et al. (2023), Lu et al. (2022), Persson et al. (2021) and Murata."""

from dataclasses import dataclass

import numpy as np

from fitcheck.arrays import Floats, Mask
from fitcheck.cardio.hrv.autoregressive import ArSpectrum, ar_spectrum
from fitcheck.cardio.hrv.bands import HF_HZ, LF_HZ, VIGILANCE_HZ, VLF_HZ
from fitcheck.cardio.hrv.lomb import LONGEST_S, Spectrum, lomb_spectrum
from fitcheck.cardio.hrv.patterns import puck, rrv3_ms2, sample_entropy
from fitcheck.cardio.intervals.gate import MIN_CLEAN_S, MIN_STEPS
from fitcheck.cardio.intervals.series import chosen, span_s
from fitcheck.recordings.recording import Intervals

# The clean time that each group of measures needs. Heart rate and RMSSD need only MIN_CLEAN_S.
SPREAD_S = 45.0  # a minute with a few beats left out
SPECTRUM_S = 80.0  # two minutes with a third lost: still three of LF's slowest cycles
VLF_S = 240.0  # five minutes with a fifth left out

NN50_MS = 50.0 + 1e-6  # a step of exactly 50 ms does not count, whatever floating point makes of it
NO_POWER_MS2 = 1e-9

Values = dict[str, float | None]


@dataclass(frozen=True)
class Hrv:
    """None where the window is too short for the measure, or the measure is undefined."""

    mean_hr_bpm: float | None = None  # 60000 / mean_nn_ms
    mean_nn_ms: float | None = None
    sdnn_ms: float | None = None
    rmssd_ms: float | None = None
    pnn50_pct: float | None = None

    # By Lomb-Scargle. Total power runs from 0.003 to 0.4 Hz; the norms are shares of LF + HF, from 0 to 1.
    total_power_ms2: float | None = None
    vlf_ms2: float | None = None
    lf_ms2: float | None = None
    hf_ms2: float | None = None
    lf_norm: float | None = None
    hf_norm: float | None = None
    lf_hf: float | None = None

    nn_variance_ms2: float | None = None
    nn_iqr_ms: float | None = None
    nn50: float | None = None  # a count, so it grows with the window
    sd1_ms: float | None = None
    sd2_ms: float | None = None
    sd1_sd2: float | None = None
    rrv3_ms2: float | None = None

    # By the AR(32) model.
    ar_total_power_ms2: float | None = None
    ar_vlf_ms2: float | None = None
    ar_lf_ms2: float | None = None
    ar_hf_ms2: float | None = None
    ar_lf_norm: float | None = None
    ar_hf_norm: float | None = None
    ar_lf_hf: float | None = None
    ar_lf_peak_hz: float | None = None
    ar_hf_peak_hz: float | None = None

    sample_entropy: float | None = None
    puck_slope: float | None = None
    puck_ssd1_ms: float | None = None
    puck_ssd2_ms: float | None = None

    vigilance_ms2: float | None = None  # power at 0.02-0.08 Hz, by Lomb-Scargle


def compute_hrv(intervals: Intervals, normal: Mask) -> Hrv:
    """Measure the normal intervals of one window, taking differences only between those that share a beat.

    Spectra and entropy describe a steady state, and are None for a window of more than ten minutes.
    """
    nn_ms, joined = chosen(intervals, normal)
    clean_s = nn_ms.sum() / 1000
    if clean_s < MIN_CLEAN_S:
        return Hrv()

    mean_ms = float(nn_ms.mean())
    values: Values = {"mean_nn_ms": mean_ms, "mean_hr_bpm": 60_000 / mean_ms}
    steps_ms = np.diff(nn_ms)[joined]
    if len(steps_ms) < MIN_STEPS:
        return Hrv(**values)

    values["rmssd_ms"] = float(np.sqrt(np.mean(steps_ms**2)))
    if clean_s >= SPREAD_S:
        values |= _spread(nn_ms, steps_ms)
        values["rrv3_ms2"] = rrv3_ms2(nn_ms, joined)
    if clean_s >= SPECTRUM_S and span_s(intervals, normal) <= LONGEST_S:
        values["sample_entropy"] = sample_entropy(nn_ms, joined)
        if spectrum := lomb_spectrum(intervals, normal):
            values |= _powers(spectrum, clean_s) | {"vigilance_ms2": spectrum.power_ms2(VIGILANCE_HZ)}
        if model := ar_spectrum(nn_ms, intervals.end_s[normal], joined):
            values |= {f"ar_{name}": value for name, value in _powers(model, clean_s).items()}
            values |= {"ar_lf_peak_hz": model.peak_hz(LF_HZ), "ar_hf_peak_hz": model.peak_hz(HF_HZ)}
        if pull := puck(nn_ms, joined):
            values |= {"puck_slope": pull.slope, "puck_ssd1_ms": pull.ssd1_ms, "puck_ssd2_ms": pull.ssd2_ms}
    return Hrv(**values)


def _spread(nn_ms: Floats, steps_ms: Floats) -> Values:
    """Variances divide by n - 1. SD1 and SD2 follow from them (Brennan et al. 2001)."""
    variance_ms2 = float(nn_ms.var(ddof=1))
    sd1_ms = float(np.sqrt(steps_ms.var(ddof=1) / 2))
    sd2_ms = float(np.sqrt(max(0.0, 2 * variance_ms2 - sd1_ms**2)))
    nn50 = float(np.count_nonzero(np.abs(steps_ms) > NN50_MS))
    # Quartiles by Hazen's rule, as in MATLAB, which Lu et al. used.
    count = len(nn_ms)
    lower_ms, upper_ms = np.interp([count / 4 - 0.5, 3 * count / 4 - 0.5], np.arange(count), np.sort(nn_ms))
    return {
        "sdnn_ms": variance_ms2**0.5,
        "nn_variance_ms2": variance_ms2,
        "nn_iqr_ms": float(upper_ms - lower_ms),
        "nn50": nn50,
        "pnn50_pct": 100 * nn50 / len(steps_ms),
        "sd1_ms": sd1_ms,
        "sd2_ms": sd2_ms,
        "sd1_sd2": sd1_ms / sd2_ms if sd2_ms**2 > NO_POWER_MS2 else None,
    }


def _powers(spectrum: Spectrum | ArSpectrum, clean_s: float) -> Values:
    vlf_ms2, lf_ms2, hf_ms2 = (spectrum.power_ms2(band) for band in (VLF_HZ, LF_HZ, HF_HZ))
    values: Values = {"total_power_ms2": vlf_ms2 + lf_ms2 + hf_ms2, "lf_ms2": lf_ms2, "hf_ms2": hf_ms2}
    if clean_s >= VLF_S:
        values["vlf_ms2"] = vlf_ms2
    if hf_ms2 > NO_POWER_MS2:
        both_ms2 = lf_ms2 + hf_ms2
        values |= {"lf_norm": lf_ms2 / both_ms2, "hf_norm": hf_ms2 / both_ms2, "lf_hf": lf_ms2 / hf_ms2}
    return values
