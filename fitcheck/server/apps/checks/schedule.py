"""What the planned shifts say about a check or a driver."""

from datetime import datetime, timedelta

from django.db.models import QuerySet

from fitcheck.server.apps.checks.models import Shift
from fitcheck.server.apps.checks.readiness import facts
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.jobs import sql

LONGEST_SHIFT = timedelta(hours=24)  # it also bounds every index scan


def next_shifts(driver: Driver, now: datetime) -> QuerySet[Shift]:
    """Soonest first, beginning with any that is under way."""
    return Shift.objects.filter(driver=driver, start__gte=now - LONGEST_SHIFT, end__gt=now)


def planned_end(driver: Driver, at: datetime) -> datetime | None:
    """The end of the shift that a pre-shift check at `at` is for."""
    statement = """SELECT start, "end" FROM checks_shift
        WHERE driver_id = %(driver)s AND start BETWEEN %(first)s AND %(last)s ORDER BY start, created_at"""
    near = sql.rows(statement, driver=driver.pk, first=at - LONGEST_SHIFT, last=at + facts.FORECAST_WITHIN)
    return facts.planned_end(map(facts.PlannedShift._make, near), at)
