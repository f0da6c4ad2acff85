"""What can close a flag without a person: a proper retest, or a main sleep. No Django."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from fitcheck.server.apps.checks.readiness.facts import Attempt
from fitcheck.sleepiness import Policy
from fitcheck.sleepiness.findings import FIT
from fitcheck.sleepiness.sleeps import slept_between

HOUR = timedelta(hours=1)
ROUNDING = timedelta(minutes=1)
RETYPING = timedelta(minutes=30)  # how far a night may move when it is entered a second time
BEDTIME_GUESS = HOUR  # how far a reported sleep may reach back over a check at which the driver was awake


def objections(flag: Attempt, retest: Attempt, rest_from: datetime, policy: Policy) -> list[str]:
    """Why `retest` does not clear `flag`. Empty if it does."""
    if retest.received_at < flag.received_at:
        return ["arrived_late"]
    found = [f"left_out_{part}" for part in _left_out(flag, retest)]
    if _lengthens_sleep(flag, retest):
        found.append("longer_sleep")
    if retest.at < rest_from + timedelta(minutes=policy.retest_minutes):
        found.append("too_soon")
    return found if retest.outcome == FIT else ["not_fit", *found]


def slept_since(flag: Attempt, attempts: Sequence[Attempt], policy: Policy) -> bool:
    """Whether a later check reports a main sleep since the flag: one long enough not to be flagged itself."""
    awake_at = [attempt.at for attempt in attempts]
    for later in attempts:
        credible = [
            s for s in later.sleeps if not any(s.start + BEDTIME_GUESS < at < s.end for at in awake_at)
        ]
        if later.outcome and slept_between(credible, flag.at, later.at) >= policy.caution_sleep_24h * HOUR:
            return True
    return False


def _left_out(flag: Attempt, retest: Attempt) -> Iterator[str]:
    recent = [sleep for sleep in flag.sleeps if sleep.end > flag.at - 48 * HOUR]
    in_full = {
        "sleep": all(slept_between(retest.sleeps, sleep.start, sleep.end) for sleep in recent),
        "reaction": 2 * retest.taps >= flag.taps,
        "shift_end": (retest.shift_end or retest.at) >= (flag.shift_end or flag.at) - ROUNDING,
    }
    for part in sorted(flag.raised_by):
        # On another tablet model or sensor there may be no baseline, and so no comparison to repeat.
        comparable = part in retest.compared or part not in flag.compared
        if not (part in retest.parts and comparable and in_full.get(part, True)):
            yield part


def _lengthens_sleep(flag: Attempt, retest: Attempt) -> bool:
    """Whether the time before the flag now holds more sleep than it did, or the same sleep at other hours."""
    if not flag.sleeps:
        return False
    since = min(flag.at - 24 * HOUR, max(flag.sleeps[0].start, flag.at - 48 * HOUR))
    before, now = (slept_between(attempt.sleeps, since, flag.at) for attempt in (flag, retest))
    in_both = sum(
        (slept_between(retest.sleeps, max(s.start, since), s.end) for s in flag.sleeps), timedelta()
    )
    return now > before + ROUNDING or now > in_both + RETYPING
