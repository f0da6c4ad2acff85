"""Which of the board's groups an answer puts a driver in, and where in it."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from fitcheck.server.apps.checks.models import Group, Outcome, State
from fitcheck.server.apps.checks.readiness.facts import FLAGS, PlannedShift
from fitcheck.server.apps.checks.readiness.rules import Answer

DUE_WITHIN = timedelta(hours=2)
GRAVITY_STEP_S = 1e10  # more than any two checks are apart


class Place(NamedTuple):
    group: Group
    rank: float  # the lowest comes first, and equals go by name
    due_at: datetime | None  # the start of a planned shift that no check covers
    lapses_at: datetime | None


def place(answer: Answer, shifts: Sequence[PlannedShift], now: datetime, *, after_flag: bool) -> Place:
    """Flags go gravest first, the due soonest first, the unchecked by name, and others newest first."""
    uncovered = [
        shift for shift in shifts if shift.end > now and shift.start >= (answer.covers_until or shift.start)
    ]
    due_at = min((shift.start for shift in uncovered if shift.start <= now + DUE_WITHIN), default=None)
    moments = [answer.lapses_at, *(m for shift in uncovered for m in (shift.start - DUE_WITHIN, shift.end))]
    lapses_at = min((moment for moment in moments if moment and moment > now), default=None)
    newest_first = -answer.latest.at.timestamp() if answer.latest else 0.0
    # A flag stays in view while its retest is being assessed.
    outcomes = [flag.attempt.outcome for flag in answer.flags if flag.needs_decision]
    if outcomes or answer.state == State.NEEDS_DECISION:
        outcomes += [Outcome.UNFIT] * len(answer.stand_downs)
        gravity = min((FLAGS.index(each) for each in outcomes if each in FLAGS), default=len(FLAGS))
        group, rank = Group.DECIDE, gravity * GRAVITY_STEP_S + newest_first
    elif answer.state == State.HELD:
        group, rank = Group.HELD, newest_first
    elif due_at:
        group, rank = Group.DUE, due_at.timestamp()
    elif after_flag:
        group, rank = Group.RETESTED, newest_first
    elif answer.state == State.READY:
        group, rank = Group.READY, newest_first
    else:
        group, rank = Group.UNCHECKED, -float(answer.state == State.PENDING)
    return Place(group, rank, due_at, lapses_at)
