from datetime import UTC, datetime, timedelta

import pytest

from fitcheck.server.apps.connections.duty_logs import duties_from
from fitcheck.server.apps.connections.services.interface import Activity, Log
from fitcheck.sleepiness.sleeps import Span

NOW = datetime(2026, 3, 2, 6, tzinfo=UTC)
DRIVING, WORK, OFF = Activity
CASES = {
    "still at the wheel": ([(DRIVING, 2, None)], [(2, 0)]),
    "never closed": ([(DRIVING, 14, 9), (WORK, 9, None)], [(14, 9)]),
    "driving never closed": ([(DRIVING, 7, None)], []),
    "cut off at the time asked for": ([(WORK, 7, 0)], []),
    "closed next morning": ([(WORK, 12, None), (DRIVING, 1, None)], [(1, 0)]),
    "forgotten, and split at midnight": ([(WORK, 12, 6), (WORK, 6, 1)], []),
    "a night in the yard": ([(WORK, 9, None), (OFF, 1, None)], [(9, 1)]),
    "a night at the wheel": ([(OFF, 1, None), (DRIVING, 11, None)], [(11, 1)]),
    "in the future": ([(DRIVING, -1, -2)], []),
    "ends before it starts": ([(DRIVING, 2, 3)], []),
}


def ago(hours):
    return None if hours is None else NOW - timedelta(hours=hours)


@pytest.mark.parametrize(("logs", "duties"), CASES.values(), ids=CASES)
def test_a_log_that_was_left_running_is_no_duty(logs, duties):
    found = duties_from([Log("1", activity, ago(start), ago(end)) for activity, start, end in logs], NOW)
    assert found == tuple(Span(ago(start), ago(end)) for start, end in duties)
