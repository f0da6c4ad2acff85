"""The ten pulse-wave parameters of Pircher 2023 (Table 2), and the mean pulse for plotting."""

from dataclasses import dataclass

import numpy as np

from fitcheck.arrays import Floats, Indices, Mask
from fitcheck.cardio.intervals.robust import median
from fitcheck.cardio.pulse.clipping import find_clipping
from fitcheck.cardio.pulse.pulses import Pulses
from fitcheck.cardio.pulse.trace import Trace, read

MIN_PULSES = 10
MIN_FOUND_SHARE = 0.6  # a point seen in fewer of the pulses is more likely noise than anatomy
MAX_NOTCH_SPREAD_MS = 60.0  # interquartile; beyond it the search is landing on different bends
SHAPE_RATE_HZ = 40.0  # below this a systolic rise has about five samples, and a notch one
MAX_CLIPPED_SHARE = 0.25  # the tallest pulses clip first, so the rest are no longer a fair sample
MIN_HEIGHT = 0.1  # of the systolic peak: dividing by a lower diastolic peak mostly magnifies noise
PAT_MS = (80.0, 700.0)  # the valve opens no sooner; a monitor's own filters can add 300 ms
MIN_PAIRED_SHARE = 0.7
MAX_PAT_SPREAD_MS = 35.0  # interquartile; breathing moves a true PAT by 10 to 20 ms
PLOT_STEP_MS = 5.0


@dataclass(frozen=True)
class PulseWave:
    """Medians over a window's good pulses. Times run from the onset; `_rel` is a share of the duration.

    The onset is where annotators put it on real, rounded feet. On a drawn foot with a corner that is
    10 to 15 ms before the corner; changes are not affected.
    Heights are taken above the line from a pulse's onset to the next, so a drifting baseline drops out.
    """

    total_pulse_duration_ms: float | None = None
    systolic_time_ms: float | None = None
    systolic_time_rel: float | None = None
    notch_time_ms: float | None = None
    notch_time_rel: float | None = None
    diastolic_time_rel: float | None = None
    diastolic_to_systolic: float | None = None
    notch_to_systolic: float | None = None
    notch_to_diastolic: float | None = None
    pat_ms: float | None = None  # from the R peak to the onset; includes the device's own delay


@dataclass(frozen=True)
class AveragePulse:
    """The mean good pulse from its onset, with a height of 1, and the median times of its landmarks."""

    time_ms: Floats
    level: Floats
    peak_ms: float | None
    notch_ms: float | None
    diastolic_peak_ms: float | None


@dataclass(frozen=True)
class _Whole:
    """The good pulses of a window whose onset and end were both seen."""

    trace: Trace
    index: Indices
    onset_s: Floats
    end_s: Floats
    crest_clipped: Mask
    foot_clipped: Mask

    def height(self, time_s: Floats) -> Floats:
        """Above each pulse's own baseline. The last axis of `time_s` runs over the pulses."""
        first, last, level = (
            read(self.trace.level, self.trace.position(at_s)) for at_s in (self.onset_s, self.end_s, time_s)
        )
        return level - first - (last - first) * (time_s - self.onset_s) / (self.end_s - self.onset_s)


def pulse_wave(pulses: Pulses, window_s: tuple[float, float], r_peaks_s: Floats | None) -> PulseWave | None:
    """None when the window has too few good pulses; a value is None when it cannot be trusted."""
    whole = _whole(pulses, window_s)
    if whole is None:
        return None
    duration_s = whole.end_s - whole.onset_s
    peak_s, notch_s, diastolic_s = _trusted_landmarks(pulses, whole)
    peak, notch, diastolic = whole.height(np.stack([peak_s, notch_s, diastolic_s]))
    onsets_seen = whole.foot_clipped.mean() <= MAX_CLIPPED_SHARE
    return PulseWave(
        total_pulse_duration_ms=_typical(1000 * duration_s),
        systolic_time_ms=_typical(1000 * (peak_s - whole.onset_s)),
        systolic_time_rel=_typical((peak_s - whole.onset_s) / duration_s),
        notch_time_ms=_typical(1000 * (notch_s - whole.onset_s)),
        notch_time_rel=_typical((notch_s - whole.onset_s) / duration_s),
        diastolic_time_rel=_typical((diastolic_s - whole.onset_s) / duration_s),
        diastolic_to_systolic=_typical_ratio(diastolic, peak),
        notch_to_systolic=_typical_ratio(notch, peak),
        notch_to_diastolic=_typical_ratio(notch, np.where(diastolic > MIN_HEIGHT * peak, diastolic, np.nan)),
        pat_ms=_arrival_ms(whole.onset_s, r_peaks_s) if onsets_seen and r_peaks_s is not None else None,
    )


def average_pulse(pulses: Pulses, window_s: tuple[float, float]) -> AveragePulse | None:
    """None when the window has too few good pulses. Its landmarks are those that `pulse_wave` trusts."""
    whole = _whole(pulses, window_s)
    if whole is None:
        return None
    time_ms = np.arange(0, 1000 * median(whole.end_s - whole.onset_s), PLOT_STEP_MS, dtype=float)
    # A short pulse stays at its baseline once it ends, so the next upstroke does not lift the mean.
    level = whole.height(np.minimum(whole.onset_s + time_ms[:, None] / 1000, whole.end_s)).mean(axis=1)
    if level.max() <= 0:
        return None
    peak_ms, notch_ms, diastolic_peak_ms = (
        _typical(1000 * (at_s - whole.onset_s)) for at_s in _trusted_landmarks(pulses, whole)
    )
    return AveragePulse(time_ms, level / level.max(), peak_ms, notch_ms, diastolic_peak_ms)


def _whole(pulses: Pulses, window_s: tuple[float, float]) -> _Whole | None:
    usable = pulses.good & pulses.within(window_s) & np.isfinite(pulses.onset_s)
    index = np.flatnonzero(usable[:-1] & usable[1:] & pulses.follows[1:])
    if pulses.trace is None or len(index) < MIN_PULSES:
        return None
    onset_s, end_s = pulses.onset_s[index], pulses.onset_s[index + 1]
    return _Whole(pulses.trace, index, onset_s, end_s, *find_clipping(pulses.trace, onset_s, end_s))


def _trusted_landmarks(pulses: Pulses, whole: _Whole) -> tuple[Floats, Floats, Floats]:
    """Times of the systolic peak, notch and diastolic peak, NaN where the signal cannot show them."""
    absent = np.full(len(whole.index), np.nan)
    clipped = whole.crest_clipped | whole.foot_clipped
    if (pulses.rate_hz or 0) < SHAPE_RATE_HZ or clipped.mean() > MAX_CLIPPED_SHARE:
        return absent, absent, absent
    peak_s, notch_s, diastolic_s = (
        np.where(clipped, np.nan, at_s[whole.index])
        for at_s in (pulses.peak_s, pulses.notch_s, pulses.diastolic_peak_s)
    )
    if _spread(1000 * (notch_s - whole.onset_s)) > MAX_NOTCH_SPREAD_MS:
        return peak_s, absent, absent
    return peak_s, notch_s, diastolic_s


def _arrival_ms(onset_s: Floats, r_peaks_s: Floats) -> float | None:
    """The delay from the last R peak that can have caused each pulse, if it is steady.

    It is unsteady when the two signals run on different clocks, or the pulses belong to other beats.
    """
    cause = np.searchsorted(r_peaks_s, onset_s - PAT_MS[0] / 1000) - 1
    delay_ms = 1000 * (onset_s[cause >= 0] - r_peaks_s[cause[cause >= 0]])
    delay_ms = delay_ms[delay_ms <= PAT_MS[1]]
    if len(delay_ms) < MIN_PAIRED_SHARE * len(onset_s) or _spread(delay_ms) > MAX_PAT_SPREAD_MS:
        return None
    return median(delay_ms)


def _typical(values: Floats) -> float | None:
    found = values[np.isfinite(values)]
    return median(found) if len(found) >= MIN_FOUND_SHARE * len(values) else None


def _spread(values: Floats) -> float:
    """The interquartile range of the values that are there."""
    found = np.sort(values[np.isfinite(values)])
    return float(found[3 * len(found) // 4] - found[len(found) // 4]) if len(found) else np.inf


def _typical_ratio(height: Floats, reference: Floats) -> float | None:
    """None below zero: a point under the pulse's own baseline shows the sensor's filter, not the artery."""
    ratio = _typical(np.divide(height, reference, out=np.full(len(height), np.nan), where=reference > 0))
    return ratio if ratio is not None and ratio > 0 else None
