"""The rules on sleep: last night, the last 48 hours, and the shift ahead."""

from collections.abc import Iterator
from math import ceil, floor

from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.context import Context
from fitcheck.sleepiness.diary import last_night_h, slept_48h, woke_at
from fitcheck.sleepiness.estimate import Evidence
from fitcheck.sleepiness.finding import CAUTION, FIT, UNFIT, Finding
from fitcheck.sleepiness.model import Model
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
        slept = (
            f"no sleep for {duration_text(state.awake_h)}" if state.slept_24h else "no sleep in the last 24 h"
        )
    else:
        period = "in the last 24 h" if night_h == state.slept_24h else "for this day"
        slept = f"{duration_text(night_h)} of sleep {period}"
    if night_h < policy.caution_sleep_24h:
        unfit = night_h < policy.unfit_sleep_24h
        verdict, limit_h = (UNFIT, policy.unfit_sleep_24h) if unfit else (CAUTION, policy.caution_sleep_24h)
        yield Finding(verdict, "short_sleep_24h", f"{slept} ({verdict} below {duration_text(limit_h)})")
        if len(sleeps) == 1 and 0 * HOUR < sleeps[0].end - sleeps[0].start <= NAP_H * HOUR:
            yield Finding(
                FIT, "only_a_nap", "only a nap was reported: add any sleep before it and check again"
            )
    else:
        yield Finding(FIT, "sleep_24h", slept)

    two_days_h = slept_48h(sleeps, case.at, context.habit_h)
    if two_days_h < policy.caution_sleep_48h:
        all_reported = two_days_h == hours_slept(sleeps, case.at, 48)
        # Minutes would be false precision where a night is assumed.
        amount = (
            duration_text(two_days_h) if all_reported else f"about {duration_text(floor(2 * two_days_h) / 2)}"
        )
        text = f"{amount} of sleep in the last 48 h (caution below {duration_text(policy.caution_sleep_48h)})"
        yield Finding(CAUTION, "short_sleep_48h", text)

    woke = woke_at(sleeps)
    if policy.awake_rule and case.shift_end and case.shift_end > case.at:
        excess = excess_kss(state, case.at, case.shift_end, model.sleep)
        if excess > LARGEST_EXCESS_KSS:
            awake = duration_text((case.shift_end - woke) / HOUR)
            text = (
                f"too little sleep for this shift, which ends {awake} after the main sleep: "
                f"{ceil(10 * excess) / 10} points sleepier than a rested driver "
                f"(caution above {LARGEST_EXCESS_KSS})"
            )
            yield Finding(CAUTION, "awake_too_long", text)
    if (up_h := (case.at - woke) / HOUR) >= LONG_AWAKE_H:
        naps = ", apart from naps" if woke < sleeps[-1].end else ""
        yield Finding(FIT, "long_awake", f"awake for {duration_text(up_h)}{naps}")


def tracker_findings(claimed: Case) -> Iterator[Finding]:
    if claimed.tracked_sleeps is None:
        return
    own_h, tracked_h = (last_night_h(sleeps, claimed) for sleeps in (claimed.sleeps, claimed.tracked_sleeps))
    text = "sleep is taken from the driver's tracker while it was worn"
    if own_h - tracked_h >= NOTABLE_DIFFERENCE_H:
        text += f"; {duration_text(own_h)} was reported"
    yield Finding(FIT, "tracker_sleep", text)
