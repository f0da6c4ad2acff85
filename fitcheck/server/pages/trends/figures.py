"""Trends as the page draws them. A rate from too few checks gets its counts and no bar."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext as _

from fitcheck.charts import Axis, Plot, Tick, number_axis
from fitcheck.server.apps.checks.models import Outcome
from fitcheck.server.apps.checks.rates import Rate, Tally
from fitcheck.server.pages.trends.counting import Trends, Waits

UPRIGHT = Axis(0, 1)
BAR_PX = 14
WAIT_STEPS_MIN = (0, 5, 15, 30, 60, math.inf)


@dataclass(frozen=True)
class Row:
    name: str
    rate: Rate
    bar: Plot | None
    note: str = ""


def hour_rows(trends: Trends) -> list[Row]:
    return _flag_rows((_hour_name(hour), tally) for hour, tally in enumerate(trends.by_hour) if tally.checks)


def weekday_rows(trends: Trends) -> list[Row]:
    return _flag_rows((str(WEEKDAYS[day]), tally) for day, tally in enumerate(trends.by_weekday))


def depot_rows(trends: Trends) -> list[Row]:
    ranked = sorted(trends.by_depot.items(), key=lambda item: _rank(item[1].flags))
    return _flag_rows((depot.name, tally) for depot, tally in ranked)


def tablet_rows(trends: Trends) -> list[Row]:
    scale = _scale(tally.failures for tally in trends.by_tablet.values())
    rows = []
    for tablet, tally in sorted(trends.by_tablet.items(), key=lambda item: _rank(item[1].failures)):
        name, note = (
            (tablet.name, tablet.depot.name) if tablet else (_("No tablet"), _("Phone, upload or API"))
        )
        failures_only = Tally(tally.checks, unmeasured=tally.unmeasured)
        rows.append(Row(name, tally.failures, _bar(name, failures_only, scale), note))
    return rows


def wait_rows(waits: Waits) -> list[Row]:
    counts = [(_wait_name(*span), waits.between(*span), "") for span in pairwise(WAIT_STEPS_MIN)]
    counts.append((_("No decision"), waits.undecided, "tone-neutral"))
    rows = []
    for name, count, kind in counts:
        rate = Rate(count, waits.decided + waits.undecided)
        bar = _track(f"{name}: {count}", Axis(0, 100))
        bar.bar((0, rate.percent), (0, 1), kind)
        rows.append(Row(name, rate, bar if rate.comparable else None))
    return rows


def hour_plot(trends: Trends) -> Plot | None:
    if not any(tally.flags.comparable for tally in trends.by_hour):
        return None
    ticks = tuple(Tick(hour, f"{hour:02}:00", minor=hour % 6 > 0) for hour in range(0, 25, 3))
    percents = [0, *(tally.flags.percent for tally in trends.by_hour if tally.flags.comparable)]
    scale = number_axis(percents, _("Flagged, % of that hour's checks"), least_step=1)
    plot = Plot(Axis(0, 24, ticks), scale, _("Flags by hour of the day. The table below has the numbers."))
    for hour, tally in enumerate(trends.by_hour):
        hint = _describe(_hour_name(hour), tally)
        if tally.flags.comparable:
            for span, kind in _stack(tally):
                plot.bar((hour + 0.1, hour + 0.9), span, kind, hint)
            counts = f"{tally.flags.count}/{tally.checks}" if tally.checks < 1000 else ""  # more do not fit
            plot.label(hour + 0.5, tally.flags.percent, counts, "counts", down_px=-5)
        elif tally.checks:
            plot.mark(hour + 0.5, 0, "circle", "open tone-neutral", hint)
    return plot


def wait_in_words(minutes: int | None) -> str:
    if minutes is None:
        return "\N{EN DASH}"
    if minutes < 60:
        return _("%d min") % minutes if minutes else _("Under 1 min")
    return _("%(hours)d h %(minutes)d min") % {"hours": minutes // 60, "minutes": minutes % 60}


def _rank(rate: Rate) -> tuple[bool, float, int]:
    """Sort key: the interval's lower bound, so that one failure in two checks does not head the list."""
    return not rate.comparable, -round(rate.interval_percent[0], 6), -rate.of


def _flag_rows(named: Iterable[tuple[str, Tally]]) -> list[Row]:
    tallies = list(named)
    scale = _scale(tally.flags for _name, tally in tallies)
    return [Row(name, tally.flags, _bar(name, tally, scale)) for name, tally in tallies]


def _scale(rates: Iterable[Rate]) -> Axis:
    return Axis(0, max((rate.interval_percent[1] for rate in rates if rate.comparable), default=100))


def _bar(name: str, tally: Tally, scale: Axis) -> Plot | None:
    if not tally.flags.comparable:
        return None
    plot = _track(_describe(name, tally), scale)
    for span, kind in _stack(tally):
        plot.bar(span, (0.3, 1), kind, plot.description)
    low, high = tally.flags.interval_percent
    hint = _("95 %% interval: %(low).1f to %(high).1f %%") % {"low": low, "high": high}
    plot.bar((low, high), (0, 0.15), "whisker", hint)
    return plot


def _track(description: str, scale: Axis) -> Plot:
    plot = Plot(scale, UPRIGHT, description, height_px=BAR_PX)
    plot.zone("plot-track")
    return plot


def _parts(tally: Tally) -> list[tuple[Outcome, int]]:
    counts = {
        Outcome.UNFIT: tally.unfit,
        Outcome.CAUTION: tally.caution,
        Outcome.INCONCLUSIVE: tally.unmeasured,
    }
    return [(outcome, count) for outcome, count in counts.items() if count]


def _stack(tally: Tally) -> Iterable[tuple[tuple[float, float], str]]:
    level = 0.0
    for outcome, count in _parts(tally):
        start, level = level, level + Rate(count, tally.checks).percent
        yield (start, level), f"part tone-{outcome}"


def _describe(name: str, tally: Tally) -> str:
    parts = [f"{outcome.label} {count}" for outcome, count in _parts(tally)]
    return ", ".join([_("%(name)s: checks %(checks)d") % {"name": name, "checks": tally.checks}, *parts])


def _hour_name(hour: int) -> str:
    return f"{hour:02}:00\N{EN DASH}{hour:02}:59"


def _wait_name(from_min: float, below_min: float) -> str:
    if math.isinf(below_min):
        return _("%d min or more") % from_min
    if not from_min:
        return _("Under %d min") % below_min
    return _("%(first)d to %(last)d min") % {"first": from_min, "last": below_min - 1}
