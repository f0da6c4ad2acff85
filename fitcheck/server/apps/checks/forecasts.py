"""Loading what the forecast of planned shifts needs. Nothing here writes."""

from collections import defaultdict
from datetime import datetime
from functools import cache
from uuid import UUID

from django.db.models import OuterRef, QuerySet, Subquery

from fitcheck.server.apps.checks.current_model import current_model
from fitcheck.server.apps.checks.models import Check, Duty, Shift, Status
from fitcheck.server.apps.checks.shifts import checked_times
from fitcheck.server.apps.fleets.models import Depot, Driver
from fitcheck.sleepiness.shift_forecast import WORK_MATTERS_FOR, ShiftForecast, forecast_shifts
from fitcheck.sleepiness.sleeps import Span


def forecast_depot(depot: Depot, period: Span) -> dict[UUID, list[ShiftForecast]]:
    """By driver, for the shifts of the depot's active drivers that start in `period`."""
    drivers = depot.drivers.filter(active=True)
    around = {"driver__in": drivers, "start__lt": period.end}
    since = period.start - WORK_MATTERS_FOR
    shifts = _by_driver(Shift.objects.filter(**around, start__gte=since))
    duties = _by_driver(Duty.objects.filter(**around, end__gt=since))
    habits, policy, model = _habits(drivers), depot.fleet.policy, current_model(depot.fleet)

    @cache  # drivers on the same line of a rota share one answer
    def forecast(
        planned: tuple[Span, ...], worked: tuple[Span, ...], habit_h: float | None
    ) -> list[ShiftForecast]:
        wanted = [shift for shift in planned if shift.start >= period.start]
        earlier = [shift for shift in planned if shift.start < period.start]
        return forecast_shifts(wanted, [*earlier, *worked], depot.zone, habit_h, policy, model)

    found = {key: forecast(tuple(own), tuple(duties[key]), habits.get(key)) for key, own in shifts.items()}
    return {key: forecasts for key, forecasts in found.items() if forecasts}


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
