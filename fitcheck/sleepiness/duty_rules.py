"""The rules on duty logs. Duty can disprove a sleep. Rest never proves one, and no log means unknown."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.estimate import Evidence
from fitcheck.sleepiness.finding import CAUTION, FIT, Finding, finding
from fitcheck.sleepiness.last_night import hours_ending_after, last_night_since
from fitcheck.sleepiness.phrases import phrase
from fitcheck.sleepiness.policy import Policy
from fitcheck.sleepiness.sleeps import Span, slept_between, within, without
from fitcheck.sleepiness.times import HOUR, duration_text, local

DUTY_CODES = ("duty_conflict", "short_rest", "duty_overlap")  # the first two are flags
# People round their times, and clocks differ. A longer overlap is named, and a much longer one is a flag.
FEW_MINUTES, CONFLICT = timedelta(minutes=15), HOUR
RECENT = 48 * HOUR  # as far back as the rules on sleep reach
GETTING_TO_BED_AND_UP = HOUR  # of any time off, this much is not sleep
# A working day that began this long before the check should have had a rest in it, or one that spans 03:00.
LONGEST_WORKING_DAY_H = {"pre_shift": 13, "post_shift": 18}
NIGHT_HOUR, LONGEST_OVERNIGHT_H, NEW_DUTY_AFTER = 3, 9, 2 * HOUR
# So should one with a second shift: this much work, and then this much time off.
FULL_SHIFT, BETWEEN_SHIFTS = 7 * HOUR, 4 * HOUR


def duty_findings(claimed: Case, evidence: Evidence, policy: Policy) -> Iterator[Finding]:
    """`claimed` is the case as it was given."""
    duties = within(claimed.duties, claimed.at - RECENT, claimed.at)
    overlaps = [
        span
        for sleep in claimed.sleeps
        if slept_between(duties, sleep.start, sleep.end) > FEW_MINUTES
        for span in within(duties, sleep.start, sleep.end)
    ]
    if overlaps:
        total = slept_between(overlaps, overlaps[0].start, claimed.at)
        start, end = (local(moment, claimed.zone) for moment in (overlaps[0].start, overlaps[-1].end))
        overlap = phrase(
            "duty_overlap", worked=duration_text(total / HOUR), start=f"{start:%H:%M}", end=f"{end:%H:%M}"
        )
        if total >= CONFLICT:
            yield finding(CAUTION, "duty_conflict", overlap=overlap, limit=duration_text(CONFLICT / HOUR))
        else:
            yield Finding(FIT, "duty_overlap", overlap)
    since = last_night_since(claimed.at, claimed.kind)
    # Sleep times from an earlier check say nothing of a rest that has come since.
    has_last_night = claimed.corrected.sleeps and hours_ending_after(evidence.sleeps, since)
    if duties and not has_last_night:
        yield from _short_rest(claimed, duties, policy)


def _short_rest(case: Case, duties: Sequence[Span], policy: Policy) -> Iterator[Finding]:
    """Walk back to the last time off that was long enough. What lies before the first duty is unknown."""
    enough = policy.caution_sleep_24h * HOUR + GETTING_TO_BED_AND_UP
    gaps = without([Span(duties[0].start, case.at)], duties)
    began = max((gap.end for gap in gaps if gap.end - gap.start >= enough), default=duties[0].start)
    gaps = tuple(gap for gap in gaps if gap.start >= began)
    day_h = (case.at - began) / HOUR
    possible = sum((max(gap.end - gap.start - GETTING_TO_BED_AND_UP, 0 * HOUR) for gap in gaps), 0 * HOUR)
    if _needed_rest(case, began, gaps) and possible < policy.caution_sleep_24h * HOUR:
        longest_h = max((gap.end - gap.start for gap in gaps), default=0 * HOUR) / HOUR
        off = phrase("time_off", longest=duration_text(longest_h)) if longest_h else phrase("no_time_off")
        limit = duration_text(policy.caution_sleep_24h)
        yield finding(CAUTION, "short_rest", off=off, period=duration_text(day_h), limit=limit)


def _needed_rest(case: Case, began: datetime, gaps: Sequence[Span]) -> bool:
    day_h = (case.at - began) / HOUR
    if case.kind != "pre_shift" or day_h >= LONGEST_WORKING_DAY_H[case.kind]:
        return day_h >= LONGEST_WORKING_DAY_H[case.kind]
    took_the_night = _night(began + NIGHT_HOUR * HOUR) < _night(case.at) or any(map(_is_night_off, gaps))
    second_shift = any(
        gap.end - gap.start >= BETWEEN_SHIFTS and slept_between(case.duties, began, gap.start) >= FULL_SHIFT
        for gap in gaps
    )
    return second_shift or (took_the_night and day_h >= LONGEST_OVERNIGHT_H)


def _is_night_off(gap: Span) -> bool:
    return gap.end - gap.start >= NEW_DUTY_AFTER and _night(gap.start) != _night(gap.end)


def _night(moment: datetime) -> int:
    """A day number that changes at 03:00."""
    return (moment - NIGHT_HOUR * HOUR).toordinal()
