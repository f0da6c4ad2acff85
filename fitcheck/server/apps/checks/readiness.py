"""May this driver drive now? One answer for the board and for dispatch, and it fails safe.

The database gathers a few `Facts` about each driver's latest check, and `Facts.state` is the rule.
"""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from django.db import models
from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Subquery, When
from django.db.models.lookups import GreaterThan
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.checks import duty
from fitcheck.server.apps.checks.models import Action, Check, Decision, Kind, Outcome, Status, Verdict
from fitcheck.server.apps.fleets.models import Driver, Fleet


class State(models.TextChoices):
    READY = "ready", _("Ready")
    NEEDS_DECISION = "needs_decision", _("Needs a decision")
    HELD = "held", _("Held back")
    PENDING = "pending", _("Assessing")
    NO_CHECK = "no_check", _("Not checked")
    EXPIRED = "expired", _("Expired")
    INACTIVE = "inactive", _("Deactivated")


class Facts(NamedTuple):
    """About a driver's latest check. Each field is a column of `latest_checks`."""

    status: str
    kind: str
    outcome: str | None
    holds: bool
    action: str | None  # the latest decision on this check
    duty_action: str | None  # the latest decision on any check of its duty
    after_flag: bool  # it is fit, and an earlier attempt was not

    @property
    def stood_down(self) -> bool:
        return self.duty_action == Action.STOOD_DOWN

    @property
    def state(self) -> State:
        if self.status in (Status.QUEUED, Status.RUNNING):
            return State.PENDING
        if not self.holds:
            return State.EXPIRED
        if self.action is None and (self.outcome != Outcome.FIT or self.stood_down):
            return State.NEEDS_DECISION
        if self.action not in (None, Action.CLEARED):
            return State.HELD
        # A post-shift check closes the shift that the earlier verdict was for.
        return State.EXPIRED if self.kind == Kind.POST_SHIFT else State.READY


@dataclass(frozen=True)
class Readiness:
    driver: Driver
    state: State
    check: Check | None = None  # the latest, valid or not
    verdict: Verdict | None = None  # only while it holds
    decision: Decision | None = None
    valid_until: datetime | None = None
    earlier_attempts: tuple[Check, ...] = ()  # of the current duty, oldest first
    stood_down: bool = False  # the duty's latest decision, which may be on an earlier attempt

    @property
    def ready(self) -> bool:
        return self.state == State.READY

    @property
    def earlier_flags(self) -> tuple[Check, ...]:
        return tuple(check for check in self.earlier_attempts if duty.is_flag(check))


def latest_checks(drivers: QuerySet[Driver], fleets: list[Fleet], now: datetime) -> QuerySet[Any]:
    """Each driver's latest check with its `Facts`. Every step goes by index from the driver."""
    latest = Subquery(Check.objects.filter(driver=OuterRef("pk")).values("pk")[:1])
    until = duty.holds_until_sql(fleets)
    duty_start = OuterRef("at") - duty.LONGEST_VALIDITY
    own_decisions = Decision.objects.filter(duty_check=OuterRef("pk"))
    duty_decisions = Decision.objects.filter(
        GreaterThan(duty.holds_until_sql(fleets, "duty_check__"), OuterRef("at")),
        duty_check__driver=OuterRef("driver"),
        duty_check__at__gte=duty_start,
    )
    earlier_flags = Check.objects.filter(
        Q(status=Status.FAILED) | Q(verdict__outcome__in=duty.FLAGS),
        # A flag from before a shift is not what a check after it retests.
        Q(kind=OuterRef("kind")) | Q(kind=Kind.POST_SHIFT),
        GreaterThan(until, OuterRef("at")),
        driver=OuterRef("driver"),
        at__gte=duty_start,
    )
    return Check.objects.filter(pk__in=drivers.annotate(latest=latest).values("latest")).annotate(
        until=until,
        outcome=F("verdict__outcome"),
        holds=GreaterThan(until, now),
        action=Subquery(own_decisions.values("action")[:1]),
        duty_action=Subquery(duty_decisions.values("action")[:1]),
        after_flag=Case(When(outcome=Outcome.FIT, then=Exists(earlier_flags)), default=False),
    )


def readiness_of(drivers: QuerySet[Driver]) -> list[Readiness]:
    """In at most five queries, however many drivers."""
    now = timezone.now()
    listed = list(drivers.all())
    fleets = list(Fleet.objects.filter(pk__in={driver.fleet_id for driver in listed}))
    checks = latest_checks(drivers, fleets, now).select_related("verdict").defer(*duty.BULKY)
    latest = {check.driver_id: check for check in checks}
    duties = _duties(drivers, fleets, now)
    return [_readiness(driver, latest.get(driver.pk), duties[driver.pk]) for driver in listed]


def _duties(drivers: QuerySet[Driver], fleets: list[Fleet], now: datetime) -> dict[Any, list[Check]]:
    latest_at = Subquery(Check.objects.filter(driver=OuterRef("driver")).values("at")[:1])
    checks = Check.objects.filter(
        GreaterThan(duty.holds_until_sql(fleets), latest_at),
        driver__in=drivers.values("pk"),
        at__gte=now - 2 * duty.LONGEST_VALIDITY,
    )
    duties = defaultdict(list)
    for check in duty.as_attempts(checks):
        duties[check.driver_id].append(check)
    return duties


def _readiness(driver: Driver, check: Any, attempts: list[Check]) -> Readiness:
    if not driver.active:
        return Readiness(driver, State.INACTIVE, check)
    if check is None:
        return Readiness(driver, State.NO_CHECK)
    facts = Facts(*(getattr(check, name) for name in Facts._fields))
    if not facts.holds:
        return Readiness(driver, facts.state, check)
    earlier = tuple(other for other in attempts if other != check and duty.is_attempt(other, check))
    if facts.state in (State.PENDING, State.EXPIRED):
        return Readiness(driver, facts.state, check, earlier_attempts=earlier, stood_down=facts.stood_down)
    decisions = [decision for other in attempts if other == check for decision in other.decisions.all()]
    return Readiness(
        driver,
        facts.state,
        check,
        verdict=getattr(check, "verdict", None),
        decision=decisions[0] if decisions else None,
        valid_until=check.until,
        earlier_attempts=earlier,
        stood_down=facts.stood_down,
    )


def readiness_for(driver: Driver) -> Readiness:
    return readiness_of(Driver.objects.filter(pk=driver.pk))[0]
