"""The demo's planned shifts, as a dispatch system would send them."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from fitcheck.server.apps.checks.models import Shift
from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.checks.schedule import next_shifts
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.ops.demo.days import SHIFT, START_HOURS
from fitcheck.sleepiness.sleeps import Span
from fitcheck.sleepiness.times import HOUR

DAYS_PLANNED = 7
LEAST_REST = 9 * HOUR
# By driver number, for some who have not checked in, so that each depot's board has drivers due.
STARTS_IN_MIN = {1: 45, 9: -20, 18: 30, 30: -35, 35: 90}
# By driver number and days from now, the starting hour and the length: nights, and a quick return.
Week = dict[int, tuple[float, float]]
NIGHTS: Week = {2: (22, 8.5), 3: (22, 8.5), 4: (22, 8.5)}
LONG_NIGHTS: Week = {2: (4, 8.5), 3: (20, 12), 4: (20, 12)}
QUICK_RETURN: Week = {2: (14.5, 8.5), 3: (5, 12), 4: (2, 10)}
HARD_WEEKS = {3: NIGHTS, 6: NIGHTS, 7: LONG_NIGHTS, 12: LONG_NIGHTS, 15: QUICK_RETURN, 20: QUICK_RETURN}


def plan_shifts(driver: Driver, number: int, now: datetime) -> None:
    """Today's shift and the week's, around those that are still to come."""
    planned = [Span(*row) for row in next_shifts(driver, now).values_list("start", "end")]
    new: list[Span] = []
    for span in (*_today(driver, number, now), *_week(number, now.astimezone(driver.depot.zone))):
        rest = timedelta() if number in HARD_WEEKS else LEAST_REST
        if _apart(span, planned, LEAST_REST) and _apart(span, new, rest):
            new.append(span)
    Shift.objects.bulk_create(
        Shift(fleet_id=driver.fleet_id, driver=driver, start=span.start, end=span.end) for span in new
    )
    readiness.refresh(driver.pk)


def _apart(one: Span, others: list[Span], rest: timedelta) -> bool:
    return all(one.start >= other.end + rest or other.start >= one.end + rest for other in others)


def _today(driver: Driver, number: int, now: datetime) -> Iterator[Span]:
    latest = driver.checks.first()
    if latest and latest.at + SHIFT > now:
        yield Span(latest.at, latest.at + SHIFT)
    elif number in STARTS_IN_MIN:
        start = now + timedelta(minutes=STARTS_IN_MIN[number])
        start = start.replace(minute=start.minute // 5 * 5, second=0, microsecond=0)
        yield Span(start, start + SHIFT)


def _week(number: int, now: datetime) -> Iterator[Span]:
    midnight, hard = now.replace(hour=0, minute=0, second=0, microsecond=0), HARD_WEEKS.get(number, {})
    for days in range(1, DAYS_PLANNED):
        day = midnight + timedelta(days=days)
        if days in hard or (not hard and (day.weekday() + number) % 7 < 5):
            hour, length_h = hard.get(days, (START_HOURS[number % len(START_HOURS)], SHIFT / HOUR))
            start = (day + hour * HOUR).astimezone(UTC)
            yield Span(start, start + length_h * HOUR)
