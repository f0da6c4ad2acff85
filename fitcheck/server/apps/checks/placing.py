"""Which of the board's groups a driver is in, and where in it."""

import zlib
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from typing import NamedTuple
from uuid import UUID

from django.db import models
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.checks.duty import LONGEST_VALIDITY
from fitcheck.server.apps.checks.models import Kind, Outcome
from fitcheck.server.apps.checks.readiness import Facts, State, latest_checks
from fitcheck.server.apps.checks.schedule import starts_due
from fitcheck.server.apps.fleets.models import Driver, Fleet


class Group(models.TextChoices):
    """In the order of the board."""

    DECIDE = "decide", _("Needs a decision")
    DUE = "due", _("Due for a check")
    HELD = "held", _("Held back")
    UNCHECKED = "unchecked", _("No valid check")
    RETESTED = "retested", _("Fit after a flag")
    READY = "ready", _("Ready")


GROUP_OF_STATE = {State.NEEDS_DECISION: Group.DECIDE, State.HELD: Group.HELD, State.READY: Group.READY}
GRAVITY: dict[str | None, int] = {Outcome.UNFIT: 0, Outcome.CAUTION: 1}
UNMEASURED = 2
GRAVITY_STEP_S = 1e10  # more than any two checks are apart


class Place(NamedTuple):
    """Each field is a column of `Standing`."""

    group: Group
    rank: float  # the lowest comes first, and equals go by name
    due_s: float | None = None  # the start of a planned shift that no check covers
    mark: int = 0  # differs when the facts do


NOWHERE = Place(Group.UNCHECKED, 0)  # with neither a recent check nor a shift


def places(
    drivers: QuerySet[Driver], fleet: Fleet, now: datetime
) -> Iterator[tuple[UUID, Place, datetime | None]]:
    """Flags go gravest first, the due soonest first, the unchecked by name, and others newest first.

    Each comes with the moment at which the check's age alone may change it. Those `NOWHERE` are left out.
    """
    starts = starts_due(drivers, now)
    recent = latest_checks(drivers, [fleet], now).filter(at__gte=now - LONGEST_VALIDITY).order_by()
    for driver_id, at, until, *columns in recent.values_list("driver", "at", "until", *Facts._fields):
        facts = Facts(*columns)
        # A check before a shift covers those that start while it holds; one after, those already begun.
        covered_until = at if facts.kind == Kind.POST_SHIFT else until
        due_s = next(
            (start.timestamp() for start in starts.pop(driver_id, ()) if start >= covered_until), None
        )
        group = _group(facts, due=due_s is not None)
        place = Place(group, _rank(group, facts, at, due_s), due_s, _mark(facts))
        yield driver_id, place, until if facts.holds else at + LONGEST_VALIDITY
    for driver_id, (start, *_later) in starts.items():
        yield driver_id, Place(Group.DUE, start.timestamp(), start.timestamp()), None


@cache  # there are only so many combinations of facts
def _group(facts: Facts, *, due: bool) -> Group:
    if due and facts.state not in (State.NEEDS_DECISION, State.HELD):
        return Group.DUE
    unseen = facts.holds and facts.after_flag and facts.action is None
    if unseen and facts.state != State.NEEDS_DECISION:
        return Group.RETESTED
    return GROUP_OF_STATE.get(facts.state, Group.UNCHECKED)


def _rank(group: Group, facts: Facts, at: datetime, due_s: float | None) -> float:
    if group == Group.DUE and due_s is not None:
        return due_s
    if group == Group.UNCHECKED:
        return NOWHERE.rank - (facts.state == State.PENDING)
    if group == Group.DECIDE:
        gravity = GRAVITY.get(Outcome.UNFIT if facts.stood_down else facts.outcome, UNMEASURED)
        return gravity * GRAVITY_STEP_S - at.timestamp()
    return -at.timestamp()


@cache
def _mark(facts: Facts) -> int:
    return zlib.crc32(repr(facts).encode())
