"""How far the body clock follows a driver who sleeps by day."""

from collections.abc import Sequence
from datetime import datetime
from itertools import count

from fitcheck.sleepiness.sleeps import Sleep, slept_between
from fitcheck.sleepiness.times import HOUR

# A day counts when this much of its sleep lay between these clock hours.
DAY_SLEEP_H, DAY_FROM_H, DAY_UNTIL_H = 4, 8, 18
# Police officers' cortisol rhythm moved 33 min with each night shift (Jensen et al. 2016). Hospital staff's
# melatonin had moved about an hour after three or four (Stone et al. 2018). The other two are ours.
DELAY_PER_DAY_H = 0.55
DAYS_WITHOUT_EFFECT = 2
LONGEST_DELAY_H = 2.0


def delay_h(sleeps: Sequence[Sleep], at: datetime) -> float:
    """From the unbroken run of day sleeps that ends today or yesterday."""
    if len(sleeps) <= DAYS_WITHOUT_EFFECT:
        return 0.0
    midnight = at.replace(hour=0, minute=0, second=0, microsecond=0)

    def slept_by_day(days_ago: int) -> bool:
        start, end = (midnight + (hour - 24 * days_ago) * HOUR for hour in (DAY_FROM_H, DAY_UNTIL_H))
        return slept_between(sleeps, start, end) >= DAY_SLEEP_H * HOUR

    days = slept_by_day(0) + next(days_ago for days_ago in count(1) if not slept_by_day(days_ago)) - 1
    return min(DELAY_PER_DAY_H * max(days - DAYS_WITHOUT_EFFECT, 0), LONGEST_DELAY_H)
