"""The rules on sleep: last night, the last 48 hours, and the shift ahead."""

from collections.abc import Iterator
from math import ceil, floor

from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.context import Context
from fitcheck.sleepiness.diary import last_night_h, slept_48h, woke_at
from fitcheck.sleepiness.estimate import Evidence
from fitcheck.sleepiness.finding import CAUTION, FIT, UNFIT, Finding, finding
from fitcheck.sleepiness.model import Model
from fitcheck.sleepiness.phrases import phrase
from fitcheck.sleepiness.policy import Policy
from fitcheck.sleepiness.rested import excess_kss
from fitcheck.sleepiness.three_process import hours_slept
from fitcheck.sleepiness.times import HOUR, duration_text

# Our choice: a first night shift after a full day awake lies above it, and with a nap of 90 minutes below.
LARGEST_EXCESS_KSS = 0.8
LONG_AWAKE_H = 17  # worth a sentence, though it is no rule
NAP_H = 2
NOTABLE_DIFFERENCE_H = 1


def sleep_findings(
    case: Case, evidence: Evidence, context: Context, policy: Policy, model: Model
) -> Iterator[Finding]:
    state, sleeps = evidence.state, evidence.sleeps
    if state is None:
        return
    night_h = last_night_h(sleeps, case)
    if not night_h:
        sleepless = phrase("no_sleep_for", awake=duration_text(state.awake_h))
        slept = sleepless if state.slept_24h else phrase("no_sleep_24h")
    else:
        key = "sleep_24h" if night_h == state.slept_24h else "sleep_this_day"
        slept = phrase(key, slept=duration_text(night_h))
    if night_h < policy.caution_sleep_24h:
        unfit = night_h < policy.unfit_sleep_24h
        verdict, limit_h = (UNFIT, policy.unfit_sleep_24h) if unfit else (CAUTION, policy.caution_sleep_24h)
        yield finding(
            verdict, "short_sleep_24h", sleep=slept, verdict=phrase(verdict), limit=duration_text(limit_h)
        )
        if len(sleeps) == 1 and 0 * HOUR < sleeps[0].end - sleeps[0].start <= NAP_H * HOUR:
            yield finding(FIT, "only_a_nap")
    else:
        yield Finding(FIT, "sleep_24h", slept)

    two_days_h = slept_48h(sleeps, case.at, context.habit_h)
    if two_days_h < policy.caution_sleep_48h:
        all_reported = two_days_h == hours_slept(sleeps, case.at, 48)
        # Minutes would be false precision where a night is assumed.
        about = phrase("about", amount=duration_text(floor(2 * two_days_h) / 2))
        amount = duration_text(two_days_h) if all_reported else about
        yield finding(CAUTION, "short_sleep_48h", slept=amount, limit=duration_text(policy.caution_sleep_48h))

    woke = woke_at(sleeps)
    if policy.awake_rule and case.shift_end and case.shift_end > case.at:
        excess = excess_kss(state, case.at, case.shift_end, model.sleep)
        if excess > LARGEST_EXCESS_KSS:
            awake = duration_text((case.shift_end - woke) / HOUR)
            points, limit = f"{ceil(10 * excess) / 10}", f"{LARGEST_EXCESS_KSS}"
            yield finding(CAUTION, "awake_too_long", awake=awake, excess=points, limit=limit)
    if (up_h := (case.at - woke) / HOUR) >= LONG_AWAKE_H:
        key = "long_awake_with_naps" if woke < sleeps[-1].end else "long_awake"
        yield Finding(FIT, "long_awake", phrase(key, awake=duration_text(up_h)))


def tracker_findings(claimed: Case) -> Iterator[Finding]:
    if claimed.tracked_sleeps is None:
        return
    own_h, tracked_h = (last_night_h(sleeps, claimed) for sleeps in (claimed.sleeps, claimed.tracked_sleeps))
    if own_h - tracked_h >= NOTABLE_DIFFERENCE_H:
        yield Finding(FIT, "tracker_sleep", phrase("tracker_sleep_differs", reported=duration_text(own_h)))
    else:
        yield finding(FIT, "tracker_sleep")
