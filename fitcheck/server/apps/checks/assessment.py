"""The worker's job: measure a claimed check, judge it against the driver's history, store the verdict."""

from datetime import timedelta
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet

from fitcheck import prepared
from fitcheck.analysis import analyze_bytes
from fitcheck.server.apps.checks import queue
from fitcheck.server.apps.checks.ahead import ahead
from fitcheck.server.apps.checks.baselines import history
from fitcheck.server.apps.checks.current_model import current_model, keep, stored_model
from fitcheck.server.apps.checks.models import Check, Status, Verdict
from fitcheck.server.apps.checks.signals import check_finished
from fitcheck.server.apps.checks.uploads import upload_of
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.sleepiness import Assessment, Context, Policy, assess, judge


@prepared.select
def _driver(driver_id: UUID) -> QuerySet[Driver]:
    return Driver.objects.select_related("depot").filter(pk=driver_id)


@prepared.update
def _finish(check_id: UUID, measurements: dict[str, Any] | None) -> prepared.Change:
    changes = {"status": Status.DONE, "lease_until": None, "measurements": measurements}
    return queue.pending().filter(pk=check_id), changes


def assess_check(check: Check) -> None:
    if measured := ahead.measurements(check.pk):
        check.measurements = measured
    elif upload := upload_of(check.pk):
        check.measurements = analyze_bytes(upload.data, upload.hints).summary()
    policy, model = check.fleet.policy, current_model(check.fleet)
    case = check.case
    assessment = assess(case, history(case, policy), policy, model)
    result = assessment.to_json()
    keep(model)  # outside the transaction, or the first verdicts would wait for each other
    with transaction.atomic():
        # A slow worker can outlive its lease. Whoever finishes first writes the one verdict.
        if _finish(check.pk, check.measurements):
            [check.driver] = _driver(check.driver_id)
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
    queue.nudge_next(check)


def reproduce(verdict: Verdict) -> Assessment:
    """Judge again from what was stored alone, whatever has since happened to the history or the policy."""
    model = stored_model(verdict.model_version)
    context, policy = Context.from_json(verdict.context), Policy.from_json(verdict.policy)
    return judge(verdict.duty_check.case, context, policy, model)
