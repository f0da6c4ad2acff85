"""What a sleep tracker saw, and how it stands in for the reported sleep."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from fitcheck.sleepiness.last_night import LONGEST_DAY_H, MAIN_SLEEP_H, RESTED_SLEEP_H, hours_ending_after
from fitcheck.sleepiness.records import Record
from fitcheck.sleepiness.sleeps import Sleep, Span, in_runs, merged, slept_between, total, within, without
from fitcheck.sleepiness.times import HOUR

# People report a night from falling asleep to waking, and the rules expect that. So these count as sleep.
SHORT_WAKING = timedelta(minutes=30)
WAKING_PER_SLEEP = 0.75  # our choice: a night that is half waking does not count in full
MOST_MISSED_NAPS = 2 * HOUR  # trackers often miss a nap, so this much is taken on the driver's word
ROOM_FOR_SLEEP = 2 * HOUR  # a tracker that was off for longer may have missed sleep
SHORT_NIGHT_H = 5  # under this, the default policy flags a driver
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
    sleeps = _unbroken(_after_partial_nights(sleeps, worn, known_from), worn, known_from)
    # Lying still can pass for sleep, so a tracker never overrules a driver who says that they slept badly.
    own_h = hours_ending_after(reported, since)
    if (
        len(reported) == 1
        and 0 < own_h <= MOST_MISSED_NAPS / HOUR
        and not within(seen, reported[0].start, reported[0].end)
    ):
        return sleeps  # only a nap, added to the night that the tracker has
    return None if reported and own_h < min(SHORT_NIGHT_H, hours_ending_after(sleeps, since)) else sleeps


def _bridged(sleeps: Sequence[Sleep]) -> tuple[Sleep, ...]:
    """A waking is bridged only beside a clearly longer sleep, so that still minutes do not make a night."""
    joined: list[Sleep] = []
    for before, sleep in zip((None, *sleeps), sleeps, strict=False):
        longest = max(_length(before or sleep), _length(sleep)) * WAKING_PER_SLEEP
        if before and sleep.start - before.end <= min(SHORT_WAKING, longest):
            joined[-1] = Sleep(joined[-1].start, sleep.end)
        else:
            joined.append(sleep)
    return tuple(joined)


def _knows_last_night(seen: Sequence[Sleep], worn: Sequence[Span], at: datetime, since: datetime) -> bool:
    """Without a report, only a full night, or a short one with no room for more."""
    seen_h = hours_ending_after(seen, since)
    if seen_h >= RESTED_SLEEP_H:
        return True
    # They may have slept on where the tracker stopped in the middle of a sleep.
    edges = {edge for sleep in seen if sleep.end > since for edge in (sleep.start, sleep.end)}
    unseen = total(off for off in without([Span(since, at)], worn) if edges & {off.start, off.end})
    if seen_h < SHORT_NIGHT_H <= seen_h + unseen / HOUR:
        return False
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


def _after_partial_nights(
    sleeps: tuple[Sleep, ...], worn: Sequence[Span], known_from: datetime
) -> tuple[Sleep, ...]:
    """Drop an earlier night that only looks short because the tracker was off, and all before it."""
    for run in reversed(in_runs(sleeps, ROOM_FOR_SLEEP)):
        start, end = run[0].start, run[-1].end
        around = start - 2 * ROOM_FOR_SLEEP, min(end + 2 * ROOM_FOR_SLEEP, known_from)
        if end <= known_from and total(run) < RESTED_SLEEP_H * HOUR and not _was_on(worn, *around):
            return tuple(sleep for sleep in sleeps if sleep.start > end)
    return sleeps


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
