"""Whether a check should include the reaction test, and when the test should go on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from django.utils.crypto import salted_hmac

from fitcheck.server.apps.checks import intake, reader
from fitcheck.server.apps.checks.baselines import history
from fitcheck.server.apps.checks.current_model import current_model
from fitcheck.server.apps.checks.measuring import SMALL_DEADLINE_S, readers
from fitcheck.server.apps.checks.models import Outcome
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.jobs.processes import ChildError
from fitcheck.sleepiness import Assessment, Case, Context, Model, Policy, context_for, judge
from fitcheck.sleepiness.finding import VERDICTS
from fitcheck.sleepiness.reaction import TESTS_TO_KNOW_SLOW

# A choice, not a fitted value: from this share of the caution threshold, slow reactions could tip a verdict.
BORDERLINE_SHARE = 0.5
# A provisional answer is worked out while the driver waits. Two minutes of any signal are far smaller.
PROVISIONAL_BYTES = 4 * 2**20
AT_RANDOM_ONE_IN = 4
# A test goes on while its speed is less than this much above the one at which it would flag the driver.
BORDERLINE_MARGIN = 1.03
LONGEST_TEST_TAPS = 62  # about three minutes
SPEEDS_PER_S = (1.0, 6.0)


@dataclass(frozen=True)
class Weighed:
    take_test: bool
    go_on_below_per_s: float


def plan(
    case: Case, earlier: Sequence[Case], policy: Policy, model: Model, *, called_for: bool = False
) -> Literal["yes", "no", "if_borderline"]:
    """Whether the reaction test is needed, as far as is known before the driver has answered anything.

    A test is `called_for` by chance, or by an open flag that only another test can clear.
    """
    if policy.reaction_test == "never":
        return "no"
    if called_for or policy.reaction_test == "always" or "reaction" in policy.required:
        return "yes"
    # A reaction baseline is computed only for a case with a test, so add a dummy. Its values are unused.
    baseline = context_for(_tapping(case, SPEEDS_PER_S[1]), earlier, policy, model).reaction
    learnt = baseline and baseline.rested and baseline.count >= TESTS_TO_KNOW_SLOW
    return "if_borderline" if learnt else "yes"


def is_drawn(driver: Driver) -> bool:
    """The draw cannot be foreseen, and stays until a check is finished, so cancelling does not change it."""
    last = driver.checks.filter(abandoned=None).values_list("pk", flat=True).first()
    return salted_hmac("fitcheck.tablet.draw", f"{driver.pk} {last}").digest()[0] % AT_RANDOM_ONE_IN == 0


def weigh(driver: Driver, submission: intake.Submission) -> Weighed:
    """Assess the check as it stands, and store nothing."""
    unknown = Weighed(take_test=True, go_on_below_per_s=SPEEDS_PER_S[1])
    if len(submission.recording or b"") > PROVISIONAL_BYTES:
        return unknown
    check, upload = intake.prepare(driver, submission)
    try:
        if upload:
            check.measurements = readers.call(
                reader.measure, upload.deflated, upload.hints, deadline_s=SMALL_DEADLINE_S
            )
    except ChildError:
        return unknown
    policy, case, model = driver.fleet.policy, check.case, current_model(driver.fleet)
    context = context_for(_tapping(case, SPEEDS_PER_S[1]), history(case, policy), policy, model)
    flags_below = _flagging_speed(case, context, policy, model)
    borderline = _is_borderline(judge(case, context, policy, model), policy)
    return Weighed(borderline, round(BORDERLINE_MARGIN * flags_below, 3))


def _tapping(case: Case, speed_per_s: float) -> Case:
    return replace(case, reaction_ms=(1000 / speed_per_s,) * LONGEST_TEST_TAPS, false_starts=0)


def _flagging_speed(case: Case, context: Context, policy: Policy, model: Model) -> float:
    """The response speed below which a test would make the verdict graver, by bisection."""

    def gravity(speed_per_s: float) -> int:
        return VERDICTS.index(judge(_tapping(case, speed_per_s), context, policy, model).verdict)

    slow, quick = SPEEDS_PER_S
    at_best = gravity(quick)
    while quick - slow > 0.01:
        middle = (slow + quick) / 2
        slow, quick = (middle, quick) if gravity(middle) > at_best else (slow, middle)
    return quick


def _is_borderline(provisional: Assessment, policy: Policy) -> bool:
    if provisional.verdict in (Outcome.CAUTION, Outcome.UNFIT):
        return provisional.verdict == Outcome.CAUTION
    return provisional.p_sleepy is None or provisional.p_sleepy >= BORDERLINE_SHARE * policy.caution_p
