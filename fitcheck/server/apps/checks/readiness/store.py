"""The one row of readiness for each driver: writing it when a fact changes, and reading it."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from fitcheck.server.apps.checks.models import Outcome, Readiness, State
from fitcheck.server.apps.checks.readiness.facts import FLAGS, Attempt, Ruling
from fitcheck.server.apps.checks.readiness.loading import History, histories
from fitcheck.server.apps.checks.readiness.placing import place
from fitcheck.server.apps.checks.readiness.retest import slept_since
from fitcheck.server.apps.checks.readiness.rules import Answer, decide_readiness
from fitcheck.server.apps.checks.signals import readiness_changed
from fitcheck.server.apps.fleets.models import Depot, Driver, Fleet
from fitcheck.server.jobs import sql
from fitcheck.text import searchable

BATCH = 200  # drivers in one transaction, which on SQLite holds the only write lock


def readiness_of(drivers: QuerySet[Driver]) -> list[Readiness]:
    """A row that has lapsed is worked out afresh. That writes nothing, so it works on a full disk."""
    now = timezone.now()
    listed = list(drivers.select_related("fleet", "readiness__decision"))
    stale = [driver for driver in listed if not _is_current(driver, now)]
    fresh = {row.pk: row for batch in _batches(stale) for row in _work_out(batch, now)}
    return [fresh.get(driver.pk) or driver.readiness for driver in listed]


def readiness_for(driver: Driver) -> Readiness:
    return readiness_of(Driver.objects.filter(pk=driver.pk))[0]


def lock(*driver_ids: UUID) -> list[Driver]:
    """Until the transaction ends, so that one driver's changes take turns and each sees the one before."""
    ids = list(driver_ids)
    if locking := sql.locking("FOR NO KEY UPDATE"):
        # On its own, because a statement that has waited for a lock still sees other tables as they were.
        sql.execute(f"SELECT 1 FROM fleets_driver WHERE id IN (%(ids)s) ORDER BY id {locking}", ids=ids)
    source = """FROM fleets_driver JOIN fleets_fleet ON fleets_fleet.id = fleets_driver.fleet_id
        JOIN fleets_depot ON fleets_depot.id = fleets_driver.depot_id
        LEFT JOIN checks_readiness ON driver_id = fleets_driver.id
        WHERE fleets_driver.id IN (%(ids)s) ORDER BY fleets_driver.id"""
    return sql.select((Driver, Fleet, Depot, Readiness), source, ids=ids)


def refresh(*driver_ids: UUID, announce: bool = True) -> None:
    """Call it in the transaction of the change."""
    for batch in _batches(sorted(set(driver_ids))):
        with transaction.atomic(savepoint=False):
            refresh_locked(lock(*batch), announce=announce)


def refresh_locked(drivers: Sequence[Driver], *, announce: bool = True) -> None:
    """For drivers as `lock` has given them in this transaction, with no refresh since."""
    before = {driver.pk: driver.readiness.published for driver in drivers if hasattr(driver, "readiness")}
    rows = _work_out(drivers, timezone.now())
    sql.insert(rows, replace=True)
    if announce and (changed := [row for row in rows if row.published != before.get(row.pk)]):
        readiness_changed.send(Readiness, rows=changed)


def refresh_lapsed(most: int = BATCH, **only: Any) -> bool:
    """One batch of the rows that time has overtaken. True if there are more."""
    lapsed = Readiness.objects.filter(lapses_at__lte=timezone.now(), **only).order_by("lapses_at")
    driver_ids = list(lapsed.values_list("pk", flat=True)[: most + 1])
    refresh(*driver_ids[:most])
    return len(driver_ids) > most


def catch_up(**only: Any) -> None:
    while refresh_lapsed(**only):
        pass


def invalidate(rows: QuerySet[Readiness]) -> None:
    """For a change that concerns too many drivers to work out at once. The next read or sweep does it."""
    with transaction.atomic(savepoint=False):
        # In the order of `lock`, and after any refresh that is under way with the old facts.
        drivers = Driver.objects.filter(pk__in=rows.values("pk")).order_by("pk")
        list(drivers.select_for_update(no_key=True).values_list("pk"))
        rows.update(lapses_at=timezone.now())


def fill_missing() -> None:
    """For drivers from before the table existed. Their readiness has not changed, so there is no event."""
    refresh(*Driver.objects.filter(readiness=None).values_list("pk", flat=True), announce=False)


def _is_current(driver: Driver, now: datetime) -> bool:
    row = getattr(driver, "readiness", None)
    if row is None or (row.state == State.INACTIVE) == driver.active:
        return False
    return row.lapses_at is None or row.lapses_at > now


def _batches(items: Sequence[Any]) -> Iterable[Sequence[Any]]:
    return (items[start : start + BATCH] for start in range(0, len(items), BATCH))


def _work_out(drivers: Sequence[Driver], now: datetime) -> list[Readiness]:
    found = histories(drivers, now)
    return [_row(driver, found[driver.pk], now) for driver in drivers]


def _row(driver: Driver, history: History, now: datetime) -> Readiness:
    rulings = [
        Ruling(each.pk, each.duty_check_id, each.action, each.created_at) for each in history.decisions
    ]
    answer = decide_readiness(history.attempts, rulings, history.shifts, driver.fleet.policy, now)
    latest = answer.latest
    row = Readiness(
        driver=driver,
        depot_id=driver.depot_id,
        external_id=driver.external_id,
        label=searchable(f"{driver.name} {driver.external_id} {driver.badge}"),
        state=answer.state if driver.active else State.INACTIVE,
        latest_id=latest.id if latest else None,
    )
    if not driver.active:
        return row
    row.valid_until = answer.valid_until
    row.decision = next(
        (each for each in history.decisions if answer.ruling and each.pk == answer.ruling.id), None
    )
    row.held_until = max((each.until for each in answer.stand_downs), default=None)
    row.stood_down_on = [str(each.attempt.id) for each in answer.stand_downs]
    row.flags = [
        {
            "check": str(flag.attempt.id),
            "verdict": flag.attempt.outcome,
            "pre_shift": flag.attempt.pre_shift,
            "raised_by": sorted(flag.attempt.raised_by),
            "needs_decision": flag.needs_decision,
            "not_cleared": list(flag.objections),
        }
        for flag in answer.flags
    ]
    earlier: list[Attempt] = []
    if latest and latest.until > now:
        earlier = _earlier_attempts(latest, history.attempts, rulings)
        left = [each for each in history.abandoned if each.until > latest.at]
        row.earlier = [str(each.id) for each in sorted([*earlier, *left], key=lambda each: each.order)]
        if answer.valid_until:
            row.outcome = latest.verdict
            row.warnings = list(latest.warnings)
    elif left := sorted(
        (each for each in history.abandoned if each.until > now), key=lambda each: each.order
    ):
        row.earlier = [str(each.id) for each in left]
    after_flag = _is_fit_after_flag(answer, earlier, history, driver)
    row.group, row.rank, row.due_at, row.lapses_at = place(answer, history.shifts, now, after_flag=after_flag)
    ends = [each.until for each in history.abandoned if each.until > now]
    row.lapses_at = min(filter(None, [row.lapses_at, *ends]), default=None)
    return row


def _earlier_attempts(latest: Attempt, attempts: list[Attempt], rulings: list[Ruling]) -> list[Attempt]:
    """Of the same duty, oldest first. An uneventful check from the other end of a shift is not one."""
    decided = {ruling.check for ruling in rulings}
    return [
        each
        for each in sorted(attempts, key=lambda each: each.order)
        if each is not latest
        and each.until > latest.at
        and (each.pre_shift == latest.pre_shift or each.outcome in FLAGS or each.id in decided)
    ]


def _is_fit_after_flag(answer: Answer, earlier: list[Attempt], history: History, driver: Driver) -> bool:
    latest = answer.latest
    if latest is None or latest.outcome != Outcome.FIT or answer.ruling:
        return False
    return (answer.state == State.READY or not latest.pre_shift) and any(
        each.outcome in FLAGS
        and (latest.pre_shift or not each.pre_shift)
        and not slept_since(each, history.attempts, driver.fleet.policy)
        for each in earlier
    )
