"""The demo's planned shifts, as a dispatch system would send them."""

from datetime import datetime, timedelta

from fitcheck.server.apps.checks.schedule import next_shifts
from fitcheck.server.apps.checks.shifts import plan_shift
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.ops.demo.days import SHIFT

DAYS_PLANNED = 4
# By driver number, for some who have not checked in, so that each depot's board has drivers due.
STARTS_IN_MIN = {1: 45, 9: -20, 18: 30, 30: -35, 35: 90}


def plan_shifts(driver: Driver, number: int, now: datetime) -> None:
    """Today's shift and the next few, unless some are still to come."""
    if next_shifts(driver, now).exists():
        return
    latest = driver.checks.first()
    if latest and latest.at + SHIFT > now:
        start = latest.at
    elif number in STARTS_IN_MIN:
        start = now + timedelta(minutes=STARTS_IN_MIN[number])
        start = start.replace(minute=start.minute // 5 * 5, second=0, microsecond=0)
    else:
        return
    for day in range(DAYS_PLANNED):
        begins = start.astimezone(driver.depot.zone) + timedelta(days=day)
        plan_shift(driver, begins, begins + SHIFT)
