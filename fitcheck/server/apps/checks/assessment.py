"""The worker's job: measure a claimed check, judge it against the driver's history, store the verdict."""

from datetime import timedelta

from django.db import transaction

from fitcheck.server.apps.checks import queue
from fitcheck.server.apps.checks.baselines import history
from fitcheck.server.apps.checks.current_model import current_model, keep, stored_model
from fitcheck.server.apps.checks.measuring import measure
from fitcheck.server.apps.checks.models import Check, Status, Verdict
from fitcheck.server.apps.checks.signals import check_finished
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.sleepiness import Assessment, Context, Policy, assess, judge


def assess_check(check: Check) -> None:
    if hasattr(check, "upload"):
        check.measurements = measure(check)
        if check.measurements is None:
            return
    policy, model = check.fleet.policy, current_model(check.fleet)
    case = check.case
    assessment = assess(case, history(case, policy), policy, model)
    result = assessment.to_json()
    keep(model)  # outside the transaction, or the first verdicts would wait for each other
    with transaction.atomic():
        # A slow worker can outlive its lease. Whoever finishes first writes the one verdict.
        unfinished = queue.pending().filter(pk=check.pk)
        if unfinished.update(status=Status.DONE, lease_until=None, measurements=check.measurements):
            check.driver = Driver.objects.select_related("depot").get(pk=check.driver_id)
            Verdict.objects.create(
                duty_check=check,
                outcome=result["verdict"],
                result=result,
                context=assessment.context.to_json(),
                policy=policy.to_json(),
                model_version=model.version,
                valid_until=check.at + timedelta(hours=policy.valid_hours),
            )
            check.status = Status.DONE
            check_finished.send(Check, check=check)
    if check.large:  # the driver's next check may have been waiting for this one
        queue.small.wake()


def reproduce(verdict: Verdict) -> Assessment:
    """Judge again from what was stored alone, whatever has since happened to the history or the policy."""
    model = stored_model(verdict.model_version)
    context, policy = Context.from_json(verdict.context), Policy.from_json(verdict.policy)
    return judge(verdict.duty_check.case, context, policy, model)
