"""A duty: a check, and every other one of the driver's that held at the same time."""

from datetime import datetime, timedelta

from django.db.models import QuerySet

from fitcheck.server.apps.checks.models import Check, Status
from fitcheck.server.apps.checks.readiness.facts import FLAGS

LONGEST_VALIDITY = timedelta(hours=48)  # the most that a policy allows; it bounds every index scan
BULKY = ("inputs", "measurements", "verdict__context", "verdict__policy")


def is_flag(check: Check) -> bool:
    if check.left_without_flag:
        return False
    return check.status == Status.FAILED or (hasattr(check, "verdict") and check.verdict.outcome in FLAGS)


def holds_until(check: Check) -> datetime:
    """A check without a verdict holds for as long as its verdict would have."""
    if hasattr(check, "verdict"):
        return check.verdict.valid_until
    return min(check.at, check.received_at) + timedelta(hours=check.fleet.policy.valid_hours)


def as_attempts(checks: QuerySet[Check]) -> QuerySet[Check]:
    """Oldest first, with what a list of attempts shows and no more."""
    lean = checks.select_related("verdict").defer(*BULKY, "verdict__result")
    return lean.prefetch_related("decisions").order_by("at", "received_at")


def is_attempt(other: Check, check: Check) -> bool:
    """An uneventful check from the other end of a shift is not an attempt at this one."""
    return other.kind == check.kind or is_flag(other) or bool(other.decisions.all())


def attempts_around(check: Check) -> list[Check]:
    """The check's duty, and the later checks made while it held."""
    near = Check.objects.filter(
        driver=check.driver_id, at__gte=check.at - LONGEST_VALIDITY, at__lt=holds_until(check)
    )
    return [
        other for other in as_attempts(near) if holds_until(other) > check.at and is_attempt(other, check)
    ]
