"""What to offer a driver as their sleep and their shift's end, so that a usual day takes one tap."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from statistics import median
from zoneinfo import ZoneInfo

from fitcheck.sleepiness import Case
from fitcheck.sleepiness.diary import NO_ROOM_FOR_SLEEP_H, earlier_sleeps, still_holds
from fitcheck.sleepiness.last_night import last_night_since
from fitcheck.sleepiness.sleeps import Sleep, without
from fitcheck.sleepiness.times import HOUR, clock_hour

RECENT_REPORTS = 10  # two working weeks, so that a new roster soon shows
MOST_OFFERED = 6  # as many as the form holds
STEP = timedelta(minutes=15)  # of the buttons that change a time
# Only where the pickers start for a driver whom we do not know yet.
FIRST_WAKING_H, FIRST_SLEEP, FIRST_SHIFT = 7.0, 7.5 * HOUR, 8 * HOUR
WAKING_TO_CHECK = HOUR
# A driver who turns up this long after their bedtime has got up early. Any sooner, they have not been to bed.
SHORTEST_NIGHT = 3 * HOUR


def offered_sleeps(case: Case, earlier: Sequence[Case], zone: ZoneInfo) -> tuple[str, list[Sleep]]:
    """With what they go by: today's `report`, the `tracker`, the driver's `habit`, or `nothing`."""
    latest = next((each for each in earlier if each.sleeps), None)
    likely = likely_sleeps(earlier, case.at, zone, case.kind)
    if latest and still_holds(latest, case.at, case.kind):
        return "report", likely
    since = last_night_since(case.at, case.kind)
    # Sitting still at work can pass for sleep. Accepting that offer would be a conflict with the duty log.
    off_duty = without(case.tracked_sleeps or (), case.duties)
    if tracked := [sleep for sleep in off_duty if sleep.end > since]:
        return "tracker", sorted(tracked, key=_length, reverse=True)[:MOST_OFFERED]
    return "habit" if latest else "nothing", likely


def likely_sleeps(earlier: Sequence[Case], now: datetime, zone: ZoneInfo, kind: str) -> list[Sleep]:
    """The longest sleep first. `earlier` is newest first."""
    reports = [case for case in earlier if case.sleeps][:RECENT_REPORTS]
    # Repeat today's report: offering the usual night would let a retest erase a bad one with one tap.
    if reports and still_holds(reports[0], now, kind):
        return sorted(reports[0].sleeps, key=_length, reverse=True)
    nights = [max(case.sleeps, key=_length) for case in reports]
    length = _in_steps(_median([_length(night) for night in nights], FIRST_SLEEP))
    waking_h = _usual_hour([clock_hour(night.end.astimezone(zone)) for night in nights] or [FIRST_WAKING_H])

    # These sums follow the wall clock. In UTC they would be an hour out on the night that it changes.
    midnight = now.astimezone(zone).replace(hour=0, minute=0, second=0, microsecond=0)
    wakings = [(midnight + _in_steps((24 * day + waking_h) * HOUR)).astimezone(UTC) for day in (1, 0, -1, -2)]
    waking = next(waking for waking in wakings if waking <= now or waking - length + SHORTEST_NIGHT <= now)
    if waking <= now:
        return [Sleep(waking - length, waking)]
    early = _on_step(now - WAKING_TO_CHECK)
    return [Sleep((waking if nights else early) - length, early)]


def reported_sleeps(case: Case, earlier: Sequence[Case]) -> list[Sleep]:
    """The last day's sleep from earlier checks, which counts too if it lies before the times now entered."""
    just_woken = replace(case, sleeps=(Sleep(case.at, case.at),))
    return [sleep for sleep in earlier_sleeps(just_woken, earlier[::-1]) if case.at - sleep.end < 24 * HOUR]


def likely_shift_end(earlier: Sequence[Case], now: datetime, planned: datetime | None = None) -> datetime:
    if planned:  # at least an hour away, like the picker, or it could pass before the check is handed in
        return max(planned, _on_step(now + HOUR))
    shifts = [(case.at, case.shift_end) for case in earlier if case.shift_end and case.kind == "pre_shift"]
    if shifts and shifts[0][1] > now + HOUR and now - shifts[0][0] <= NO_ROOM_FOR_SLEEP_H * HOUR:
        return shifts[0][1]
    length = _median([end - start for start, end in shifts[:RECENT_REPORTS]], FIRST_SHIFT)
    return _on_step(now + max(length, HOUR) + STEP / 2)


def _usual_hour(hours: list[float]) -> float:
    """The median on a clock face, where 23:50 and 00:10 are neighbours."""
    return min(hours, key=lambda hour: sum(abs((hour - other + 12) % 24 - 12) for other in hours))


def _length(sleep: Sleep) -> timedelta:
    return sleep.end - sleep.start


def _median(lengths: list[timedelta], otherwise: timedelta) -> timedelta:
    return median(length / HOUR for length in lengths) * HOUR if lengths else otherwise


def _in_steps(length: timedelta) -> timedelta:
    return max(round(length / STEP), 1) * STEP if length else length


def _on_step(moment: datetime) -> datetime:
    return moment - (moment - datetime.fromtimestamp(0, UTC)) % STEP
