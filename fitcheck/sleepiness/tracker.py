"""What a sleep tracker saw, and how it stands in for the reported sleep."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from fitcheck.sleepiness.last_night import LONGEST_DAY_H, MAIN_SLEEP_H, RESTED_SLEEP_H, hours_ending_after
from fitcheck.sleepiness.records import Record
from fitcheck.sleepiness.sleeps import Sleep, Span, merged, slept_between, within, without
from fitcheck.sleepiness.times import HOUR

# People report a night from falling asleep to waking, and the rules expect that. So these count as sleep.
SHORT_WAKING = timedelta(minutes=30)
MOST_MISSED_NAPS = 2 * HOUR  # trackers often miss a nap, so this much is taken on the driver's word
ROOM_FOR_SLEEP = 2 * HOUR  # a tracker that was off for longer may have missed sleep
OLDEST = timedelta(days=5)


@dataclass(frozen=True)
class Tracker(Record):
    worn: tuple[Span, ...] = ()
    sleeps: tuple[Sleep, ...] = ()


def tracked_sleeps(
    reported: Sequence[Sleep], tracker: Tracker, at: datetime, since: datetime
) -> tuple[Sleep, ...] | None:
    """The sleeps up to `at`, or None if the tracker says nothing. Last night's are those after `since`."""
    seen = _bridged(within(tracker.sleeps, at - OLDEST, at))
    worn = merged((*within(tracker.worn, at - OLDEST, at), *seen))
    if reported:
        if not any(span.end > min(since, reported[-1].start) for span in worn):
            return None
    elif not _knows_last_night(seen, worn, at, since):
        return None
    sleeps = merged((*seen, *without(reported, worn), *_missed_naps(reported, seen, worn)))
    known_from = min(reported[0].start, since) if reported else since
    sleeps = _unbroken(sleeps, worn, known_from)
    # Lying still can pass for sleep, so a tracker never overrules a driver who says that they slept badly.
    own_h = hours_ending_after(reported, since)
    return None if reported and own_h < min(RESTED_SLEEP_H - 1, hours_ending_after(sleeps, since)) else sleeps


def _bridged(sleeps: Sequence[Sleep]) -> tuple[Sleep, ...]:
    """A waking is bridged only beside a longer sleep, so that scattered still minutes do not make a night."""
    joined: list[Sleep] = []
    for before, sleep in zip((None, *sleeps), sleeps, strict=False):
        if before and sleep.start - before.end <= min(SHORT_WAKING, max(map(_length, (before, sleep)))):
            joined[-1] = Sleep(joined[-1].start, sleep.end)
        else:
            joined.append(sleep)
    return tuple(joined)


def _knows_last_night(seen: Sequence[Sleep], worn: Sequence[Span], at: datetime, since: datetime) -> bool:
    """Without a report, only a full night, or a short one with no room for more."""
    if hours_ending_after(seen, since) >= RESTED_SLEEP_H:
        return True
    main = (sleep for sleep in seen if sleep.end > since and _length(sleep) >= MAIN_SLEEP_H * HOUR)
    first = next(main, None)
    return _was_on(worn, first.start - 2 * ROOM_FOR_SLEEP if first else since, at)


def _was_on(worn: Sequence[Span], start: datetime, end: datetime) -> bool:
    return all(_length(off) <= ROOM_FOR_SLEEP for off in without([Span(start, end)], worn))


def _missed_naps(reported: Sequence[Sleep], seen: Sequence[Sleep], worn: Sequence[Span]) -> list[Sleep]:
    """The latest first, while the allowance lasts."""
    naps, left = [], MOST_MISSED_NAPS
    for sleep in reversed(reported):
        missed = slept_between(worn, sleep.start, sleep.end) - slept_between(seen, sleep.start, sleep.end)
        if left and missed and _length(sleep) <= MAIN_SLEEP_H * HOUR:
            naps.append(Sleep(sleep.start, min(sleep.end, sleep.start + left)))
            left -= _length(naps[-1])
    return naps


def _unbroken(sleeps: tuple[Sleep, ...], worn: Sequence[Span], known_from: datetime) -> tuple[Sleep, ...]:
    """Without the sleeps before a night on which the tracker was off, which would look like a night awake."""
    first = next((place for place, sleep in enumerate(sleeps) if sleep.end > known_from), len(sleeps))
    while first:
        before = sleeps[first - 1]
        after = sleeps[first] if first < len(sleeps) else Span(known_from, known_from)
        next_day = first < len(sleeps) and after.end - before.end <= LONGEST_DAY_H * HOUR
        is_main = _length(before) >= MAIN_SLEEP_H * HOUR
        if not ((next_day and is_main) or _was_on(worn, before.end, after.start)):
            break
        first -= 1
    # A nap is no start: the night before it would be guessed at the wrong hour.
    while (
        first < len(sleeps)
        and sleeps[first].end <= known_from
        and _length(sleeps[first]) < MAIN_SLEEP_H * HOUR
    ):
        first += 1
    return sleeps[first:]


def _length(span: Span) -> timedelta:
    return span.end - span.start
