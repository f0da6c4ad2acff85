"""The policy's rules. Each finding is a reason, with the least verdict that it allows.

Managers read these sentences, so they hold no heart values and name no heart condition.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import exp, floor

from fitcheck.sleepiness import doubts
from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.diary import slept_48h
from fitcheck.sleepiness.estimate import Estimate, Evidence, p_sleepy
from fitcheck.sleepiness.model import Calibration
from fitcheck.sleepiness.policy import Policy
from fitcheck.sleepiness.three_process import hours_slept
from fitcheck.sleepiness.times import HOUR, duration_text

# Best to worst. A flag outranks "could not measure".
VERDICTS = FIT, INCONCLUSIVE, CAUTION, UNFIT = ("fit", "inconclusive", "caution", "unfit")

# The levels at which EU 2021/1341 lets a car warn its driver, and has it warn.
CAUTION_KSS, UNFIT_KSS = 7, 8
# Without sleep times, the driver's own measurements must add this much before the estimate may flag them.
LEAST_OWN_EVIDENCE_KSS = 1.0
# From here on a fact is worth a sentence, though it is no rule.
LONG_AWAKE_H = 17
NOTABLE_INERTIA_KSS = 1.0
NAP_H = 2
NOTABLE_SLOWING = 0.1
NOTABLE_OFFSET_KSS = 0.75
CIRCADIAN_LOW_HOURS = range(2, 6)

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


@dataclass(frozen=True)
class Finding:
    verdict: str
    code: str
    text: str


def rating_findings(case: Case) -> Iterator[Finding]:
    if case.kss is not None and case.kss >= CAUTION_KSS:
        verdict, word = (UNFIT, "very sleepy") if case.kss >= UNFIT_KSS else (CAUTION, "sleepy")
        yield Finding(verdict, "own_rating", f"own rating {case.kss} of 9: {word}")


def sleep_findings(case: Case, evidence: Evidence, policy: Policy) -> Iterator[Finding]:
    state = evidence.state
    if state is None:
        return
    slept = duration_text(state.slept_24h) + " of sleep" if state.slept_24h else "no sleep"
    if state.slept_24h < policy.caution_sleep_24h:
        verdict = UNFIT if state.slept_24h < policy.unfit_sleep_24h else CAUTION
        yield Finding(verdict, "short_sleep_24h", f"{slept} in the last 24 h")
        if len(evidence.sleeps) == 1 and evidence.sleeps[0].end - evidence.sleeps[0].start <= NAP_H * HOUR:
            yield Finding(
                FIT, "only_a_nap", "only a nap was reported: add any sleep before it and check again"
            )
    else:
        yield Finding(FIT, "sleep_24h", f"{slept} in the last 24 h")

    two_days_h = slept_48h(evidence.sleeps, case.at)
    all_reported = two_days_h == hours_slept(evidence.sleeps, case.at, 48)
    # Minutes would be false precision where a night is assumed.
    amount = (
        duration_text(two_days_h) if all_reported else f"about {duration_text(floor(2 * two_days_h) / 2)}"
    )
    two_days = f"{amount} of sleep in the last 48 h"
    if two_days_h < policy.caution_sleep_48h:
        yield Finding(CAUTION, "short_sleep_48h", two_days)
    if policy.awake_rule and case.shift_end and case.shift_end > case.at:
        awake_h = (case.shift_end - evidence.sleeps[-1].end) / HOUR
        if awake_h > two_days_h:
            text = f"awake for {duration_text(awake_h)} by the end of the shift, on {two_days}"
            yield Finding(CAUTION, "awake_too_long", text)

    if state.awake_h >= LONG_AWAKE_H:
        yield Finding(FIT, "long_awake", f"awake for {duration_text(state.awake_h)}")


def reaction_findings(evidence: Evidence) -> Iterator[Finding]:
    test, result = evidence.test, evidence.reaction
    if test is None or result is None:
        return
    if not test.valid:
        cause = f"{test.false_starts} false starts" if test.false_starts > 1 else "too few responses"
        yield Finding(INCONCLUSIVE, "reaction_invalid", f"the reaction test had {cause}: take it again")
    counting = ", counting false starts" if test.false_starts else ""
    if test.very_slow:
        yield Finding(CAUTION, "very_slow_reactions", f"reactions very slow{counting}")
    elif result.slowing is None:
        if test.valid:
            yield Finding(FIT, "reaction_first_test", "no earlier reaction test to compare with yet")
    elif result.slower_than_usual or result.slowing >= NOTABLE_SLOWING:
        text = f"reactions {100 * (exp(result.slowing) - 1):.0f} % slower than usual{counting}"
        yield Finding(CAUTION if result.slower_than_usual else FIT, "slow_reactions", text)
    elif test.valid:
        yield Finding(FIT, "reactions_usual", "reactions no slower than usual")


def heart_findings(case: Case, evidence: Evidence) -> Iterator[Finding]:
    measured = case.measurements
    if case.heart_exempt:
        yield Finding(FIT, "heart_exempt", "exempt from the heart recording")
    elif evidence.heart:
        if evidence.heart.outside_range:
            yield Finding(
                CAUTION, "heart_outside_range", "heart recording far from this driver's usual range"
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
    for code in doubts.doubts(case):
        if policy.require_measurement if code == "nothing_measured" else policy.require_fresh_recording:
            yield Finding(INCONCLUSIVE, code, doubts.TEXTS[code])


def estimate_findings(
    case: Case, evidence: Evidence, now: Estimate, policy: Policy, calibration: Calibration
) -> Iterator[Finding]:
    p = p_sleepy(now.kss, now.sd, calibration)
    lasting_p = p_sleepy(now.lasting_kss, now.sd, calibration)
    chance = "under 1" if p < 0.01 else f"{100 * p:.0f}"
    summary = f"estimated sleepiness {now.kss:.1f} of 9 ({chance} % chance of being sleepy)"
    # The hour is the employer's choice and the same for everybody, so it flags nobody by itself.
    own = (
        ("reaction", "heart", "fleet_model") if evidence.heart and evidence.heart.personal else ("reaction",)
    )
    may_flag = evidence.state is not None or now.added_by(*own) >= LEAST_OWN_EVIDENCE_KSS
    if may_flag and lasting_p >= policy.caution_p:
        yield Finding(UNFIT if lasting_p >= policy.unfit_p else CAUTION, "high_estimate", summary)
    else:
        yield Finding(FIT, "estimate", summary)
    if evidence.state and now.inertia_kss >= NOTABLE_INERTIA_KSS:
        awake_h = evidence.state.awake_h
        woke = f"woke {duration_text(awake_h)} ago" if awake_h >= 1 / 60 else "just woke"
        yield Finding(FIT, "just_woke", f"{woke}: let the grogginess pass before driving")
    if case.at.hour in CIRCADIAN_LOW_HOURS:
        yield Finding(FIT, "circadian_low", "the body clock is at its low at this hour")
    if now.added_by("earlier_ratings") >= NOTABLE_OFFSET_KSS:
        yield Finding(FIT, "usually_sleepier", "earlier own ratings were sleepier than most people's")
    if evidence.state is None:
        yield Finding(FIT, "no_sleep_times", "no sleep times given, so the estimate is less certain")
