"""When a tracker was worn, from the times at which it measured a pulse."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from fitcheck.sleepiness.sleeps import Span, merged, within

LONGEST_GAP = timedelta(minutes=20)  # at rest, some watches measure only every ten minutes


def settled(sleeps: Sequence[Span]) -> Span | None:
    """The time for which no more sleep is expected: from the first sleep that has come to the last.

    Wear without sleep is read as being awake, and a pulse often syncs hours before the sleep that goes with
    it. After the last sleep, a night awake cannot be told from a night that has yet to sync. The same holds
    before the first, while a new link's history is coming in.
    """
    return Span(sleeps[0].start, sleeps[-1].end) if sleeps else None


def worn(pulse_times: Sequence[datetime], sleeps: Sequence[Span]) -> tuple[Span, ...]:
    if not (known := settled(sleeps)):
        return ()
    pulses = (Span(one, other) for one, other in pairwise(pulse_times) if one < other <= one + LONGEST_GAP)
    return within(merged((*pulses, *sleeps)), known.start, known.end)
