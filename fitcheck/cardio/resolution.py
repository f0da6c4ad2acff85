"""Leave out the measures that the device's clock is too coarse to support."""

from dataclasses import fields, replace

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.cardio.hrv import Hrv
from fitcheck.recordings.recording import Waveform

FINE_TICK_MS = 9.0  # 1/128 s, the coarsest clock of chest straps, passes
ROUNDING_MS = 1.2  # ticks that were written as whole milliseconds
MAX_ERROR_MS, MAX_ERROR_SHARE = 3.0, 0.1  # ours: a measure inflated by more than both is left out
# Rounding a beat's time has a variance of tick² / 12. An interval has two beats; a difference weighs three
# by 1, -2 and 1.
SDNN_NOISE, RMSSD_NOISE = 2 / 12, 6 / 12
SLOWEST_HELD_HZ = 4.0  # faster than any heart, whose beats also part stretches of equal values
MEANS = ("mean_hr_bpm", "mean_nn_ms")
# Rounding is fast noise, so these outlast the beat-to-beat measures.
SLOW = (
    *("sdnn_ms", "nn_variance_ms2", "sd2_ms", "total_power_ms2", "vlf_ms2", "lf_ms2", "vigilance_ms2"),
    *("ar_total_power_ms2", "ar_vlf_ms2", "ar_lf_ms2", "ar_lf_peak_hz"),
)


def interval_tick_ms(nn_ms: Floats) -> float | None:
    """The coarse step that the intervals move by, if they have one."""
    changes_ms = np.abs(np.diff(nn_ms))
    moves_ms = changes_ms[changes_ms > ROUNDING_MS]
    if not len(moves_ms):
        return None
    smallest_ms = np.sort(moves_ms)[len(moves_ms) // 10]
    tick_ms = float(moves_ms[np.abs(moves_ms - smallest_ms) <= ROUNDING_MS].mean())
    if tick_ms < FINE_TICK_MS:
        return None
    on_tick = np.abs(moves_ms - tick_ms * np.rint(moves_ms / tick_ms)) <= ROUNDING_MS
    return tick_ms if on_tick.mean() > 0.85 else None


def held_rate_hz(wave: Waveform, window_s: tuple[float, float]) -> float | None:
    """The rate of new values, if the logger wrote each several times while it waited for the next."""
    first, stop = (max(0, round((edge_s - wave.start_s) * wave.rate_hz)) for edge_s in window_s)
    samples = wave.samples[first:stop]
    moved = samples[1:] != samples[:-1]
    starts_moving = moved[1:] & ~moved[:-1]
    count = np.count_nonzero(starts_moving) - 1
    # A held value changes in one step, or two once interpolated. A clipped pulse moves in long runs.
    is_stepped = np.count_nonzero(moved & np.isfinite(samples[1:])) < 2.2 * count
    if not is_stepped or count < SLOWEST_HELD_HZ * (window_s[1] - window_s[0]):
        return None
    spacings = np.diff(np.flatnonzero(starts_moving))
    # A weak signal in whole counts repeats values too, but not at a fixed pace.
    usual = np.median(spacings)
    regular = max(
        (np.abs(spacings - usual - side) <= max(0.5, 0.15 * usual) for side in (-0.5, 0.0, 0.5)), key=np.sum
    )
    if spacings[regular].sum() < 0.6 * np.isfinite(samples).sum():
        return None
    return wave.rate_hz / float(spacings[regular].mean())


def supported(hrv: Hrv, tick_ms: float) -> tuple[Hrv, str | None]:
    """The measures that beats timed to `tick_ms` support, and the name of those left out, if any."""
    if not _is_inflated(hrv.rmssd_ms, RMSSD_NOISE * tick_ms**2):
        return hrv, None
    kept: tuple[str, ...] = MEANS
    left_out = "RMSSD and the other measures of variability"
    if not _is_inflated(hrv.sdnn_ms, SDNN_NOISE * tick_ms**2):
        kept, left_out = MEANS + SLOW, "RMSSD and the other beat-to-beat measures"
    return replace(hrv, **{field.name: None for field in fields(hrv) if field.name not in kept}), left_out


def _is_inflated(measured_ms: float | None, noise_ms2: float) -> bool:
    if measured_ms is None:
        return False
    true_ms = max(0.0, measured_ms**2 - noise_ms2) ** 0.5
    return bool(measured_ms - true_ms > max(MAX_ERROR_MS, MAX_ERROR_SHARE * true_ms))
