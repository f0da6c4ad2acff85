"""The policy's limits on the chance of being sleepy.

They apply to what speaks against the driver, and not to the estimate as shown. Low earlier ratings, quick
taps or an alert heart make the estimate more accurate, but a driver can produce them, so they cancel nothing.
"""

from collections.abc import Iterator
from dataclasses import replace

from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.context import Context
from fitcheck.sleepiness.estimate import Estimate, Evidence, on_scale, p_sleepy, rating_sd
from fitcheck.sleepiness.finding import CAUTION, FIT, UNFIT, Finding, finding
from fitcheck.sleepiness.model import Model
from fitcheck.sleepiness.phrases import Phrase, phrase
from fitcheck.sleepiness.policy import Policy
from fitcheck.sleepiness.rested import end_of_day_kss
from fitcheck.sleepiness.three_process import lasting_kss
from fitcheck.sleepiness.times import clock_hour, duration_text

# The hour is the employer's choice and the same for everybody, so it flags nobody by itself. Without sleep
# times the driver's own evidence must add this much; after a night they must be this far above a rested one.
LEAST_OWN_EVIDENCE_KSS = 1.0
AFTER_SHIFT_MARGIN_KSS = 0.5
NIGHT_SHIFT_ENDS = range(9)  # clock hours
# From here on a fact is worth a sentence, though it is no rule.
NOTABLE_INERTIA_KSS = 1.0
NOTABLE_OFFSET_KSS = 0.75
CIRCADIAN_LOW_HOURS = range(2, 6)


def estimate_findings(
    case: Case, evidence: Evidence, context: Context, now: Estimate, policy: Policy, model: Model
) -> Iterator[Finding]:
    p = p_sleepy(now.kss, now.sd, model.calibration)
    summary = finding(FIT, "estimate", kss=f"{now.kss:.1f}", chance=_percent(p))
    yield _flag(case, evidence, context, now, policy, model) or summary
    state = evidence.state
    if state and now.inertia_kss >= NOTABLE_INERTIA_KSS:
        ago = phrase("woke_ago", awake=duration_text(state.awake_h))
        yield Finding(FIT, "just_woke", ago if state.awake_h >= 1 / 60 else phrase("just_woke"))
    if int(clock_hour(case.at) - (state.delay_h if state else 0)) in CIRCADIAN_LOW_HOURS:
        yield finding(FIT, "circadian_low")
    if state and state.delay_h:
        yield finding(FIT, "body_clock_shifted", delay=duration_text(state.delay_h))
    if now.added_by("earlier_ratings") >= NOTABLE_OFFSET_KSS:
        yield finding(FIT, "usually_sleepier")
    if state is None:
        yield finding(FIT, "no_sleep_times")


def overridden(now: Estimate) -> Finding:
    """In place of the estimate's own sentence, whose low chance would read as reassurance beside a flag."""
    return Finding(FIT, "estimate", phrase("estimate_overridden", kss=f"{now.kss:.1f}"))


def why_not_flagged(now: Estimate, p: float, policy: Policy, model: Model) -> Finding:
    """For a `fit` verdict whose chance of being sleepy is above the limit."""

    def is_below_without(kss: float) -> bool:
        return p_sleepy(on_scale(now.total - kss), now.sd, model.calibration) < policy.caution_p

    if now.inertia_kss >= NOTABLE_INERTIA_KSS or is_below_without(now.inertia_kss):
        cause = phrase("raised_by_waking")
    elif is_below_without(now.added_by("earlier_ratings") + now.inertia_kss):
        cause = phrase("raised_by_ratings")
    else:
        cause = phrase("raised_by_hour")
    return finding(
        FIT, "high_chance_no_flag", chance=_percent(p), limit=_percent(policy.caution_p), cause=cause
    )


def _flag(
    case: Case, evidence: Evidence, context: Context, now: Estimate, policy: Policy, model: Model
) -> Finding | None:
    state, clock_h = evidence.state, clock_hour(case.at)
    # A shifted body clock may only help. It needs sleep to shift, so otherwise less sleep could pay.
    level = min(
        lasting_kss(each, clock_h, model.sleep) for each in (state, state and replace(state, delay_h=0))
    )
    reactions, heart = max(now.added_by("reaction"), 0), max(now.added_by("heart", "fleet_model"), 0)
    own = reactions + (heart if evidence.heart and evidence.heart.personal else 0)
    sleepy_ratings = context.ratings.sleepy_kss if context.ratings else 0
    # A rating in this check is fresher than those, so they then need a higher chance to flag.
    limit_with_ratings = policy.caution_p if case.kss is None else (policy.caution_p + policy.unfit_p) / 2
    tests = (
        (UNFIT, policy.unfit_p, 0, ""),
        (CAUTION, policy.caution_p, 0, ""),
        (CAUTION, limit_with_ratings, sleepy_ratings, phrase("counting_ratings")),
    )
    for verdict, limit, ratings, counting in tests:
        kss = on_scale(level + reactions + heart + ratings)
        if state is None:
            about_the_driver = own + ratings >= LEAST_OWN_EVIDENCE_KSS
        else:
            after_night = case.kind == "post_shift" and case.at.hour in NIGHT_SHIFT_ENDS
            about_the_driver = (
                not after_night or kss >= end_of_day_kss(case.at, model.sleep) + AFTER_SHIFT_MARGIN_KSS
            )
        p = p_sleepy(kss, rating_sd(None, state, model), model.calibration)
        if about_the_driver and p >= limit:
            used = {"from_sleep": state, "from_reactions": reactions, "from_recording": heart}
            sources = [phrase(key) for key, counted in used.items() if counted]
            return finding(
                verdict,
                "high_estimate",
                chance=_percent(p),
                basis=phrase("from_sources_and_hour", sources=sources) if sources else phrase("from_hour"),
                counting=counting,
                verdict=phrase(verdict),
                limit=_percent(limit),
            )
    return None


def _percent(share: float) -> Phrase | str:
    return phrase("under", amount="1 %") if share < 0.01 else f"{100 * share:.0f} %"
