"""The rest between a flag and the next try, so that nobody repeats a check until it passes."""

from datetime import datetime, timedelta

from django.db.models import Max

from fitcheck.server.apps.checks.models import Action, Decision, Outcome
from fitcheck.server.apps.fleets.models import Driver


def rest_until(driver: Driver, begun_at: datetime, at: datetime | None = None) -> datetime | None:
    """The end of the rest that a check would cut short, if it was begun at `begun_at` and finished `at`.

    Every flag counts, not only the latest check's, or a post-shift check in between would end the rest.
    """
    rest = timedelta(minutes=driver.fleet.policy.retest_minutes)
    if not rest:
        return None
    span = (begun_at - rest, at or begun_at)
    flags = driver.checks.filter(at__range=span, verdict__outcome__in=(Outcome.CAUTION, Outcome.UNFIT))
    orders = Decision.objects.filter(
        duty_check__driver=driver, action=Action.REST_AND_RETEST, created_at__range=span
    )
    starts = [flags.aggregate(last=Max("at"))["last"], orders.aggregate(last=Max("created_at"))["last"]]
    return max((start + rest for start in starts if start and start + rest > begun_at), default=None)


def awaits_verdict(driver: Driver, begun_at: datetime, at: datetime) -> bool:
    """Whether a check that may yet call for a rest is still being assessed."""
    rest = timedelta(minutes=driver.fleet.policy.retest_minutes)
    recent = driver.checks.filter(at__range=(begun_at - rest, at))
    return bool(rest) and recent.filter(lease_until__isnull=False).exists()


def shown_as(until: datetime) -> datetime:
    """Rounded up to the minute, so that a driver who comes back at the time shown is let in."""
    return until + (datetime.min - until.replace(tzinfo=None)) % timedelta(minutes=1)
