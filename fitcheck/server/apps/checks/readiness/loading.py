"""Reading the facts about some drivers from the database, in a few queries however many they are."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import OuterRef, Subquery

from fitcheck.server.apps.checks.attempts import LONGEST_VALIDITY, holds_until
from fitcheck.server.apps.checks.models import Check, Decision, Kind, LateConflict, Outcome, Verdict
from fitcheck.server.apps.checks.readiness.facts import FLAGS, Attempt, PlannedShift
from fitcheck.server.apps.checks.schedule import LONGEST_SHIFT
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.jobs import sql
from fitcheck.sleepiness import Case, Context, assess, shipped_model
from fitcheck.sleepiness.doubts import doubts, has_stale_recording

# A check can be decided for as long as it holds, and a stand-down lasts as long again.
HORIZON = 2 * LONGEST_VALIDITY
# The parts of a check behind each reason that is always a flag.
RAISED_BY = {
    "own_rating": ("rating",),
    "short_sleep_24h": ("sleep",),
    "short_sleep_48h": ("sleep",),
    "duty_conflict": ("sleep",),
    "short_rest": ("sleep",),
    "awake_too_long": ("sleep", "shift_end"),
    "very_slow_reactions": ("reaction",),
    "long_lapse": ("reaction",),
    "heart_outside_range": ("recording",),
}
PART_OF_SOURCE = {"sleep": "sleep", "reaction": "reaction", "heart": "recording", "fleet_model": "recording"}


@dataclass
class History:
    attempts: list[Attempt] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    shifts: list[PlannedShift] = field(default_factory=list)
    abandoned: list[Attempt] = field(default_factory=list)  # with no flag, so they are only shown


class Outline(NamedTuple):
    """Enough of a check to tell whether the rest of it is needed."""

    at: datetime
    until: datetime
    id: UUID
    abandoned: bool
    decided: bool


def histories(drivers: Sequence[Driver], now: datetime) -> dict[UUID, History]:
    """Each driver's checks that can matter, or else their latest one, with the decisions and their shifts."""
    by_id = {driver.pk: driver for driver in drivers}
    found: dict[UUID, History] = defaultdict(History)
    outlines = _outlines(by_id, now)
    needed = [each for recent in outlines.values() for each in _still_relevant(recent, now)]
    ids, decided = [each.id for each in needed], [each.id for each in needed if each.decided]
    if away := by_id.keys() - outlines.keys():
        latest = Subquery(Check.objects.filter(driver=OuterRef("pk")).values("pk")[:1])
        last_ones = list(filter(None, Driver.objects.filter(pk__in=away).values_list(latest, flat=True)))
        ids, decided = ids + last_ones, decided + last_ones
    source = """FROM checks_check LEFT JOIN checks_verdict ON checks_verdict.duty_check_id = id
        LEFT JOIN checks_lateconflict ON checks_lateconflict.duty_check_id = id WHERE id IN (%(ids)s)"""
    checks: list[Check] = sql.select((Check, Verdict, LateConflict), source, ids=ids) if ids else []
    for check in checks:
        check.fleet = by_id[check.driver_id].fleet
        history = found[check.driver_id]
        (history.abandoned if check.left_without_flag else history.attempts).append(_attempt(check))
    driver_of = {check.pk: check.driver_id for check in checks}
    for decision in Decision.objects.filter(duty_check__in=decided).order_by() if decided else ():
        found[driver_of[decision.duty_check_id]].decisions.append(decision)
    shifts = """SELECT driver_id, start, "end" FROM checks_shift
        WHERE driver_id IN (%(ids)s) AND start >= %(since)s"""
    for driver_id, start, end in sql.rows(
        shifts, ids=list(by_id), since=now - LONGEST_VALIDITY - LONGEST_SHIFT
    ):
        found[sql.as_uuid(driver_id)].shifts.append(PlannedShift(start, end))
    return found


def _outlines(drivers: Mapping[UUID, Driver], now: datetime) -> dict[UUID, list[Outline]]:
    statement = """SELECT driver_id, id, at, received_at, valid_until, abandoned,
            EXISTS (SELECT 1 FROM checks_decision WHERE checks_decision.duty_check_id = checks_check.id)
        FROM checks_check LEFT JOIN checks_verdict ON duty_check_id = id
        WHERE driver_id IN (%(ids)s) AND at >= %(since)s"""
    found: dict[UUID, list[Outline]] = defaultdict(list)
    for row in sql.rows(statement, ids=list(drivers), since=now - HORIZON):
        driver_id, check_id, dated, received_at, until, abandoned, decided = row
        driver, at = drivers[sql.as_uuid(driver_id)], min(dated, received_at)
        until = until or at + timedelta(hours=driver.fleet.policy.valid_hours)
        found[driver.pk].append(Outline(at, until, sql.as_uuid(check_id), bool(abandoned), bool(decided)))
    return found


def _still_relevant(recent: list[Outline], now: datetime) -> list[Outline]:
    """Without the first checks that had run out by the latest one. Only a decision can outlast its check."""
    handed_in = [each.at for each in recent if not each.abandoned]
    if not handed_in or any(each.decided for each in recent):
        return recent
    latest_at = min(max(handed_in), now)
    first_at = min(each.at for each in recent if each.until > latest_at or each.at >= latest_at)
    return [each for each in recent if each.at >= first_at]


def _attempt(check: Check) -> Attempt:
    case = Case.restore({"driver": "", "at": check.at.isoformat(), **check.inputs}, check.measurements)
    attempt = Attempt(
        id=check.pk,
        pre_shift=check.kind == Kind.PRE_SHIFT,
        at=min(check.at, check.received_at),
        received_at=check.received_at,
        holds_for=holds_until(check) - min(check.at, check.received_at),
        shift_end=case.shift_end,
        claimed_shift_end=check.claimed_shift_end,
    )
    if check.pending:
        return attempt
    if verdict := getattr(check, "verdict", None):
        outcome, result, judged_at = verdict.outcome, verdict.result, verdict.created_at
        inherited = Context.from_json(
            {"earlier_sleeps": verdict.context.get("earlier_sleeps", ())}
        ).earlier_sleeps
    else:  # it could not be assessed, but the driver's answers may be a flag by themselves
        result = assess(case, (), check.fleet.policy, shipped_model()).to_json()
        outcome = result["verdict"] if result["verdict"] in FLAGS else Outcome.INCONCLUSIVE
        inherited, judged_at = (), check.received_at
    raised_by, reopened_at = set(_raised_by(result)), None
    if (late := getattr(check, "late_conflict", None)) and late.outcome:
        outcome, judged_at, reopened_at = late.outcome, late.found_at, late.found_at
        raised_by.add("sleep")
    test, sleeps = case.reaction_test, (*inherited, *case.corrected.sleeps)
    heart, reaction = result.get("heart") or {}, result.get("reaction") or {}
    held = {
        "rating": case.kss,
        "sleep": sleeps,
        "shift_end": case.shift_end,
        "reaction": test and test.valid,
        "recording": case.log_hrv and not has_stale_recording(case),
    }
    compared = {"reaction": reaction.get("slowing") is not None, "recording": heart.get("personal")}
    return replace(
        attempt,
        outcome=outcome,
        has_verdict=verdict is not None,
        judged_at=judged_at,
        verdict=verdict.outcome if verdict else "",
        reopened_at=reopened_at,
        raised_by=frozenset(raised_by),
        parts=frozenset(part for part, value in held.items() if value),
        sleeps=sleeps,
        taps=test.taps if test else 0,
        compared=frozenset(part for part, value in compared.items() if value),
        warnings=doubts(case),
    )


def _raised_by(result: dict[str, Any]) -> Iterator[str]:
    codes = {reason["code"] for reason in result.get("reasons", ())}
    for code in codes & RAISED_BY.keys():
        yield from RAISED_BY[code]
    if (result.get("reaction") or {}).get("slower_than_usual"):
        yield "reaction"
    if "high_estimate" in codes:
        for each in result["contributions"]:
            if each["source"] == "sleep" or (each["source"] in PART_OF_SOURCE and each["kss"] > 0):
                yield PART_OF_SOURCE[each["source"]]
