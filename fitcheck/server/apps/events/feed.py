"""Publishing events, and putting them in order.

Transactions commit in another order than they draw ids, so a reader who follows ids skips rows. An event is
therefore written without a number. Committed events are numbered afterwards, under a lock that no verdict
takes, so whatever commits late gets a late number.
"""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from django.db import transaction

from fitcheck.server.apps.checks.models import Check
from fitcheck.server.apps.events.models import Delivery, Endpoint, Event, EventType, Feed
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.jobs import sql
from fitcheck.server.jobs.broker import Throttled

BATCH = 200  # events numbered in one transaction, which on SQLite holds the only write lock

_sender = Throttled("send_webhooks", every_s=0.5)  # in a rush, events are then sent several at a time


def publish(kind: EventType, driver: Driver, data: Mapping[str, Any], check: Check | None = None) -> Event:
    """Call it in the transaction of the change. `data` must hold no physiology."""
    event = Event(fleet_id=driver.fleet_id, driver=driver, duty_check=check, type=kind, data=data)
    publish_many([event])
    return event


def publish_many(events: Sequence[Event], *, urgent: bool = True) -> None:
    """Events that are not urgent go out with the next that is, or on the sender's timer."""
    sql.insert(events)
    for fleet_id in {event.fleet_id for event in events if urgent}:
        wake_sender(fleet_id)


def wake_sender(fleet_id: UUID) -> None:
    """Enqueue the webhook sender after the commit, so that the query does not hold SQLite's write lock."""

    def wake() -> None:
        has_webhook = "SELECT 1 FROM events_endpoint WHERE fleet_id = %(fleet)s LIMIT 1"
        if not _sender.is_waiting and sql.rows(has_webhook, fleet=fleet_id):
            _sender.enqueue()

    transaction.on_commit(wake, robust=True)


def read(fleet_id: UUID, after: int, limit: int) -> list[Event]:
    number_new(fleet_id)
    events = Event.objects.filter(fleet=fleet_id, number__gt=after).select_related("driver")
    return list(events.order_by("number")[:limit])


def last_number(fleet_id: UUID) -> int:
    return Feed.objects.filter(fleet=fleet_id).values_list("last_number", flat=True).first() or 0


def lock(fleet_id: UUID) -> Feed:
    """Lock the feed until the transaction ends. Endpoints change under it too, so none vanishes mid-batch."""
    return Feed.objects.select_for_update().get_or_create(fleet_id=fleet_id)[0]


def number_some() -> bool:
    """Number one batch for each fleet, and enqueue the rest. False if no event was waiting."""
    with_new = """SELECT id FROM fleets_fleet WHERE EXISTS (
        SELECT 1 FROM events_event WHERE fleet_id = fleets_fleet.id AND number IS NULL)"""
    counts = [_number_batch(sql.as_uuid(pk)) for (pk,) in sql.rows(with_new)]
    if BATCH in counts:
        _sender.enqueue()
    return bool(counts)


def number_new(fleet_id: UUID) -> None:
    while Event.objects.filter(fleet=fleet_id, number=None).exists() and _number_batch(fleet_id) == BATCH:
        pass


@transaction.atomic
def _number_batch(fleet_id: UUID) -> int:
    """Give committed events their numbers and, in the same transaction, their deliveries."""
    feed = lock(fleet_id)
    # An event that is locked is being erased or edited. If it stays, the next batch has it.
    unnumbered = f"""SELECT id, type, created_at FROM events_event
        WHERE fleet_id = %(fleet)s AND number IS NULL ORDER BY created_at
        LIMIT {BATCH} {sql.locking("FOR UPDATE SKIP LOCKED")}"""
    events = sql.rows(unnumbered, fleet=fleet_id)
    numbers = [{"id": row[0], "number": number} for number, row in enumerate(events, feed.last_number + 1)]
    sql.execute_each("UPDATE events_event SET number = %(number)s WHERE id = %(id)s", numbers)
    feed.last_number += len(events)
    sql.insert([feed], replace=True)
    active = sql.select(
        (Endpoint,), "FROM events_endpoint WHERE fleet_id = %(fleet)s AND active", fleet=fleet_id
    )
    sql.insert(
        [
            Delivery(endpoint=endpoint, event_id=event_id)
            for endpoint in active
            for event_id, kind, at in events
            if kind in endpoint.types and at >= endpoint.created_at
        ]
    )
    return len(events)
