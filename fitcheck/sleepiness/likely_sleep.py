"""When a driver is likely to sleep around their work. The constants are our assumptions, and not fitted."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache

from fitcheck.sleepiness.diary import USUAL_NIGHT_H
from fitcheck.sleepiness.last_night import MAIN_SLEEP_H
from fitcheck.sleepiness.rested import RISING_HOUR
from fitcheck.sleepiness.sleeps import Sleep, Span, merged, without
from fitcheck.sleepiness.three_process import ENOUGH_SLEEP_H
from fitcheck.sleepiness.times import HOUR

DAY = timedelta(days=1)
WORK_TO_BED = HOUR  # and as long from waking to work
# However early the start, few can fall asleep before the first of these. Nobody lies in beyond the last.
EARLIEST_BEDTIME, USUAL_WAKING, LATEST_LIE_IN = time(21), time(RISING_HOUR), time(9)
LONGEST_DAY_SLEEP = 6 * HOUR  # the body clock cuts it short
SHORTEST_NAP = HOUR / 2
ENOUGH_SLEEP = ENOUGH_SLEEP_H * HOUR


def likely_sleeps(work: Sequence[Span], period: Span, zone: tzinfo, habit_h: float | None) -> list[Sleep]:
    """In order, for each night that touches `period`. `habit_h` is the driver's usual sleep, if known."""
    need = max(min(habit_h or USUAL_NIGHT_H, USUAL_NIGHT_H), MAIN_SLEEP_H) * HOUR
    busy = merged(Span(span.start - WORK_TO_BED, span.end + WORK_TO_BED) for span in work)
    first, last = period.start.astimezone(zone).date() - DAY, period.end.astimezone(zone).date()
    evenings = (first + days * DAY for days in range((last - first).days + 1))
    return [sleep for evening in evenings for sleep in _sleeps_after(evening, busy, need, zone)]


def _sleeps_after(evening: date, busy: Sequence[Span], need: timedelta, zone: tzinfo) -> Iterator[Sleep]:
    """The night as far as work allows. If that is too little, the rest follows in the next time off."""
    day, waking, lie_in = _landmarks(evening, zone)
    left = need
    for free in without([day], busy):
        start = max(free.start, min(waking, free.end) - left)
        end = min(start + left, free.end, max(start + LONGEST_DAY_SLEEP, lie_in))
        if end - start >= SHORTEST_NAP:
            yield Sleep(start, end)
            left -= end - start
            if not left or need - left >= ENOUGH_SLEEP:
                return


@lru_cache(maxsize=1024)
def _landmarks(evening: date, zone: tzinfo) -> tuple[Span, datetime, datetime]:
    """The day from one earliest bedtime to the next, its usual waking and its latest lie-in, in UTC."""

    def at(day: date, clock: time) -> datetime:
        return datetime.combine(day, clock, zone).astimezone(UTC)

    day = Span(at(evening, EARLIEST_BEDTIME), at(evening + DAY, EARLIEST_BEDTIME))
    return day, at(evening + DAY, USUAL_WAKING), at(evening + DAY, LATEST_LIE_IN)
