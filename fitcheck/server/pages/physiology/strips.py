"""The ECG and the PPG of the measured window, one above the other, in strips that join up."""

import math
from dataclasses import dataclass, replace

import numpy as np
from django.utils.translation import gettext as _

from fitcheck.arrays import Floats, Mask
from fitcheck.cardio import Measurements
from fitcheck.charts import Axis, Plot
from fitcheck.recordings.recording import Recording
from fitcheck.server.pages.physiology.elapsed import elapsed, elapsed_axis
from fitcheck.server.pages.physiology.traces import Drawn, drawn

STRIP_S = 10  # physiology.css makes a strip 1000 px wide: close to the 25 mm a second of ECG paper
SLIVER_S = 0.05  # too little to hold a beat, so it gets no strip of its own
ECG_POINTS_HZ, PPG_POINTS_HZ = 135, 50  # over a point a pixel; a pulse has nothing as sharp as an R peak
ECG_HEIGHT_PX, PPG_HEIGHT_PX = 170, 120
ECG_MARK_HEIGHT = 0.96  # in a row above the trace, where a mark cannot hide the complex

Span = tuple[float, float]


@dataclass(frozen=True)
class Lane:
    name: str
    trace: Drawn
    beats_s: Floats
    good: Mask
    height_px: int
    mark_height: float | None = None  # on the trace itself when None


@dataclass(frozen=True)
class Strip:
    start: str
    plots: list[Plot]
    left_out: bool  # whether any interval in it was left out of the measurement


def strips(recording: Recording, measured: Measurements, window_s: Span) -> list[Strip]:
    """Empty for a recording without a waveform."""
    found = (_ecg(recording, measured, window_s), _ppg(recording, measured, window_s))
    if not (lanes := [lane for lane in found if lane]):
        return []
    left_out = _left_out(measured)
    result = []
    for start_s in range(math.floor(window_s[0]), math.ceil(window_s[1] - SLIVER_S), STRIP_S):
        end_s = start_s + STRIP_S
        shaded = [span for span in left_out if span[0] < end_s and span[1] > start_s]
        x = elapsed_axis(start_s, end_s, 1)
        plots = [_plot(lane, x if lane is lanes[-1] else replace(x, ticks=()), shaded) for lane in lanes]
        result.append(Strip(elapsed(start_s), plots, bool(shaded)))
    return result


def _ecg(recording: Recording, measured: Measurements, window_s: Span) -> Lane | None:
    beats = measured.beats
    if not recording.ecg or not beats or not (trace := drawn(recording.ecg, window_s, ECG_POINTS_HZ)):
        return None
    return Lane(_("ECG"), trace, beats.r_s, beats.good, ECG_HEIGHT_PX, ECG_MARK_HEIGHT)


def _ppg(recording: Recording, measured: Measurements, window_s: Span) -> Lane | None:
    wave, pulses = recording.ppg, measured.pulses
    if not wave or not pulses:
        return None
    if upright := pulses.trace:
        # Many sensors record the pulse upside down. The peaks were found on this smoothed, upright copy.
        wave = upright.around(window_s)
    if not (trace := drawn(wave, window_s, PPG_POINTS_HZ)):
        return None
    beats_s = np.where(np.isfinite(pulses.peak_s), pulses.peak_s, pulses.upstroke_s)
    return Lane(_("PPG"), trace, beats_s, pulses.good, PPG_HEIGHT_PX)


def _left_out(measured: Measurements) -> list[Span]:
    """Each run of left-out intervals, if they were timed on a waveform: a device's own may lie beside it."""
    intervals = measured.intervals
    if not intervals or not measured.quality or measured.quality.signal == "rr":
        return []
    spans: list[Span] = []
    for index in np.flatnonzero(~measured.normal):
        end_s = float(intervals.end_s[index])
        continues = intervals.follows[index] and not measured.normal[index - 1]
        spans.append((spans.pop()[0] if continues else end_s - intervals.rr_ms[index] / 1000, end_s))
    return spans


def _plot(lane: Lane, x: Axis, shaded: list[Span]) -> Plot:
    start_s, end_s = max(x.low, lane.trace.time_s[0]), min(x.high, lane.trace.time_s[-1])
    inside = (lane.beats_s >= start_s) & (lane.beats_s < end_s)
    description = _("%(signal)s from %(start)s. Beats: %(beats)d, of which doubtful: %(doubtful)d.") % {
        "signal": lane.name,
        "start": elapsed(x.low),
        "beats": inside.sum(),
        "doubtful": (inside & ~lane.good).sum(),
    }
    plot = Plot(x, Axis(0, 1), description, lane.height_px)
    for span in shaded:
        plot.zone("plot-band tone-caution", x=span)
    for second in range(int(x.low), int(x.high)):
        plot.rule(second, "second")
    plot.line(lane.trace.between(x.low, x.high), "thin signal")
    for beat_s, good in zip(lane.beats_s[inside], lane.good[inside], strict=True):
        height = lane.mark_height or lane.trace.height_at(beat_s)
        plot.mark(beat_s, height, *(("circle", "beat") if good else ("cross", "open tone-unfit")))
    plot.label(x.low, 0, lane.name, anchor="start", down_px=-4)
    return plot
