"""A span of sleep."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from fitcheck.sleepiness.records import Record


@dataclass(frozen=True, order=True)
class Sleep(Record):
    start: datetime
    end: datetime


def merged(sleeps: Iterable[Sleep]) -> tuple[Sleep, ...]:
    """In order, with those that overlap or touch joined."""
    result: list[Sleep] = []
    for sleep in sorted(sleeps):
        if result and sleep.start <= result[-1].end:
            result[-1] = Sleep(result[-1].start, max(result[-1].end, sleep.end))
        else:
            result.append(sleep)
    return tuple(result)


def slept_between(sleeps: Iterable[Sleep], start: datetime, end: datetime) -> timedelta:
    """As an exact duration, so that pieces which make 4 h are not 3.9999 h."""
    inside = (sleep for sleep in sleeps if sleep.end > start and sleep.start < end)
    return sum((min(sleep.end, end) - max(sleep.start, start) for sleep in inside), timedelta())
