"""A drive from start to end: when it was watched, and what was found."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from fitcheck.charts import Axis, Plot, number_axis, time_axis
from fitcheck.server.apps.drives.models import Drive, Episode

MINUTE_S = 60  # the step of a trace
THRESHOLD = 1.0


@dataclass(frozen=True)
class Span:
    start: datetime
    end: datetime
    seconds: float


@dataclass(frozen=True)
class Timeline:
    strip: Plot
    levels: Plot | None
    learning_s: float
    watched_s: float
    lost: list[Span]
    lost_s: float


def timeline_of(drive: Drive, episodes: Sequence[Episode], *, with_levels: bool) -> Timeline | None:
    """The strip shows no physiology. The levels do."""
    if not drive.duration_s:
        return None
    # Before its first score, the detector was learning the driver.
    judged_from_s = drive.trace[0][0] if drive.trace else drive.duration_s
    judged_from_s = min([judged_from_s, *(episode.start_s for episode in episodes)])
    lost = [Span(drive.time_at(start), drive.time_at(end), end - start) for start, end in drive.no_signal]
    lost_s = sum(span.seconds for span in lost)
    lost_early_s = sum(max(min(end, judged_from_s) - start, 0) for start, end in drive.no_signal)
    learning_s = judged_from_s - lost_early_s

    zero = drive.started_at.timestamp()
    times = time_axis(zero, zero + drive.duration_s, drive.depot.zone, lambda day: date_format(day, "j M"))
    drowsy = [(zero + each.start_s, zero + (each.end_s or drive.duration_s)) for each in episodes]
    strip = Plot(
        times, Axis(0, 1), _("The drive's episodes and its time without signal, as listed below."), 56
    )
    strip.bar((zero, zero + judged_from_s), (0, 0.6), "drive-learning")
    strip.bar((zero + judged_from_s, times.high), (0, 0.6), "drive-watched")
    for span in lost:
        strip.bar((span.start.timestamp(), span.end.timestamp()), (0, 0.3), "drive-lost")
        strip.bar((span.start.timestamp(), span.end.timestamp()), (0.3, 0.6), "drive-blank")
    for start, end in drowsy:
        strip.bar((start, end), (0, 0.6), "tone-unfit")
        strip.mark(start, 0.82, "triangle", "tone-unfit")  # a short one is too thin to see in a long drive
    levels = _levels(drive, times, drowsy) if with_levels else None
    return Timeline(strip, levels, learning_s, max(drive.duration_s - learning_s - lost_s, 0), lost, lost_s)


def _levels(drive: Drive, times: Axis, drowsy: list[tuple[float, float]]) -> Plot:
    scale = number_axis([0, THRESHOLD, *(level for _at_s, level in drive.trace)], _("Detector's level"))
    plot = Plot(times, scale, _("The detector's highest level in each minute. Its threshold is 1."))
    for span in drowsy:
        plot.zone("plot-band tone-unfit", x=span)
    plot.line([(times.low, THRESHOLD), (times.high, THRESHOLD)], "thin tone-unfit")
    plot.line(((times.low + at_s + MINUTE_S / 2, level) for at_s, level in _with_gaps(drive.trace)), "thin")
    return plot


def _with_gaps(trace: list[list[float]]) -> Iterator[tuple[float, float]]:
    """With a gap wherever a minute is missing."""
    last_s = math.inf
    for at_s, level in trace:
        if at_s - last_s > MINUTE_S:
            yield at_s, math.nan
        yield at_s, level
        last_s = at_s
