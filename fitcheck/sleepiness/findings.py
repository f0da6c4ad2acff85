"""The rules on the own rating, the reaction test, the recording, and what a check must hold."""

from collections.abc import Iterator
from math import exp

from fitcheck.sleepiness import doubts
from fitcheck.sleepiness.baseline import FAR_Z
from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.context import Context
from fitcheck.sleepiness.estimate import Evidence
from fitcheck.sleepiness.finding import CAUTION, FIT, INCONCLUSIVE, UNFIT, Finding, finding
from fitcheck.sleepiness.finding import VERDICTS as VERDICTS
from fitcheck.sleepiness.phrases import phrase
from fitcheck.sleepiness.policy import Policy
from fitcheck.sleepiness.reaction import SLOWEST_BASELINE_PER_S
from fitcheck.sleepiness.taps import LONG_LAPSE_MS, VERY_SLOW_PER_S

# The levels at which EU 2021/1341 lets a car warn its driver, and has it warn.
CAUTION_KSS, UNFIT_KSS = 7, 8
# From here on a fact is worth a sentence, though it is no rule.
NOTABLE_SLOWING = 0.1

# Causes that say nothing about the driver's health. Any other, such as an irregular rhythm, stays unnamed.
NAMED_CAUSES = (
    "too_short",
    "noisy",
    "flat",
    "no_beats",
    "too_many_gaps",
    "invented_data",
    "not_ecg",
    "low_rate",
)


def rating_findings(case: Case) -> Iterator[Finding]:
    if case.kss is not None and case.kss >= CAUTION_KSS:
        verdict, key, limit = (
            (UNFIT, "rated_very_sleepy", UNFIT_KSS)
            if case.kss >= UNFIT_KSS
            else (CAUTION, "rated_sleepy", CAUTION_KSS)
        )
        yield Finding(verdict, "own_rating", phrase(key, kss=case.kss, limit=limit))


def reaction_findings(evidence: Evidence, context: Context) -> Iterator[Finding]:
    test, result = evidence.test, evidence.reaction
    if test is None or result is None:
        return
    if not test.valid:
        many = test.false_starts > 1
        cause = phrase("false_starts", count=test.false_starts) if many else phrase("too_few_responses")
        yield Finding(INCONCLUSIVE, "reaction_invalid", cause)
    counting = phrase("counting_false_starts") if test.false_starts else ""
    if test.long_lapses:
        key = "long_lapse" if test.long_lapses == 1 else "long_lapses"
        lapses = phrase(key, count=test.long_lapses, seconds=f"{LONG_LAPSE_MS / 1000:g}")
        yield Finding(CAUTION, "long_lapse", lapses)
    if context.reaction and context.reaction.implausibly_slow:
        yield finding(FIT, "slow_baseline", ms=f"{1000 / SLOWEST_BASELINE_PER_S:.0f}")
    if test.very_slow:
        yield finding(CAUTION, "very_slow_reactions", counting=counting, ms=f"{1000 / VERY_SLOW_PER_S:.0f}")
    elif result.slowing is None:
        if test.valid:
            yield finding(FIT, "reaction_first_test")
    elif result.slower_than_usual or result.slowing >= NOTABLE_SLOWING:
        slower, limit = (f"{100 * (exp(each) - 1):.0f} %" for each in (result.slowing, result.limit or 0))
        verdict = CAUTION if result.slower_than_usual else FIT
        yield finding(verdict, "slow_reactions", slower=slower, counting=counting, limit=limit)
    elif test.valid and not test.long_lapses:
        yield finding(FIT, "reactions_usual")


def heart_findings(case: Case, evidence: Evidence) -> Iterator[Finding]:
    measured = case.measurements
    if case.heart_exempt:
        yield finding(FIT, "heart_exempt")
    elif evidence.heart:
        if evidence.heart.outside_range:
            yield finding(CAUTION, "heart_outside_range", limit=f"{FAR_Z:g}")
    elif measured and measured.status != "unreadable":
        key = measured.reason if measured.reason in NAMED_CAUSES else "recording_unusable"
        yield Finding(INCONCLUSIVE, "recording_unusable", phrase(key))
    elif measured and measured.message:
        # The reader's message is about the file, not about the driver.
        unreadable = phrase("recording_unreadable", cause=measured.reason)
        yield Finding(INCONCLUSIVE, "recording_unreadable", unreadable, measured.message)
    elif measured or case.recording:
        yield finding(INCONCLUSIVE, "recording_unreadable")


def parts_held(case: Case, evidence: Evidence) -> dict[str, bool]:
    """Which of the policy's parts the case holds in a usable state."""
    return {
        "recording": evidence.heart is not None,
        "sleep": bool(case.sleeps),
        "reaction": evidence.test is not None and evidence.test.valid,
        "rating": case.kss is not None,
    }


def completeness_findings(case: Case, evidence: Evidence, policy: Policy) -> Iterator[Finding]:
    if case.abandoned:
        yield finding(INCONCLUSIVE, "abandoned")
        return
    held = parts_held(case, evidence)
    # A part that was tried and failed has a reason of its own.
    settled = {
        "recording": bool(case.heart_exempt or case.measurements or case.recording),
        "sleep": evidence.state is not None,
        "reaction": evidence.test is not None,
        "rating": held["rating"],
    }
    for part in policy.required:
        if not settled[part]:
            yield finding(INCONCLUSIVE, f"{part}_missing")
    failed = settled["reaction"] or (settled["recording"] and not case.heart_exempt)
    if not any(held.values()) and not failed:
        yield finding(INCONCLUSIVE, "nothing_to_assess")


def doubt_findings(case: Case, policy: Policy) -> Iterator[Finding]:
    for code in () if case.abandoned else doubts.doubts(case):
        if policy.require_measurement if code == "nothing_measured" else policy.require_fresh_recording:
            yield finding(INCONCLUSIVE, code)
