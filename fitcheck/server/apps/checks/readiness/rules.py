"""The rule of readiness. No Django, no clock and no database. docs/guides/manager.md gives it in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from fitcheck.server.apps.checks.readiness import retest
from fitcheck.server.apps.checks.readiness.facts import FLAGS, Attempt, PlannedShift, Ruling, planned_end
from fitcheck.sleepiness import Policy
from fitcheck.sleepiness.findings import FIT, INCONCLUSIVE, UNFIT

SHIFT_MAY_GROW = timedelta(hours=1)
CLEARED, REST, STOOD_DOWN = "cleared", "rest_and_retest", "stood_down"


@dataclass(frozen=True)
class Flag:
    """A flagged check, or one with an order to rest, that still keeps the driver from driving."""

    attempt: Attempt
    until: datetime
    rest_order: Ruling | None = None
    objections: tuple[str, ...] = ()  # why the latest retest did not clear it

    @property
    def needs_decision(self) -> bool:
        return self.rest_order is None or bool(self.objections)


@dataclass(frozen=True)
class StandDown:
    attempt: Attempt
    ruling: Ruling

    @property
    def until(self) -> datetime:
        return self.ruling.at + self.attempt.holds_for


@dataclass(frozen=True)
class Answer:
    state: str
    latest: Attempt | None = None
    valid_until: datetime | None = None
    ruling: Ruling | None = None  # the decision on the latest check, or the one that holds the driver back
    flags: tuple[Flag, ...] = ()
    stand_downs: tuple[StandDown, ...] = ()
    covers_until: datetime | None = None  # a shift that starts before this needs no further check
    lapses_at: datetime | None = None  # when time alone may next change the answer


def decide_readiness(
    attempts: Sequence[Attempt],
    rulings: Sequence[Ruling],
    shifts: Sequence[PlannedShift],
    policy: Policy,
    now: datetime,
) -> Answer:
    """For an active driver. The order of each sequence does not matter."""
    if not attempts:
        return Answer("no_check")
    attempts = sorted(attempts, key=lambda attempt: attempt.order)
    by_id = {attempt.id: attempt for attempt in attempts}
    decided = [(ruling, by_id[ruling.check]) for ruling in sorted(rulings, key=lambda ruling: ruling.at)]
    latest = attempts[-1]
    unanswered, unlifted = list(_flags(attempts, decided, policy)), _stand_downs(decided)
    flags = tuple(flag for flag in unanswered if flag.until > now)
    stand_downs = tuple(each for each in unlifted if each.until > now)
    pending = [each for each in attempts if each.outcome is None and (each is latest or each.until > now)]
    own = next((ruling for ruling, on in reversed(decided) if on is latest), None)
    holds = [*(flag.rest_order for flag in flags if flag.rest_order), *(each.ruling for each in stand_downs)]
    ends = _end_of_cover(latest, shifts)
    # A check that could not clear a flag or a stand-down does not start to count when that runs out.
    ran_out = [flag for flag in unanswered if flag.until <= now] + [
        each
        for each in unlifted
        if each.until <= now and not retest.slept_since(each.attempt, attempts, policy)
    ]
    refused = any(each.attempt.received_at <= latest.received_at < each.until for each in ran_out)
    if refused and latest.pre_shift and not own:
        ends = None
    blocked_until = [*(flag.until for flag in flags), *(each.until for each in stand_downs)]
    checked_again = stand_downs and latest.pre_shift and latest.received_at > stand_downs[-1].ruling.at

    until, ruling = latest.until if latest.until > now else max(blocked_until, default=None), own
    if pending:
        state, until, ruling = "pending", None, None
    elif any(flag.needs_decision for flag in flags) or (checked_again and latest.until > now):
        state = "needs_decision"
    elif holds:
        state, ruling = "held", holds[-1]
    elif (
        ends and ends > now and latest.pre_shift and (own.action == CLEARED if own else latest.outcome == FIT)
    ):
        state, until = "ready", ends
    else:
        state, until, ruling = "expired", None, None
    moments = [latest.until, ends, *blocked_until, *(each.until for each in pending)]
    lapses_at = min((moment for moment in moments if moment and moment > now), default=None)
    return Answer(state, latest, until, ruling, flags, stand_downs, ends, lapses_at)


def _flags(attempts: list[Attempt], decided: list[tuple[Ruling, Attempt]], policy: Policy) -> Iterator[Flag]:
    """Those that nothing but time has closed."""
    for attempt in attempts:
        ruling = next((each for each, on in reversed(decided) if _covers(each, on, attempt)), None)
        if ruling is None and attempt.outcome not in FLAGS:
            continue
        if ruling and not (
            ruling.action == REST and (attempt.outcome in FLAGS or ruling.check == attempt.id)
        ):
            continue  # cleared, or held by a stand-down instead
        if retest.slept_since(attempt, attempts, policy):
            continue
        retests = [
            later
            for later in attempts
            if later.order > attempt.order
            and later.outcome
            and (later.pre_shift or not attempt.pre_shift)
            and (ruling is None or later.received_at > ruling.at)
            and (
                ruling or attempt.reopened_at is None
            )  # a log is not answered by a retest, so a person decides
        ]
        if ruling is None and attempt.outcome == INCONCLUSIVE:
            answers: list[list[str]] = [[] for _later in retests]
        else:
            rest_from = ruling.at if ruling else attempt.at
            always = ["unfit"] if ruling is None and attempt.outcome == UNFIT else []
            answers = [always + retest.objections(attempt, later, rest_from, policy) for later in retests]
        if all(answers):
            until = attempt.until
            if ruling and ruling.at < until:  # the rest may outlast the check, but revives no expired flag
                until = max(until, ruling.at + timedelta(minutes=policy.retest_minutes))
            yield Flag(attempt, until, ruling, tuple(answers[-1]) if answers else ())


def _covers(ruling: Ruling, on: Attempt, attempt: Attempt) -> bool:
    """A decision also covers the earlier checks that were known. A post-shift one, only of its kind."""
    if attempt is on:
        return not (attempt.reopened_at and ruling.action == CLEARED and ruling.at < attempt.reopened_at)
    # The time of a failure is not stored. But a driver's checks are assessed in order, so one that had
    # arrived before `on` was judged had failed by then.
    by = ruling.at if attempt.has_verdict else on.judged_at or ruling.at
    known = attempt.judged_at is not None and attempt.judged_at <= by
    return known and attempt.order < on.order and (on.pre_shift or not attempt.pre_shift)


def _stand_downs(decided: list[tuple[Ruling, Attempt]]) -> list[StandDown]:
    """Those that nobody has lifted, oldest first."""
    found: list[StandDown] = []
    for ruling, on in decided:
        if ruling.action == STOOD_DOWN:
            found.append(StandDown(on, ruling))
        elif on.pre_shift:
            found = [each for each in found if each.attempt.order > on.order]
    return found


def _end_of_cover(latest: Attempt, shifts: Sequence[PlannedShift]) -> datetime | None:
    """Until when the check speaks for the driver. None if its shift has grown beyond what was assessed."""
    if not latest.pre_shift:
        return latest.at
    planned = planned_end(shifts, latest.at)
    if planned and latest.shift_end and planned > latest.shift_end + SHIFT_MAY_GROW:
        return None
    shift_end = max(planned, latest.claimed_shift_end or planned) if planned else latest.shift_end
    return min(latest.until, shift_end or latest.until)
