"""The pulses of a PPG, and the intervals between them."""

from dataclasses import dataclass, field

import numpy as np

from fitcheck.arrays import Floats, Mask
from fitcheck.cardio.batches import BATCH
from fitcheck.cardio.pulse.detect import find_upstrokes
from fitcheck.cardio.pulse.landmarks import find_landmarks
from fitcheck.cardio.pulse.quality import judge
from fitcheck.cardio.pulse.timing import time_beats
from fitcheck.cardio.pulse.trace import Trace, prepare
from fitcheck.recordings.recording import Intervals, Waveform


def _none() -> Floats:
    return np.empty(0)


def _no_flags() -> Mask:
    return np.empty(0, dtype=bool)


@dataclass(frozen=True)
class Pulses:
    """One entry a pulse. Times are on the recording's clock, and NaN where a point is absent."""

    onset_s: Floats = field(default_factory=_none)
    upstroke_s: Floats = field(default_factory=_none)  # the steepest rise; never NaN
    beat_s: Floats = field(default_factory=_none)  # the upstroke, or the foot of a rounded pulse; never NaN
    peak_s: Floats = field(default_factory=_none)
    notch_s: Floats = field(default_factory=_none)
    diastolic_peak_s: Floats = field(default_factory=_none)
    good: Mask = field(default_factory=_no_flags)  # whole, and like its neighbours in shape and size
    jitter_ms: Floats = field(default_factory=_none)  # the likely error of `beat_s`
    follows: Mask = field(default_factory=_no_flags)  # no gap since the pulse before; False for the first
    trace: Trace | None = field(default=None, repr=False)  # None when the wave is flat, brief or coarse
    rate_hz: float | None = None  # the device's

    def within(self, window_s: tuple[float, float]) -> Mask:
        return (self.upstroke_s >= window_s[0]) & (self.upstroke_s <= window_s[1])


def find_pulses(wave: Waveform) -> Pulses:
    """Every pulse of a PPG, either way up. A wave that holds none gives empty arrays, never an error."""
    trace = prepare(wave)
    if trace is None or not len(upstroke := find_upstrokes(trace)):
        return Pulses(trace=trace, rate_hz=wave.rate_hz)
    curve, beat = time_beats(trace, upstroke)
    good, jitter_ms = judge(trace, curve, beat)
    follows = np.append(False, ~trace.gaps.between(upstroke[:-1], upstroke[1:]))
    marks = find_landmarks(trace, upstroke)

    def time_s(position: Floats) -> Floats:
        """A point beyond a gap was never seen. Overwrites the positions: two weeks have over a million."""
        for first in range(0, len(position), BATCH):
            part, rise = position[first : first + BATCH], upstroke[first : first + BATCH]
            unseen = trace.gaps.between(np.fmin(part, rise), np.fmax(part, rise))
            part[:] = trace.time_s(np.where(unseen, np.nan, part))
        return position

    onset_s, peak_s, notch_s, diastolic_peak_s = map(
        time_s, (marks.onset, marks.peak, marks.notch, marks.diastolic_peak)
    )
    upstroke_s = trace.time_s(upstroke)
    return Pulses(
        onset_s=onset_s,
        upstroke_s=upstroke_s,
        beat_s=upstroke_s if beat is upstroke else trace.time_s(beat),
        peak_s=peak_s,
        notch_s=notch_s,
        diastolic_peak_s=diastolic_peak_s,
        good=good,
        jitter_ms=jitter_ms,
        follows=follows,
        trace=trace,
        rate_hz=wave.rate_hz,
    )


def pulse_intervals(pulses: Pulses) -> Intervals:
    """From beat to beat. No interval spans a gap, and one beside a poor pulse is untrusted."""
    seen = pulses.follows[1:]
    return Intervals(
        rr_ms=1000 * np.diff(pulses.beat_s)[seen],
        end_s=pulses.beat_s[1:][seen],
        follows=pulses.follows[:-1][seen],
        trusted=(pulses.good[:-1] & pulses.good[1:])[seen],
        optical=True,
    )
