"""What the planned shifts say about a check, a driver or a depot."""

from collections import defaultdict
from datetime import datetime, timedelta
from uuid import UUID

from django.db.models import QuerySet

from fitcheck.server.apps.checks.models import Shift
from fitcheck.server.apps.fleets.models import Driver

LONGEST_SHIFT = timedelta(hours=24)  # it also bounds every index scan
DUE_WITHIN = timedelta(hours=2)
# The forecast keeps the driver awake until the shift ends. Before a later shift they may well sleep first.
FORECAST_WITHIN = timedelta(hours=4)


def _unfinished(at: datetime) -> QuerySet[Shift]:
    return Shift.objects.filter(start__gte=at - LONGEST_SHIFT, end__gt=at)


def next_shifts(driver: Driver, now: datetime) -> QuerySet[Shift]:
    """Soonest first, beginning with any that is under way."""
    return _unfinished(now).filter(driver=driver)


def planned_end(driver: Driver, at: datetime) -> datetime | None:
    """The end of the shift that a pre-shift check at `at` is for: the one whose start is nearest."""
    near = next_shifts(driver, at).filter(start__lte=at + FORECAST_WITHIN)
    shift = min(near, key=lambda shift: abs(shift.start - at), default=None)
    return shift.end if shift else None


def starts_due(drivers: QuerySet[Driver], now: datetime) -> dict[UUID, list[datetime]]:
    """Each driver's starts of shifts that are under way or about to be, soonest first."""
    shifts = _unfinished(now).filter(driver__in=drivers.values("pk"), start__lte=now + DUE_WITHIN)
    starts = defaultdict(list)
    for driver_id, start in shifts.values_list("driver", "start"):
        starts[driver_id].append(start)
    return dict(starts)
