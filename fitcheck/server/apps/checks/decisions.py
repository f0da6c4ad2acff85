"""Recording what a person decided about a verdict."""

from collections.abc import Collection
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.checks.attempts import holds_until, is_flag
from fitcheck.server.apps.checks.models import Action, Check, Decision, Outcome, Readiness
from fitcheck.server.apps.checks.readiness import store
from fitcheck.server.apps.checks.signals import decision_recorded
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import ApiKey, User
from fitcheck.text import is_blank


@transaction.atomic
def decide(
    check: Check,
    action: str,
    reason: str,
    decided_by: str,
    user: User | None = None,
    *,
    key: ApiKey | None = None,
    seen: Collection[str] | None = None,
) -> Decision:
    """Only a decision that counts is recorded. The audit log names the `user` or the `key` that it came from.

    `seen` is what `at_stake` gave for the person's page, since a decision also closes those.
    """
    [driver] = store.lock(check.driver_id)
    readiness = store.readiness_for(driver)
    check = Check.objects.select_related("verdict").get(pk=check.pk)  # it may have been judged meanwhile
    if refusal := why_closed(check, readiness, action):
        raise refusal
    if seen is not None and not set(at_stake(readiness)) <= set(seen):
        message = _("Another flag has just arrived, or a colleague has decided. Read it, then decide.")
        raise RefusedError("action", message, "superseded")
    if is_blank(decided_by):
        raise RefusedError("decided_by", _("Give the name of the person who decided."))
    reason = "" if is_blank(reason) else reason.strip()
    # "Rest and retest" would lift a stand-down too.
    if user and driver.user_id == user.pk and action != Action.STOOD_DOWN:
        message = _("You cannot clear yourself or grant yourself a retest. Ask another manager.")
        raise RefusedError("action", message, "own_check")
    if action == Action.CLEARED and not reason:
        if readiness.held_until:
            raise RefusedError("reason", _("Give a reason for clearing a driver who was stood down."))
        if is_flag(check) or any(flag["verdict"] != Outcome.FIT for flag in readiness.flags):
            raise RefusedError("reason", _("Give a reason for clearing a driver who was not found fit."))
    decision = check.decisions.create(
        action=action, reason=reason, decided_by=decided_by, user=user, created_at=timezone.now()
    )
    decision_recorded.send(Decision, decision=decision, actor=user or key)
    store.refresh(driver.pk)
    return decision


def at_stake(readiness: Readiness) -> list[str]:
    """Names for the flags and stand-downs that a decision could close."""
    return [*(flag["check"] for flag in readiness.flags), *(f"held:{key}" for key in readiness.stood_down_on)]


def log_decision(decision: Decision, actor: User | ApiKey | None = None, **signal: Any) -> None:
    """What was decided stays with the check, and is erased with it."""
    check = decision.duty_check
    record(actor or decision.user or check.fleet, Act.DECIDED, driver=check.driver, subject=check)


def why_closed(check: Check, readiness: Readiness, action: str | None = None) -> RefusedError | None:
    """Why a decision on this check would change nothing."""
    if check.left_without_flag:
        message = _("This check was left unfinished and is no flag, so there is nothing to decide.")
        return RefusedError("action", message, "superseded")
    carries_stand_down = str(check.pk) in readiness.stood_down_on
    is_open = any(flag["check"] == str(check.pk) for flag in readiness.flags)
    if not (check.pk == readiness.latest_id or is_open or carries_stand_down):
        message = _("The driver has made a later check. Only a decision on the latest one counts.")
        return RefusedError("action", message, "superseded")
    if check.pending:
        return RefusedError("action", _("The check is still being assessed. Decide once it has a result."))
    if not readiness.driver.active:
        return RefusedError("action", _("This driver is deactivated. Ask an admin."), "driver_inactive")
    # A stand-down can outlast its check, and can then still be lifted.
    if holds_until(check) <= timezone.now() and not (carries_stand_down and action in (None, Action.CLEARED)):
        return RefusedError("action", _("This check has expired. Ask the driver for a new one."), "expired")
    return None
