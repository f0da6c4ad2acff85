"""Reading what duty logs and trackers hold about a driver."""

from datetime import UTC, datetime, timedelta
from typing import Any

from django.db.models import QuerySet

from fitcheck.server.apps.checks.models import Duty, TrackerPeriod
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.sleepiness.sleeps import Span, merged, within
from fitcheck.sleepiness.times import local
from fitcheck.sleepiness.tracker import Tracker

IN_A_CASE = timedelta(hours=60)  # the rules reach back 48 h, to a night that began before that


def duties_before(driver: Driver, at: datetime) -> tuple[Span, ...]:
    return _spans(Duty.objects.filter(driver=driver.pk), driver, at)


def tracker_before(driver: Driver, at: datetime) -> Tracker | None:
    periods = TrackerPeriod.objects.filter(driver=driver.pk, end__gt=at - IN_A_CASE)
    if driver.tracker_declined_at or not periods.exists():
        return None
    return Tracker(*(_spans(periods.filter(asleep=asleep), driver, at) for asleep in (False, True)))


def _spans(rows: QuerySet[Any], driver: Driver, at: datetime) -> tuple[Span, ...]:
    until, zone = at.astimezone(UTC), driver.depot.zone
    found = rows.filter(end__gt=until - IN_A_CASE, start__lt=until).values_list("start", "end")
    spans = within(merged(Span(*row) for row in found), until - IN_A_CASE, until)
    return tuple(Span(local(span.start, zone), local(span.end, zone)) for span in spans)
