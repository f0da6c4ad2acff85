"""Publishing events, and putting them in order.

Transactions commit in another order than they draw ids, so a reader who follows ids skips rows. An event is
therefore written without a number. Committed events are numbered afterwards, under a lock that no verdict
takes, so whatever commits late gets a late number.
"""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from fitcheck.server.apps.checks.models import Check
from fitcheck.server.apps.events.models import Delivery, Endpoint, Event, EventType, Feed
from fitcheck.server.apps.fleets.models import Driver, Fleet
from fitcheck.server.jobs.broker import Throttled

BATCH = 200  # events numbered in one transaction, which on SQLite holds the only write lock

_sender = Throttled("send_webhooks", every_s=0.5)  # in a rush, events are then sent several at a time


def publish(kind: EventType, driver: Driver, data: Mapping[str, Any], check: Check | None = None) -> Event:
    """Call it in the transaction of the change. `data` must hold no physiology."""
    event = Event.objects.create(
        fleet_id=driver.fleet_id, driver=driver, duty_check=check, type=kind, data=data
    )
    wake_sender(driver.fleet_id)
    return event


def publish_many(events: Sequence[Event]) -> None:
    """As `publish`, in one statement."""
    Event.objects.bulk_create(events)
    for fleet_id in {event.fleet_id for event in events}:
        wake_sender(fleet_id)


def wake_sender(fleet_id: UUID) -> None:
    """Enqueue the webhook sender after the commit, so that the query does not hold SQLite's write lock."""
    endpoints = Endpoint.objects.filter(fleet=fleet_id)
    transaction.on_commit(lambda: _sender.enqueue() if endpoints.exists() else None, robust=True)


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
    new = Event.objects.filter(fleet=OuterRef("pk"), number=None)  # by fleet, as the index is
    counts = [_number_batch(pk) for pk in Fleet.objects.filter(Exists(new)).values_list("pk", flat=True)]
    if BATCH in counts:
        _sender.enqueue()
    return bool(counts)


def number_new(fleet_id: UUID) -> None:
    while _unnumbered(fleet_id).exists() and _number_batch(fleet_id) == BATCH:
        pass


def _unnumbered(fleet_id: UUID) -> QuerySet[Event]:
    return Event.objects.filter(fleet=fleet_id, number=None).order_by("created_at").defer("data")


@transaction.atomic
def _number_batch(fleet_id: UUID) -> int:
    """Give committed events their numbers and, in the same transaction, their deliveries."""
    feed = lock(fleet_id)
    # An event that is locked is being erased.
    events = list(_unnumbered(fleet_id).select_for_update(skip_locked=True)[:BATCH])
    for event in events:
        event.number = feed.last_number = feed.last_number + 1
        event.save(update_fields=["number"])
    feed.save()
    Delivery.objects.bulk_create(
        Delivery(endpoint=endpoint, event=event)
        for endpoint in Endpoint.objects.filter(fleet=fleet_id, active=True)
        for event in events
        if event.type in endpoint.types and event.created_at >= endpoint.created_at
    )
    return len(events)
