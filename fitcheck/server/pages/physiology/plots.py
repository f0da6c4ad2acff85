"""The tachogram, the spectrum and the average pulse. Each is None when it was not measured."""

import math

import numpy as np
from django.utils.translation import gettext as _

from fitcheck.cardio import Measurements
from fitcheck.cardio.hrv import lomb_spectrum
from fitcheck.cardio.hrv.bands import HF_HZ, LF_HZ
from fitcheck.cardio.pulse import average_pulse
from fitcheck.charts import Axis, Plot, Tick, number_axis
from fitcheck.server.pages.physiology.elapsed import elapsed, elapsed_axis

TACHOGRAM_TICK_S = 15
LEAST_STEP_MS = 10  # a steady heart must look steady
LONGEST_SHOWN = 2.5  # times the median: a missed beat fits, and a dropout does not flatten the rest
MOST_CROSSES = 500  # more than two minutes hold at 240 bpm; only a corrupt file is thinned
LABEL_ROOM = 1.15  # above the highest point


def tachogram(measured: Measurements) -> Plot | None:
    intervals, normal = measured.intervals, measured.normal
    if not intervals or not measured.window_s or not len(normal):
        return None
    rr_ms, kept_ms = intervals.rr_ms, intervals.rr_ms[normal]
    counts = {"kept": len(kept_ms), "all": len(rr_ms)}
    description = _("Tachogram. Intervals kept: %(kept)d of %(all)d.") % counts
    if len(kept_ms):
        extremes = {"low": kept_ms.min(), "high": kept_ms.max()}
        description += " " + _("They run from %(low).0f to %(high).0f ms.") % extremes
    shown_ms = np.minimum(rr_ms, LONGEST_SHOWN * np.median(kept_ms if len(kept_ms) else rr_ms))
    plot = Plot(
        elapsed_axis(*measured.window_s, TACHOGRAM_TICK_S, _("Time in the recording")),
        number_axis(shown_ms, _("Time between beats (ms)"), least_step=LEAST_STEP_MS),
        description,
    )
    points = np.column_stack([intervals.end_s, np.where(normal, rr_ms, np.nan)])
    plot.line(np.insert(points, np.flatnonzero(~intervals.follows), np.nan, axis=0).tolist(), "thin")
    for end_s, length_ms in zip(intervals.end_s[normal], kept_ms, strict=True):
        plot.mark(end_s, length_ms, "dot")
    left_out = np.flatnonzero(~normal)
    for index in left_out[:: max(1, math.ceil(len(left_out) / MOST_CROSSES))]:
        end_s = intervals.end_s[index]
        hint = _("%(ms).0f ms at %(time)s, left out") % {"ms": rr_ms[index], "time": elapsed(end_s)}
        plot.mark(end_s, rr_ms[index], "cross", "open tone-unfit", hint)
    return plot


def spectrum(measured: Measurements) -> Plot | None:
    """The same Lomb-Scargle spectrum whose areas are the LF and HF power."""
    hrv, intervals = measured.hrv, measured.intervals
    if not hrv or hrv.lf_ms2 is None or not intervals:
        return None
    if not (found := lomb_spectrum(intervals, measured.normal)):
        return None
    hz, density = found.frequency_hz, found.density_ms2_per_hz / 1000
    powers = {"lf": hrv.lf_ms2, "hf": hrv.hf_ms2, "peak": hz[density.argmax()]}
    plot = Plot(
        number_axis([0, 0.5], _("Frequency (Hz)"), steps=5),
        number_axis([0, LABEL_ROOM * density.max()], _("Power (1,000 ms²/Hz)"), least_step=0.01),
        _("Spectrum. LF power %(lf).0f ms², HF power %(hf).0f ms². Highest at %(peak).2f Hz.") % powers,
    )
    for name, band_hz, kind in ((_("LF"), LF_HZ, "band-lf"), (_("HF"), HF_HZ, "band-hf")):
        plot.zone(f"plot-band {kind}", x=band_hz)
        plot.label(sum(band_hz) / 2, plot.y.high, name, down_px=15)
    plot.line(zip(hz, density, strict=True), "thin signal")
    return plot


def pulse_shape(measured: Measurements) -> Plot | None:
    if not measured.pulse_wave or not measured.pulses or not measured.window_s:
        return None
    if not (pulse := average_pulse(measured.pulses, measured.window_s)):
        return None
    named = (
        (_("Start"), 0.0, "square"),
        (_("First peak"), pulse.peak_ms, "triangle"),
        (_("Notch"), pulse.notch_ms, "diamond"),
        (_("Second peak"), pulse.diastolic_peak_ms, "circle"),
    )
    landmarks = [
        (_("%(name)s at %(ms).0f ms.") % {"name": name, "ms": at_ms}, at_ms, shape)
        for name, at_ms, shape in named
        if at_ms is not None
    ]
    ticks = tuple(Tick(share, f"{share:g}") for share in (0, 0.5, 1))
    plot = Plot(
        number_axis(pulse.time_ms, _("Time from the start of the pulse (ms)"), steps=6),
        Axis(min(0.0, float(pulse.level.min())), LABEL_ROOM, ticks, _("Height")),
        " ".join([_("Average pulse."), *(words for words, _at, _shape in landmarks)]),
    )
    plot.line(zip(pulse.time_ms, pulse.level, strict=True), "signal")
    for words, at_ms, shape in landmarks:
        plot.mark(at_ms, float(np.interp(at_ms, pulse.time_ms, pulse.level)), shape, hint=words)
    return plot
