"""A driver's sleep and duties, one row a day."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from fitcheck.charts import Axis, Plot, Tick
from fitcheck.server.apps.checks.models import Status
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.sleepiness import Case
from fitcheck.sleepiness.last_night import last_night_since
from fitcheck.sleepiness.sleeps import Span, merged, within, without
from fitcheck.sleepiness.times import clock_hour

DAYS, ROW_PX = 21, 18
DAY = timedelta(days=1)
# Each layer's classes, and its top and foot within a row. They differ in height as well as in colour.
LAYERS = (("", 0.12, 0.88), ("uncounted tone-caution", 0.12, 0.88), ("tone-neutral", 0.36, 0.64))


@dataclass(frozen=True)
class Actogram:
    plot: Plot
    legend: list[tuple[str, str]]  # classes and name
    rows: list[tuple[date, list[str]]]  # the same in words, newest first


def actogram(driver: Driver) -> Actogram | None:
    """None if there is nothing to draw."""
    zone = driver.depot.zone
    today = timezone.localdate(timezone=zone)
    days = [today - ago * DAY for ago in range(DAYS - 1, -1, -1)]
    since = _midnight(days[0], zone)
    duties = merged(Span(*row) for row in driver.duties.filter(end__gt=since).values_list("start", "end"))
    checks = driver.checks.filter(at__gt=since, status=Status.DONE).order_by("at")
    counted, reported = _sleeps(
        Case.restore(inputs, None) for inputs in checks.values_list("inputs", flat=True)
    )
    counted = without(counted, duties)  # a log may have come after the check
    layers = counted, without(reported, counted), duties
    if not any(layers):
        return None
    names = _("Sleep"), _("Reported, but not counted"), _("Duty")
    plot, rows = _frame(days), []
    for place, day in enumerate(days):
        texts = []
        for spans, name, (kind, top, foot) in zip(layers, names, LAYERS, strict=True):
            pieces = list(_on_day(spans, day, zone))
            for hours, text in pieces:
                plot.bar(hours, (DAYS - place - foot, DAYS - place - top), kind, f"{name}: {text}")
            texts.append(", ".join(text for _hours, text in pieces))
        if any(texts):
            rows.append((day, texts))
    return Actogram(plot, [(layer[0], name) for layer, name in zip(LAYERS, names, strict=True)], rows[::-1])


def _sleeps(cases: Iterable[Case]) -> tuple[tuple[Span, ...], tuple[Span, ...]]:
    """What was counted, and what was reported. A later check corrects an earlier one.

    Of a tracker, only the night before a check shows: a driver's days off are not the manager's business.
    """
    counted: tuple[Span, ...] = ()
    reported: tuple[Span, ...] = ()
    for case in cases:
        since = min([last_night_since(case.at, case.kind), *(sleep.start for sleep in case.sleeps)])
        standing = [sleep for sleep in case.corrected.sleeps if sleep.end > max(since, sleep.start)]
        if known := [*standing, *case.sleeps]:
            covered = [Span(min(known).start, case.at)]
            counted = merged([*without(counted, covered), *standing])
            reported = merged([*without(reported, covered), *case.sleeps])
    return counted, reported


def _frame(days: Sequence[date]) -> Plot:
    hours = tuple(Tick(hour, f"{hour:02}", minor=hour % 6 > 0) for hour in range(0, 25, 3))
    labels = tuple(Tick(DAYS - place - 0.5, date_format(day, "D j")) for place, day in enumerate(days))
    description = (
        _("Sleep and duties by hour of the day, over %d days. A table with the times follows.") % DAYS
    )
    plot = Plot(Axis(0, 24, hours, _("Hour of the day")), Axis(0, DAYS, labels), description, DAYS * ROW_PX)
    for place, day in enumerate(days):
        if day.isoweekday() > 5:
            plot.zone("plot-track", y=(DAYS - place - 1, DAYS - place))
    return plot


def _on_day(spans: Sequence[Span], day: date, zone: tzinfo) -> Iterator[tuple[tuple[float, float], str]]:
    """Each piece by the wall clock, as hours and as text."""
    midnight = _midnight(day + DAY, zone)
    for span in within(spans, _midnight(day, zone), midnight):
        start, end = span.start.astimezone(zone), span.end.astimezone(zone)
        end_h, until = (24.0, "24:00") if span.end == midnight else (clock_hour(end), f"{end:%H:%M}")
        yield (clock_hour(start), end_h), f"{start:%H:%M}\N{EN DASH}{until}"


def _midnight(day: date, zone: tzinfo) -> datetime:
    return datetime.combine(day, time.min, zone).astimezone(UTC)
