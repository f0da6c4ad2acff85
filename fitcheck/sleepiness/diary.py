"""A driver's recent sleep, pieced together from this check and earlier ones."""

from collections.abc import Sequence
from datetime import datetime
from math import inf
from statistics import median

from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.last_night import (
    LONGEST_DAY_H,
    MAIN_SLEEP_H,
    RESTED_SLEEP_H,
    hours_ending_after,
    last_night_since,
)
from fitcheck.sleepiness.sleeps import Sleep, in_runs, total
from fitcheck.sleepiness.three_process import hours_slept
from fitcheck.sleepiness.times import HOUR, hours

# Sleep older than this has no effect left on the model or the rules.
MEMORY_H = 5 * 24
# A check without sleep times inherits the last report while the driver is still in that waking day...
USUAL_DAY_H = 16
# ...or when it follows so soon that no night's sleep fits between, so a retest cannot drop a bad night.
NO_ROOM_FOR_SLEEP_H = 4
USUAL_NIGHT_H = 8
BROKEN_NIGHT = HOUR  # sleeps this close together are pieces of one night

# The habit is the median of this many of the latest nights. Until there are three, an ordinary one is added.
HABIT_NIGHTS, NIGHTS_FOR_HABIT = 10, 3

# A check counts as rested, and may feed a baseline, within these limits.
RESTED_KSS = 6
RESTED_AWAKE_H = 18


def earlier_sleeps(case: Case, earlier: Sequence[Case]) -> tuple[Sleep, ...]:
    """Sleeps from `earlier` (oldest first) that lead up to the case's own with no unreported night between.

    Where two reports cover the same time, the later one holds: it may be a correction.
    """
    found: list[Sleep] = []
    first = case.sleeps[0] if case.sleeps else None
    for report in reversed(earlier):
        if case.at_h - report.at_h > MEMORY_H:
            break
        before = [sleep for sleep in report.sleeps if first is None or sleep.end < first.start]
        if not before:
            continue
        if not (_reaches(report, before[-1], first) if first else still_holds(report, case.at, case.kind)):
            break
        found = before + found
        first = before[0]
    return tuple(sleep for sleep in found if case.at - sleep.end <= MEMORY_H * HOUR)


def still_holds(report: Case, at: datetime, kind: str) -> bool:
    """Whether the driver has probably had no main sleep between the report and a check of this kind."""
    since_report_h = hours(at) - report.at_h
    same_shift = (report.kind, kind) == ("pre_shift", "post_shift") and since_report_h <= USUAL_DAY_H
    # A nap prolongs the day, but not across a time in which a whole night fits.
    room_for_night = since_report_h >= NO_ROOM_FOR_SLEEP_H + USUAL_NIGHT_H
    woke = woke_at(report.sleeps) if room_for_night else report.sleeps[-1].end
    return same_shift or at - woke <= USUAL_DAY_H * HOUR or since_report_h <= NO_ROOM_FOR_SLEEP_H


def _reaches(report: Case, last: Sleep, following: Sleep) -> bool:
    # Measured to the waking, so that going to bed later cannot cut off the bad nights before it.
    next_day = following.end - last.end <= LONGEST_DAY_H * HOUR
    return next_day or following.end - report.at <= (NO_ROOM_FOR_SLEEP_H + USUAL_NIGHT_H) * HOUR


def last_night_h(sleeps: Sequence[Sleep], case: Case) -> float:
    """What the short-sleep rule counts. A plain 24 h would, at 04:00, take in the end of the night before."""
    return hours_ending_after(sleeps, last_night_since(case.at, case.kind))


def habit_h(earlier: Sequence[Case]) -> float | None:
    """The driver's usual sleep, from their first report of each waking day. None without any."""
    nights: list[float] = []
    counted_until_h = -inf
    for report in earlier:
        if (
            report.sleeps
            and report.at_h > counted_until_h
            and (night_h := last_night_h(report.sleeps, report))
        ):
            nights.append(night_h)
            counted_until_h = report.at_h + USUAL_DAY_H
    usual = [USUAL_NIGHT_H] * (len(nights) < NIGHTS_FOR_HABIT)
    return round(median([*nights[-HABIT_NIGHTS:], *usual]), 2) if nights else None


def slept_48h(sleeps: Sequence[Sleep], at: datetime, habit_h: float | None = None) -> float:
    """Hours of sleep in the last 48, granting the habit on each day before the first known sleep."""
    night = min(habit_h or USUAL_NIGHT_H, USUAL_NIGHT_H) * HOUR
    wakings = [sleeps[0].end - days * 24 * HOUR for days in (2, 1)]
    return hours_slept([*(Sleep(end - night, end) for end in wakings), *sleeps], at, 48)


def woke_at(sleeps: Sequence[Sleep]) -> datetime:
    """The end of the latest main sleep or, with only naps, of the first one."""
    main = (run[-1] for run in reversed(in_runs(sleeps, BROKEN_NIGHT)) if total(run) >= MAIN_SLEEP_H * HOUR)
    return next(main, sleeps[0]).end


def is_same_waking_day(earlier: Case, case: Case, sleeps: Sequence[Sleep]) -> bool:
    """`sleeps` are those known at `case`."""
    if sleeps:
        woke = woke_at(sleeps)
        # After a night awake, the ordinary day before it is still another day.
        day_before = case.at - woke > 24 * HOUR and earlier.at - woke <= RESTED_AWAKE_H * HOUR
        return earlier.at >= woke and not day_before
    apart_h = case.at_h - earlier.at_h
    same_shift = (earlier.kind, case.kind) == ("pre_shift", "post_shift")
    spans_night = (earlier.at - 3 * HOUR).date() < (case.at - 3 * HOUR).date()  # it takes in 03:00
    return apart_h <= USUAL_DAY_H and (same_shift or not spans_night or apart_h < RESTED_SLEEP_H + 1)


def slept_well(case: Case) -> bool:
    """Whether the check is before a shift, and any reported sleep is enough to take it as their normal."""
    state = case.own_sleep_state
    enough = state is None or (
        last_night_h(case.sleeps, case) >= RESTED_SLEEP_H and state.awake_h <= RESTED_AWAKE_H
    )
    return case.kind == "pre_shift" and enough


def is_rested(case: Case) -> bool:
    """Whether nothing that the driver reported speaks against taking this check as their normal."""
    return (case.kss or 0) <= RESTED_KSS and slept_well(case)
