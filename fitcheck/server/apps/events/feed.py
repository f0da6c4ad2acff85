"""Publishing events, and putting them in order.

Transactions commit in another order than they draw ids, so a reader who follows ids skips rows. An event is
therefore written without a number. Committed events are numbered afterwards, under a lock that no verdict
takes, so whatever commits late gets a late number.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from fitcheck import prepared
from fitcheck.server.apps.checks.models import Check
from fitcheck.server.apps.events.models import Delivery, Endpoint, Event, EventType, Feed
from fitcheck.server.apps.events.nudges import Paced
from fitcheck.server.apps.fleets.models import Driver, Fleet
from workers.app import send

BATCH = 200  # events numbered in one transaction, which on SQLite holds the only write lock
NUDGE_EVERY_S = 0.5  # in a rush, events are then numbered and sent several at a time

_wake = Paced(partial(send, "send_webhooks"), NUDGE_EVERY_S)


def publish(kind: EventType, driver: Driver, data: Mapping[str, Any], check: Check | None = None) -> Event:
    """Call it in the transaction of the change; it adds one INSERT. `data` must hold no physiology."""
    event = Event.objects.create(
        fleet_id=driver.fleet_id, driver=driver, duty_check=check, type=kind, data=data
    )
    transaction.on_commit(lambda: nudge(driver.fleet_id), robust=True)
    return event


@prepared.select
def _any_endpoint(fleet_id: UUID) -> QuerySet[Endpoint, UUID]:
    return Endpoint.objects.filter(fleet=fleet_id).values_list("pk", flat=True)[:1]


def nudge(fleet_id: UUID) -> None:
    if _any_endpoint(fleet_id):
        _wake()


@prepared.update
def _number(event_id: UUID, number: int) -> prepared.Change:
    return Event.objects.filter(pk=event_id), {"number": number}


def read(fleet_id: UUID, after: int, limit: int) -> list[Event]:
    number_new(fleet_id)
    events = Event.objects.filter(fleet=fleet_id, number__gt=after).select_related("driver")
    return list(events.order_by("number")[:limit])


def last_number(fleet_id: UUID) -> int:
    return Feed.objects.filter(fleet=fleet_id).values_list("last_number", flat=True).first() or 0


def lock(fleet_id: UUID) -> Feed:
    """Until the transaction ends. Endpoints change under this lock too, so none vanishes mid-batch."""
    return Feed.objects.select_for_update().get_or_create(fleet_id=fleet_id)[0]


def number_all() -> None:
    new = Event.objects.filter(fleet=OuterRef("pk"), number=None)  # by fleet, as the index is
    for fleet_id in list(Fleet.objects.filter(Exists(new)).values_list("pk", flat=True)):
        number_new(fleet_id)


def number_new(fleet_id: UUID) -> None:
    """Give each committed event its number and, in the same transaction, its deliveries."""
    new = Event.objects.filter(fleet=fleet_id, number=None).order_by("created_at").defer("data")
    more = new.exists()
    while more:
        with transaction.atomic():
            feed = lock(fleet_id)
            events = list(new.select_for_update(skip_locked=True)[:BATCH])  # a locked one is being erased
            for event in events:
                event.number = feed.last_number = feed.last_number + 1
                _number(event.pk, event.number)
            feed.save()
            Delivery.objects.bulk_create(
                Delivery(endpoint=endpoint, event=event)
                for endpoint in Endpoint.objects.filter(fleet=fleet_id, active=True)
                for event in events
                if event.type in endpoint.types and event.created_at >= endpoint.created_at
            )
        more = len(events) == BATCH
