"""From one person's logs to the duties that can be trusted. A log that was left running says nothing."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta

from fitcheck.server.apps.connections.services.interface import Activity, Log
from fitcheck.sleepiness.sleeps import Span, merged

# A status that was forgotten overnight spans a daily rest, which is at least 9 h (EU) or 10 h (US).
# Driving is recorded by the vehicle, so it is believed for all of a US working day.
LONGEST = {Activity.OTHER_DUTY: timedelta(hours=9), Activity.DRIVING: timedelta(hours=14)}
LONGEST_OPEN = timedelta(hours=4)  # too short to hold a night's sleep
LOOK_BACK = max(LONGEST.values())  # before a window, to see the whole of a log that reaches into it
CUT_OFF = timedelta(seconds=1)  # a service may end a running log at the time that we asked for


def duties_from(logs: Iterable[Log], now: datetime) -> tuple[Span, ...]:
    duties = []
    for log in _joined(logs, now):
        end = log.end or now
        longest = LONGEST.get(log.activity)
        if longest and log.start < end and end - log.start < (longest if log.end else LONGEST_OPEN):
            duties.append(Span(log.start, end))
    return merged(duties)


def _joined(logs: Iterable[Log], now: datetime) -> list[Log]:
    """In order, and ended unless still running. A status logged twice, or split at midnight, is one."""
    joined: list[Log] = []
    for log in sorted((log for log in logs if log.start < now), key=lambda log: log.start):
        if log.end and log.end >= now - CUT_OFF:
            log = replace(log, end=None)
        if joined and (last := joined[-1]).end in (None, log.start):
            if last.activity == log.activity:
                joined[-1] = replace(last, end=log.end)
                continue
            joined[-1] = replace(last, end=log.start)
        joined.append(log)
    return joined
