"""A depot's forecast as a table of drivers by days."""

from collections import Counter
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from uuid import UUID

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.checks.forecasts import forecast_depot
from fitcheck.server.apps.fleets.models import Depot
from fitcheck.server.pages.periods import PeriodForm, day_field
from fitcheck.sleepiness.shift_forecast import ShiftForecast
from fitcheck.sleepiness.sleeps import Span
from fitcheck.text import searchable

DAYS = 7


class WeekForm(PeriodForm):
    start = day_field(_("From"), required=False)
    q = forms.CharField(label=_("Name or staff number"), required=False, max_length=200)


@dataclass(frozen=True)
class DayTotal:
    date: date
    risks: Counter[str]


@dataclass(frozen=True)
class Row:
    driver_id: UUID
    name: str
    staff_number: str
    peak: float
    cells: list[tuple[date, list[ShiftForecast]]]


@dataclass(frozen=True)
class Week:
    days: list[DayTotal]  # these ignore the search, as the board's counts do
    rows: list[Row]  # the hardest first


def load_week(depot: Depot, first_day: date | None, search: str) -> Week:
    """Seven days from `first_day`, or from today. A shift belongs to the day on which it starts."""
    zone = depot.zone
    first_day = first_day or timezone.localdate(timezone=zone)
    *days, after = (first_day + timedelta(days=offset) for offset in range(DAYS + 1))
    period = Span(*(datetime.combine(day, time.min, zone).astimezone(UTC) for day in (first_day, after)))
    forecasts, words = forecast_depot(depot, period), searchable(search).split()
    totals, rows = {day: DayTotal(day, Counter()) for day in days}, []
    for key, name, number in depot.drivers.values_list("pk", "name", "external_id"):
        cells: dict[date, list[ShiftForecast]] = {day: [] for day in days}
        for forecast in forecasts.get(key, ()):
            day = forecast.start.astimezone(zone).date()
            cells[day].append(forecast)
            totals[day].risks[forecast.risk] += 1
        if key in forecasts and all(word in searchable(f"{name} {number}") for word in words):
            peak = max(forecast.peak_kss for forecast in forecasts[key])
            rows.append(Row(key, name, number, peak, list(cells.items())))
    rows.sort(key=lambda row: (-row.peak, row.name, row.staff_number))
    return Week(list(totals.values()), rows)
