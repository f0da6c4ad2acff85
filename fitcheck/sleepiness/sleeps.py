"""Spans of time: of sleep above all, but also of duty, or of wearing a tracker."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from fitcheck.sleepiness.records import Record


@dataclass(frozen=True, order=True)
class Sleep(Record):
    start: datetime
    end: datetime


Span = Sleep


def merged(sleeps: Iterable[Sleep]) -> tuple[Sleep, ...]:
    """In order, with those that overlap or touch joined."""
    result: list[Sleep] = []
    for sleep in sorted(sleeps):
        if result and sleep.start <= result[-1].end:
            result[-1] = Sleep(result[-1].start, max(result[-1].end, sleep.end))
        else:
            result.append(sleep)
    return tuple(result)


def in_runs(spans: Iterable[Span], longest_gap: timedelta) -> list[list[Span]]:
    """Group spans that are in order, starting a new run after each longer gap."""
    runs: list[list[Span]] = []
    for span in spans:
        if runs and span.start - runs[-1][-1].end <= longest_gap:
            runs[-1].append(span)
        else:
            runs.append([span])
    return runs


def total(spans: Iterable[Span]) -> timedelta:
    return sum((span.end - span.start for span in spans), timedelta())


def slept_between(sleeps: Iterable[Sleep], start: datetime, end: datetime) -> timedelta:
    """As an exact duration, so that pieces which make 4 h are not 3.9999 h."""
    inside = (sleep for sleep in sleeps if sleep.end > start and sleep.start < end)
    return sum((min(sleep.end, end) - max(sleep.start, start) for sleep in inside), timedelta())


def without(spans: Iterable[Span], holes: Iterable[Span]) -> tuple[Span, ...]:
    """What is left of `spans` outside `holes`. Both are in order and do not overlap."""
    left, holes = [], list(holes)
    for span in spans:
        start = span.start
        for hole in holes:
            if hole.end > start and hole.start < span.end:
                if hole.start > start:
                    left.append(Span(start, hole.start))
                start = hole.end
        if start < span.end:
            left.append(Span(start, span.end))
    return tuple(left)


def within(spans: Iterable[Span], start: datetime, end: datetime) -> tuple[Span, ...]:
    return tuple(Span(max(s.start, start), min(s.end, end)) for s in spans if s.end > start and s.start < end)
