"""Loading what the forecast of planned shifts needs. Nothing here writes."""

from collections import defaultdict
from datetime import datetime
from functools import lru_cache
from uuid import UUID
from zoneinfo import ZoneInfo

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone

from fitcheck.server.apps.checks.current_model import current_model, stored_model
from fitcheck.server.apps.checks.models import Check, Duty, Shift, Status
from fitcheck.server.apps.checks.schedule import next_shifts
from fitcheck.server.apps.checks.shifts import checked_times
from fitcheck.server.apps.fleets.models import Depot, Driver
from fitcheck.sleepiness import Policy, shipped_model
from fitcheck.sleepiness.shift_forecast import WORK_MATTERS_FOR, ShiftForecast, forecast_shifts
from fitcheck.sleepiness.sleeps import Span


def forecast_depot(depot: Depot, period: Span) -> dict[UUID, tuple[ShiftForecast, ...]]:
    """By driver, for the shifts of the depot's active drivers that start in `period`."""
    return _forecast_drivers(depot, depot.drivers.filter(active=True), period)


def forecast_next(driver: Driver, count: int) -> tuple[ShiftForecast, ...]:
    """For the driver's next shifts, beginning with any that is under way."""
    shifts = list(next_shifts(driver, timezone.now())[:count])
    if not shifts:
        return ()
    period = Span(shifts[0].start, shifts[-1].end)
    found = _forecast_drivers(driver.depot, Driver.objects.filter(pk=driver.pk), period)
    return found.get(driver.pk, ())[:count]


def _forecast_drivers(
    depot: Depot, drivers: QuerySet[Driver], period: Span
) -> dict[UUID, tuple[ShiftForecast, ...]]:
    around = {"driver__in": drivers, "start__lt": period.end}
    since = period.start - WORK_MATTERS_FOR
    shifts = _by_driver(Shift.objects.filter(**around, start__gte=since))
    duties = _by_driver(Duty.objects.filter(**around, end__gt=since))
    habits, rules = _habits(drivers), (depot.zone, depot.fleet.policy, depot.fleet.model_version)
    found = {}
    for key, planned in shifts.items():
        if wanted := tuple(shift for shift in planned if shift.start >= period.start):
            other_work = (*planned[: -len(wanted)], *duties[key])
            found[key] = _forecasts(wanted, other_work, habits.get(key), *rules)
    return found


@lru_cache(maxsize=4096)
def _forecasts(
    shifts: tuple[Span, ...],
    other_work: tuple[Span, ...],
    habit_h: float | None,
    zone: ZoneInfo,
    policy: Policy,
    model_version: str,
) -> tuple[ShiftForecast, ...]:
    """Cached, since each page ranks the whole depot. Every input is in the key, so none is stale."""
    model = stored_model(model_version) if model_version else shipped_model()
    return tuple(forecast_shifts(shifts, other_work, zone, habit_h, policy, model))


def forecast_proposal(
    driver: Driver, start: datetime, end: datetime, replaces: Shift | None = None
) -> tuple[ShiftForecast, float | None]:
    """With the habit that it rests on. It stands in for `replaces`, and for the shifts that it overlaps."""
    proposed = Span(*checked_times(driver, start, end))
    since = proposed.start - WORK_MATTERS_FOR
    shifts = driver.shifts.filter(start__gte=since, end__lte=proposed.start)
    duties = driver.duties.filter(end__gt=since, start__lt=proposed.start)
    work = [Span(row.start, row.end) for row in shifts if row != replaces] + _by_driver(duties)[driver.pk]
    habit_h, fleet = _habits(Driver.objects.filter(pk=driver.pk)).get(driver.pk), driver.fleet
    [forecast] = forecast_shifts(
        [proposed], work, driver.depot.zone, habit_h, fleet.policy, current_model(fleet)
    )
    return forecast, habit_h


def _by_driver(rows: QuerySet[Shift] | QuerySet[Duty]) -> defaultdict[UUID, list[Span]]:
    spans = defaultdict(list)
    for driver_id, start, end in rows.order_by("start").values_list("driver_id", "start", "end"):
        spans[driver_id].append(Span(start, end))
    return spans


def _habits(drivers: QuerySet[Driver]) -> dict[UUID, float | None]:
    """Each driver's usual sleep, as their latest verdict found it."""
    latest = Check.objects.filter(driver=OuterRef("pk"), status=Status.DONE)
    checks = Check.objects.filter(
        pk__in=drivers.annotate(latest=Subquery(latest.values("pk")[:1])).values("latest")
    )
    return dict(checks.order_by().values_list("driver_id", "verdict__context__habit_h"))
