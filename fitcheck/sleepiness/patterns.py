"""Patterns in a driver's working days that are worth a talk. No verdict reads them."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from math import comb

from fitcheck.sleepiness.last_night import RESTED_SLEEP_H

# A pattern is named only if an ordinary driver would reach its count less often than this.
CHANCE = 0.01
# The most that we take as ordinary, as shares of days. They are our assumptions. The second is high
# because the tablet offers the usual night for one tap.
ORDINARY_SHORT, ORDINARY_SAME, ORDINARY_CONFLICTS = 0.25, 0.6, 0.05
# Beyond chance is not enough: "often" and "nearly every day" must also be true.
OFTEN, NEARLY_ALWAYS = 0.5, 0.9
FEWEST_EVENTS, FEWEST_NIGHTS, FEWEST_ANSWERS = 3, 10, 15


@dataclass(frozen=True)
class Day:
    """A day with a check before a shift. None means that the day says nothing on the matter."""

    date: date
    flagged: bool = False
    sleep_h: float | None = None
    answers: Hashable | None = None  # the sleep's clock times with the rating
    as_guessed: bool = False
    conflict: bool | None = None


@dataclass(frozen=True)
class Pattern:
    code: str
    count: int
    days: int  # on which it could have shown
    weekday: int = 0  # these three are for `weekday_flags`; Monday is 0
    other_count: int = 0
    other_days: int = 0
    as_guessed: int = 0  # for `same_answers`: how many of `count` were the tablet's offer


def find_patterns(days: Sequence[Day]) -> list[Pattern]:
    return [*_weekday_flags(days), *_short_sleep(days), *_same_answers(days), *_log_conflicts(days)]


def _weekday_flags(days: Sequence[Day]) -> Iterator[Pattern]:
    """Fisher's exact test of each weekday against the others, corrected for the number of weekdays tried."""
    worked = Counter(day.date.weekday() for day in days)
    flags = Counter(day.date.weekday() for day in days if day.flagged)
    for weekday, count in sorted(flags.items()):
        here, others, total = worked[weekday], len(days) - worked[weekday], flags.total()
        ways = sum(comb(here, k) * comb(others, total - k) for k in range(count, total + 1))
        if count >= FEWEST_EVENTS and len(worked) * ways / comb(len(days), total) < CHANCE:
            yield Pattern("weekday_flags", count, here, weekday, total - count, others)


def _short_sleep(days: Sequence[Day]) -> Iterator[Pattern]:
    short = [day.sleep_h < RESTED_SLEEP_H for day in days if day.sleep_h is not None]
    count, nights = sum(short), len(short)
    if nights >= FEWEST_NIGHTS and count >= OFTEN * nights and _beyond_chance(count, nights, ORDINARY_SHORT):
        yield Pattern("short_sleep", count, nights)


def _same_answers(days: Sequence[Day]) -> Iterator[Pattern]:
    given = Counter(day.answers for day in days if day.answers is not None)
    if (total := given.total()) >= FEWEST_ANSWERS:
        [(usual, count)] = given.most_common(1)
        if count >= NEARLY_ALWAYS * total and _beyond_chance(count, total, ORDINARY_SAME):
            guessed = sum(day.as_guessed for day in days if day.answers == usual)
            yield Pattern("same_answers", count, total, as_guessed=guessed)


def _log_conflicts(days: Sequence[Day]) -> Iterator[Pattern]:
    logged = [day.conflict for day in days if day.conflict is not None]
    if sum(logged) >= FEWEST_EVENTS and _beyond_chance(sum(logged), len(logged), ORDINARY_CONFLICTS):
        yield Pattern("log_conflicts", sum(logged), len(logged))


def _beyond_chance(count: int, days: int, ordinary: float) -> bool:
    """A one-sided binomial test."""
    tail = sum(comb(days, k) * ordinary**k * (1 - ordinary) ** (days - k) for k in range(count, days + 1))
    return tail < CHANCE
