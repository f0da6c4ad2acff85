"""Which sleep counts as last night's."""

from collections.abc import Iterable
from datetime import datetime

from fitcheck.sleepiness.sleeps import Sleep
from fitcheck.sleepiness.times import HOUR

# A sleep counts as "last night's" if it ended within this many hours of the check...
LAST_NIGHT_WITHIN_H = {"pre_shift": 18, "post_shift": 20}
# ...but from this hour on, a check before a shift starts a new day, and yesterday morning's sleep is too old.
NEW_DAY_FROM_H, MORNING_UNTIL_H = 1, 11
MAIN_SLEEP_H = 3  # a shorter one is a nap, and does not begin a new waking day
# A longer time from one reported waking to the next may hide a night that nobody asked about.
LONGEST_DAY_H = 30
RESTED_SLEEP_H = 6


def last_night_since(at: datetime, kind: str) -> datetime:
    """The sleeps that end after this moment are last night's, with any naps."""
    since = at - LAST_NIGHT_WITHIN_H[kind] * HOUR
    if kind == "pre_shift" and at.hour >= NEW_DAY_FROM_H:
        return max(since, at.replace(hour=MORNING_UNTIL_H, minute=0, second=0, microsecond=0) - 24 * HOUR)
    return since


def hours_ending_after(sleeps: Iterable[Sleep], since: datetime) -> float:
    return sum((sleep.end - sleep.start for sleep in sleeps if sleep.end > since), 0 * HOUR) / HOUR
