"""Reading the spans of a duty log or a tracker from what a user wrote."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta, tzinfo
from typing import Any

from fitcheck.sleepiness.fields import CaseError, Fields
from fitcheck.sleepiness.sleeps import Span, merged
from fitcheck.sleepiness.times import local, with_offset
from fitcheck.sleepiness.tracker import Tracker

MOST_SPANS = 5000
EDGES, TRACKER_LISTS = ("start", "end"), ("worn", "sleeps")


def logged_times(case: Fields) -> Iterator[datetime]:
    """The first time of each list, which may be the only one in the case with an offset."""
    tracker = case.get("tracker")
    lists = [(case, "duties", "duties")]
    if isinstance(tracker, Mapping):
        lists += [
            (Fields(tracker, CaseError, "tracker", nested=True, known=TRACKER_LISTS), key, "tracker")
            for key in TRACKER_LISTS
        ]
    for fields, key, name in lists:
        for entry in fields.items(key, MOST_SPANS)[:1]:
            yield Fields(entry, CaseError, name, nested=True, known=EDGES).required_time("start")


def read_spans(fields: Fields, key: str, name: str, zone: tzinfo | None) -> tuple[Span, ...]:
    """On the local clock, in order and merged. Errors are given to the field `name`."""
    spans = []
    for entry in fields.items(key, MOST_SPANS):
        times = Fields(entry, CaseError, name, nested=True, known=EDGES)
        start, end = (with_offset(local(times.required_time(edge), zone), zone) for edge in EDGES)
        if zone is None and (start.tzinfo or end.tzinfo):
            raise CaseError(name, "Some times have an offset and others none. Give the case a time_zone.")
        if end < start:
            raise CaseError(name, f"The time from {start:%Y-%m-%d %H:%M} ends before it starts.")
        if end > start:
            spans.append(Span(start, end))
    return merged(spans)


def read_tracker(data: Any, zone: tzinfo | None) -> Tracker:
    fields = Fields(data, CaseError, "tracker", nested=True, known=TRACKER_LISTS)
    worn, sleeps = (read_spans(fields, key, "tracker", zone) for key in TRACKER_LISTS)
    for sleep in sleeps:
        if sleep.end - sleep.start > timedelta(days=1):
            raise CaseError("tracker", f"The sleep from {sleep.start:%Y-%m-%d %H:%M} lasts more than 24 h.")
    return Tracker(worn, sleeps)
