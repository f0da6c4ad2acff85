"""Whether a check should include the reaction test."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from fitcheck.server.apps.checks import intake, reader
from fitcheck.server.apps.checks.baselines import history
from fitcheck.server.apps.checks.current_model import current_model
from fitcheck.server.apps.checks.measuring import SMALL_DEADLINE_S, readers
from fitcheck.server.apps.checks.models import Outcome
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.jobs.processes import ChildError
from fitcheck.sleepiness import Case, Model, Policy, assess, context_for
from fitcheck.sleepiness.reaction import TESTS_TO_KNOW_SLOW

# A choice, not a fitted value: from this share of the caution threshold, slow reactions could tip a verdict.
BORDERLINE_SHARE = 0.5
# A provisional answer is worked out while the driver waits. Two minutes of any signal are far smaller.
PROVISIONAL_BYTES = 4 * 2**20


def plan(
    case: Case, earlier: Sequence[Case], policy: Policy, model: Model, *, to_repeat: bool = False
) -> Literal["yes", "no", "if_borderline"]:
    """Whether the reaction test is needed, as far as is known before the driver has answered anything.

    `to_repeat` says that a test raised a flag that is still open, which only another test can clear.
    """
    if policy.reaction_test == "never":
        return "no"
    if to_repeat or policy.reaction_test == "always" or "reaction" in policy.required:
        return "yes"
    # A reaction baseline is computed only for a case with a test, so add a dummy. Its values are unused.
    tested = replace(case, reaction_ms=(300.0,) * 3)
    baseline = context_for(tested, earlier, policy, model).reaction
    learnt = baseline and baseline.rested and baseline.count >= TESTS_TO_KNOW_SLOW
    return "if_borderline" if learnt else "yes"


def is_borderline(driver: Driver, submission: intake.Submission) -> bool:
    """Assess the check as it stands, and store nothing."""
    if len(submission.recording or b"") > PROVISIONAL_BYTES:
        return True
    check, upload = intake.prepare(driver, submission)
    try:
        if upload:
            check.measurements = readers.call(
                reader.measure, upload.deflated, upload.hints, deadline_s=SMALL_DEADLINE_S
            )
    except ChildError:
        return True
    policy, case = driver.fleet.policy, check.case
    provisional = assess(case, history(case, policy), policy, current_model(driver.fleet))
    if provisional.verdict in (Outcome.CAUTION, Outcome.UNFIT):
        return provisional.verdict == Outcome.CAUTION
    return provisional.p_sleepy is None or provisional.p_sleepy >= BORDERLINE_SHARE * policy.caution_p
