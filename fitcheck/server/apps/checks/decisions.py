"""Recording what a person decided about a verdict."""

from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.checks.duty import holds_until, is_flag
from fitcheck.server.apps.checks.models import Action, Check, Decision
from fitcheck.server.apps.checks.readiness import Readiness, readiness_for
from fitcheck.server.apps.checks.signals import decision_recorded
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import ApiKey, Driver, User


@transaction.atomic
def decide(
    check: Check,
    action: str,
    reason: str,
    decided_by: str,
    user: User | None = None,
    *,
    key: ApiKey | None = None,
) -> Decision:
    """Only a decision that counts is recorded: one on the driver's latest check, while that holds.

    The audit log names the `user` or the `key` that it came from.
    """
    driver = Driver.objects.select_for_update().get(pk=check.driver_id)
    readiness = readiness_for(driver)
    if refusal := why_closed(check, readiness):
        raise refusal
    # "Rest and retest" would lift a stand-down too.
    if user and driver.user_id == user.pk and action != Action.STOOD_DOWN:
        message = _("You cannot clear yourself or grant yourself a retest. Ask another manager.")
        raise RefusedError("action", message, "own_check")
    if action == Action.CLEARED and not reason.strip():
        if readiness.check and is_flag(readiness.check):
            raise RefusedError("reason", _("Give a reason for clearing a driver who was not found fit."))
        if readiness.stood_down:
            raise RefusedError("reason", _("Give a reason for clearing a driver who was stood down."))
    decision = check.decisions.create(action=action, reason=reason.strip(), decided_by=decided_by, user=user)
    decision_recorded.send(Decision, decision=decision, actor=user or key)
    return decision


def log_decision(decision: Decision, actor: User | ApiKey | None = None, **signal: Any) -> None:
    """What was decided stays with the check, and is erased with it."""
    check = decision.duty_check
    record(actor or decision.user or check.fleet, Act.DECIDED, driver=check.driver, subject=check)


def why_closed(check: Check, readiness: Readiness) -> RefusedError | None:
    """Why a decision on this check would change nothing."""
    latest = readiness.check
    if latest is None or latest != check:
        message = _("The driver has made a later check. Only a decision on the latest one counts.")
        return RefusedError("action", message, "superseded")
    if latest.pending:
        return RefusedError("action", _("The check is still being assessed. Decide once it has a result."))
    if not readiness.driver.active:
        return RefusedError("action", _("This driver is deactivated. Ask an admin."), "driver_inactive")
    if holds_until(latest) <= timezone.now():
        return RefusedError("action", _("This check has expired. Ask the driver for a new one."), "expired")
    return None
