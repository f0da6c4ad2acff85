"""A duty: a check, and every earlier one of the driver's that still held when it was made.

A post-shift check does not wipe the slate, or sending one would hide a flag.
"""

from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db.models import Case, DateTimeField, F, QuerySet, When
from django.db.models.functions import Coalesce

from fitcheck.server.apps.checks.models import Check, Outcome, Status
from fitcheck.server.apps.fleets.models import Fleet

LONGEST_VALIDITY = timedelta(hours=48)  # the most that a policy allows; it bounds every index scan
FLAGS = (Outcome.UNFIT, Outcome.CAUTION, Outcome.INCONCLUSIVE)
BULKY = ("inputs", "measurements", "verdict__context", "verdict__policy")


def is_flag(check: Check) -> bool:
    return check.status == Status.FAILED or (hasattr(check, "verdict") and check.verdict.outcome in FLAGS)


def holds_until(check: Check) -> datetime:
    """A check without a verdict holds for as long as its verdict would have."""
    if hasattr(check, "verdict"):
        return check.verdict.valid_until
    return check.at + timedelta(hours=check.fleet.policy.valid_hours)


def holds_until_sql(fleets: Iterable[Fleet], path: str = "") -> Coalesce:
    """`holds_until` for the database. `path` leads from the queried model to the check."""
    unassessed = [
        When(**{f"{path}fleet": fleet}, then=F(f"{path}at") + timedelta(hours=fleet.policy.valid_hours))
        for fleet in fleets
    ]
    fallback = Case(*unassessed, default=F(f"{path}at"), output_field=DateTimeField())
    return Coalesce(f"{path}verdict__valid_until", fallback)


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
    overlapping = near.alias(until=holds_until_sql([check.fleet])).filter(until__gt=check.at)
    return [other for other in as_attempts(overlapping) if is_attempt(other, check)]
