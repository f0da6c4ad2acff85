"""What the planned shifts say about a check or a driver."""

from datetime import datetime, timedelta

from django.db.models import QuerySet

from fitcheck.server.apps.checks.models import Shift
from fitcheck.server.apps.checks.readiness import facts
from fitcheck.server.apps.fleets.models import Driver

LONGEST_SHIFT = timedelta(hours=24)  # it also bounds every index scan


def next_shifts(driver: Driver, now: datetime) -> QuerySet[Shift]:
    """Soonest first, beginning with any that is under way."""
    return Shift.objects.filter(driver=driver, start__gte=now - LONGEST_SHIFT, end__gt=now)


def planned_end(driver: Driver, at: datetime) -> datetime | None:
    """The end of the shift that a pre-shift check at `at` is for."""
    near = next_shifts(driver, at).filter(start__lte=at + facts.FORECAST_WITHIN).values_list("start", "end")
    return facts.planned_end(map(facts.PlannedShift._make, near), at)
