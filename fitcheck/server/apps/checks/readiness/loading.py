"""Reading the facts about some drivers from the database, in at most four queries however many they are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db.models import OuterRef, Subquery

from fitcheck.server.apps.checks.attempts import LONGEST_VALIDITY, holds_until
from fitcheck.server.apps.checks.models import Check, Decision, Kind, Outcome, Shift
from fitcheck.server.apps.checks.readiness.facts import FLAGS, Attempt, PlannedShift
from fitcheck.server.apps.checks.schedule import LONGEST_SHIFT
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.sleepiness import Case, Context, assess, shipped_model
from fitcheck.sleepiness.doubts import doubts, has_stale_recording

# A check can be decided for as long as it holds, and a stand-down lasts as long again.
HORIZON = 2 * LONGEST_VALIDITY
# The parts of a check behind each reason that is always a flag.
RAISED_BY = {
    "own_rating": ("rating",),
    "short_sleep_24h": ("sleep",),
    "short_sleep_48h": ("sleep",),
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


def histories(drivers: Sequence[Driver], now: datetime) -> dict[UUID, History]:
    """Each driver's recent checks, or else their latest one, with the decisions on them and their shifts."""
    by_id = {driver.pk: driver for driver in drivers}
    found: dict[UUID, History] = defaultdict(History)
    rows = Check.objects.select_related("verdict").defer("verdict__policy").order_by()
    checks = list(rows.filter(driver__in=by_id, at__gte=now - HORIZON))
    if away := by_id.keys() - {check.driver_id for check in checks}:
        latest = Subquery(Check.objects.filter(driver=OuterRef("pk")).values("pk")[:1])
        checks += rows.filter(pk__in=Driver.objects.filter(pk__in=away).values(latest=latest))
    for check in checks:
        check.fleet = by_id[check.driver_id].fleet
        history = found[check.driver_id]
        (history.abandoned if check.left_without_flag else history.attempts).append(_attempt(check))
    driver_of = {check.pk: check.driver_id for check in checks}
    for decision in Decision.objects.filter(duty_check__in=driver_of).order_by():
        found[driver_of[decision.duty_check_id]].decisions.append(decision)
    shifts = Shift.objects.filter(driver__in=by_id, start__gte=now - LONGEST_VALIDITY - LONGEST_SHIFT)
    for driver_id, start, end in shifts.order_by().values_list("driver", "start", "end"):
        found[driver_id].shifts.append(PlannedShift(start, end))
    return found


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
    test, sleeps = case.reaction_test, (*inherited, *case.sleeps)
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
        raised_by=frozenset(_raised_by(result)),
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
