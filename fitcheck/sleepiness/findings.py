"""The rules on the own rating, the reaction test, the recording, and what a check must hold."""

from collections.abc import Iterator
from math import exp

from fitcheck.sleepiness import doubts
from fitcheck.sleepiness.baseline import FAR_Z
from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.context import Context
from fitcheck.sleepiness.estimate import Evidence
from fitcheck.sleepiness.finding import CAUTION, FIT, INCONCLUSIVE, UNFIT, Finding
from fitcheck.sleepiness.finding import VERDICTS as VERDICTS
from fitcheck.sleepiness.policy import Policy
from fitcheck.sleepiness.reaction import SLOWEST_BASELINE_PER_S
from fitcheck.sleepiness.taps import LONG_LAPSE_MS, VERY_SLOW_PER_S

# The levels at which EU 2021/1341 lets a car warn its driver, and has it warn.
CAUTION_KSS, UNFIT_KSS = 7, 8
# From here on a fact is worth a sentence, though it is no rule.
NOTABLE_SLOWING = 0.1

# Causes that say nothing about the driver's health. Any other, such as an irregular rhythm, stays unnamed.
_RECORDING_CAUSES = {
    "too_short": "The recording is too short. Record again for two full minutes.",
    "noisy": "The recording is too noisy. Sit still, check the sensor's contact and record again.",
    "flat": "The recording is flat. Check that the sensor is on and touches the skin, and record again.",
    "no_beats": "The recording holds hardly any beats. Check the sensor and record again.",
    "too_many_gaps": "The signal was lost too often. Check that the sensor sits firmly and record again.",
    "invented_data": "The device seems to have averaged or filled in beats. Use a chest strap or ECG.",
    "not_ecg": "The signal is not an ECG. Say which kind of signal it is and send it again.",
    "low_rate": "The recording has too few samples a second. Check the sample rate, or use another device.",
}
_PART_NAMES = {
    "recording": "a heart recording",
    "sleep": "sleep times",
    "reaction": "a reaction test",
    "rating": "the driver's own rating",
}


def rating_findings(case: Case) -> Iterator[Finding]:
    if case.kss is not None and case.kss >= CAUTION_KSS:
        verdict, word, limit = (
            (UNFIT, "very sleepy", UNFIT_KSS) if case.kss >= UNFIT_KSS else (CAUTION, "sleepy", CAUTION_KSS)
        )
        yield Finding(verdict, "own_rating", f"own rating {case.kss} of 9: {word} ({verdict} from {limit})")


def reaction_findings(evidence: Evidence, context: Context) -> Iterator[Finding]:
    test, result = evidence.test, evidence.reaction
    if test is None or result is None:
        return
    if not test.valid:
        cause = f"{test.false_starts} false starts" if test.false_starts > 1 else "too few responses"
        yield Finding(INCONCLUSIVE, "reaction_invalid", f"the reaction test had {cause}: take it again")
    counting = ", counting false starts" if test.false_starts else ""
    if test.long_lapses:
        stimuli = "a signal" if test.long_lapses == 1 else f"{test.long_lapses} signals"
        text = f"{stimuli} went unanswered for {LONG_LAPSE_MS / 1000:g} s or more (one is a flag)"
        yield Finding(CAUTION, "long_lapse", text)
    if context.reaction and context.reaction.implausibly_slow:
        text = f"earlier tests were implausibly slow, so {1000 / SLOWEST_BASELINE_PER_S:.0f} ms stands in"
        yield Finding(FIT, "slow_baseline", text)
    if test.very_slow:
        text = f"reactions very slow{counting} (the limit is {1000 / VERY_SLOW_PER_S:.0f} ms)"
        yield Finding(CAUTION, "very_slow_reactions", text)
    elif result.slowing is None:
        if test.valid:
            yield Finding(FIT, "reaction_first_test", "no earlier reaction test to compare with yet")
    elif result.slower_than_usual or result.slowing >= NOTABLE_SLOWING:
        text = f"reactions {100 * (exp(result.slowing) - 1):.0f} % slower than usual{counting}"
        limit = f"(the limit for this driver is {100 * (exp(result.limit or 0) - 1):.0f} %)"
        yield Finding(CAUTION if result.slower_than_usual else FIT, "slow_reactions", f"{text} {limit}")
    elif test.valid and not test.long_lapses:
        yield Finding(FIT, "reactions_usual", "reactions no slower than usual")


def heart_findings(case: Case, evidence: Evidence) -> Iterator[Finding]:
    measured = case.measurements
    if case.heart_exempt:
        yield Finding(FIT, "heart_exempt", "exempt from the heart recording")
    elif evidence.heart:
        if evidence.heart.outside_range:
            yield Finding(
                CAUTION,
                "heart_outside_range",
                f"heart recording far from this driver's usual range "
                f"(the limit is {FAR_Z:g} times its usual spread)",
            )
    elif measured and measured.status != "unreadable":
        fallback = "The recording could not be measured. Sit still, check the sensor and record again."
        yield Finding(
            INCONCLUSIVE, "recording_unusable", _RECORDING_CAUSES.get(measured.reason or "", fallback)
        )
    elif measured or case.recording:
        # The reader's message is about the file, not about the driver.
        text = (measured and measured.message) or "The recording could not be read. Send it again."
        yield Finding(INCONCLUSIVE, "recording_unreadable", text)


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
        yield Finding(INCONCLUSIVE, "abandoned", "the check was left unfinished")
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
            yield Finding(INCONCLUSIVE, f"{part}_missing", f"this fleet requires {_PART_NAMES[part]}")
    failed = settled["reaction"] or (settled["recording"] and not case.heart_exempt)
    if not any(held.values()) and not failed:
        text = "nothing to assess: add a recording, sleep times or a reaction test"
        yield Finding(INCONCLUSIVE, "nothing_to_assess", text)


def doubt_findings(case: Case, policy: Policy) -> Iterator[Finding]:
    for code in () if case.abandoned else doubts.doubts(case):
        if policy.require_measurement if code == "nothing_measured" else policy.require_fresh_recording:
            yield Finding(INCONCLUSIVE, code, doubts.TEXTS[code])
