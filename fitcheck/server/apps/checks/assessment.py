"""The worker's job: measure a claimed check, judge it against the driver's history, store the verdict."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from fitcheck.server.apps.checks import queue
from fitcheck.server.apps.checks.baselines import history
from fitcheck.server.apps.checks.current_model import current_model, keep, stored_model
from fitcheck.server.apps.checks.late_conflicts import changed_duties, review_check
from fitcheck.server.apps.checks.measuring import measure
from fitcheck.server.apps.checks.models import Check, Status, Verdict
from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.checks.reuse import note_reuse
from fitcheck.server.apps.checks.signals import check_finished
from fitcheck.server.jobs import sql
from fitcheck.sleepiness import Assessment, Context, Policy, assess, judge
from fitcheck.sleepiness.assessment import RULES_VERSION


def assess_check(check: Check) -> None:
    if hasattr(check, "upload"):
        check.measurements = measure(check)
        if check.measurements is None:
            return
        note_reuse(check)
    policy, model = check.fleet.policy, current_model(check.fleet)
    case = check.case
    assessment = assess(case, history(case, policy), policy, model)
    result = assessment.to_json()
    keep(model)  # outside the transaction, or the first verdicts would wait for each other
    with transaction.atomic():
        # A slow worker can outlive its lease. Whoever finishes first writes the one verdict.
        drivers = readiness.lock(check.driver_id)
        if _mark_done(check):
            [check.driver] = drivers
            check.verdict = Verdict(
                duty_check=check,
                created_at=timezone.now(),
                outcome=result["verdict"],
                result=result,
                context=assessment.context.to_json(),
                policy=policy.to_json(),
                model_version=model.version,
                valid_until=min(check.at, check.received_at) + timedelta(hours=policy.valid_hours),
            )
            sql.insert([check.verdict])
            check.status = Status.DONE
            sql.lacks(check, "late_conflict")
            if changed_duties(check, check.driver) is not None:  # while it waited
                review_check(check, check.driver)
            check_finished.send(Check, check=check)
            readiness.refresh_locked(drivers)
    if check.large:  # the driver's next check may have been waiting for this one
        queue.small.wake()


def _mark_done(check: Check) -> int:
    statement = """UPDATE checks_check
        SET status = 'done', measurements = %(measurements)s, fingerprint = %(fingerprint)s,
        lease_until = NULL WHERE id = %(id)s AND lease_until IS NOT NULL"""
    return sql.execute(statement, id=check.pk, measurements=check.measurements, fingerprint=check.fingerprint)


def reproduce(verdict: Verdict) -> Assessment:
    """Judge again from what was stored alone, whatever has since happened to the history or the policy."""
    if verdict.rules_version != RULES_VERSION:
        raise ValueError(
            f"The verdict is from version {verdict.rules_version} of the rules, which is not kept."
        )
    model = stored_model(verdict.model_version)
    context, policy = Context.from_json(verdict.context), Policy.from_json(verdict.policy)
    return judge(verdict.duty_check.case, context, policy, model)
