"""The demo's simulated duty logs, and one driver's simulated sleep tracker."""

from datetime import UTC, datetime, timedelta

from fitcheck.server.apps.checks.duties import replace_duties
from fitcheck.server.apps.checks.intake import Submission
from fitcheck.server.apps.checks.trackers import store_tracker
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.ops.demo.days import SHIFT
from fitcheck.sleepiness.sleeps import Sleep, Span, merged, without
from fitcheck.sleepiness.times import HOUR
from fitcheck.sleepiness.tracker import Tracker

SOURCE = "simulated"
TRACKED_DRIVER, LATE_LOG_DRIVER = 1, 14
CHECK_TO_DUTY = timedelta(minutes=10)
BREAK_AFTER, BREAK = 4 * HOUR, timedelta(minutes=45)
FALLING_ASLEEP = timedelta(minutes=12)  # by which the tracker's night is shorter than the reported one
WORN_BEFORE_BED = 3 * HOUR
CALL_OUT = 2 * HOUR


def simulate_logs(
    driver: Driver, number: int, days: list[tuple[datetime, Submission]], now: datetime
) -> None:
    """Call it before the checks of `days` are stored, so that they are judged once, with their logs."""
    reported = (sleep for _at, submission in days for sleep in submission.fields["sleeps"])
    nights = merged(
        Sleep(*(datetime.fromisoformat(each[edge]) for edge in ("start", "end"))) for each in reported
    )
    duties: list[Span] = []
    for at in (at.astimezone(UTC) for at, _submission in days):
        if at + SHIFT < now:
            pause = Span(at + BREAK_AFTER, at + BREAK_AFTER + BREAK)
            duties += without([Span(at + CHECK_TO_DUTY, at + SHIFT)], [pause])
    # The demo's "today" follows the real clock, so a night can fall on the working day before it.
    if duties := list(without(duties, [Span(night.start - HOUR, night.end) for night in nights])):
        replace_duties(driver, SOURCE, Span(duties[0].start, duties[-1].end), duties)
    if number == TRACKED_DRIVER and nights and not driver.tracker_declined_at:
        worn = tuple(Span(night.start - WORN_BEFORE_BED, night.end + HOUR) for night in nights)
        seen = tuple(Sleep(night.start + FALLING_ASLEEP, night.end) for night in nights)
        store_tracker(driver, Tracker(worn, seen))


def send_late_log(driver: Driver) -> None:
    """A call-out within the night that the driver's latest check reports, logged after its verdict."""
    if (latest := driver.checks.first()) and latest.case.sleeps:
        start = latest.case.sleeps[-1].start + CALL_OUT
        call_out = Span(start, start + CALL_OUT)
        replace_duties(driver, SOURCE, call_out, [call_out])
