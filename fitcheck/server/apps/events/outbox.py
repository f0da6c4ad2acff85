"""Deliveries wait in the database. An endpoint gets one request at a time, under a lease of its own."""

import logging
import time
from datetime import datetime, timedelta
from http import HTTPStatus
from uuid import UUID

from django.db import connection, transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from rest_framework.renderers import JSONRenderer

from fitcheck import prepared
from fitcheck.server.apps.events import endpoints, feed, targets, transport
from fitcheck.server.apps.events.models import Attempt, Delivery, Endpoint
from fitcheck.server.apps.events.serializers import EventSerializer
from fitcheck.server.apps.events.signing import signed_headers

logger = logging.getLogger(__name__)

# The wait after each attempt but the last. Together they pass a day.
BACK_OFF = (
    *(timedelta(seconds=seconds) for seconds in (5, 30)),
    *(timedelta(minutes=minutes) for minutes in (2, 5, 15, 30)),
    *(timedelta(hours=hours) for hours in (1, 2, 3, 6, 6, 6)),
)
LEASE = timedelta(seconds=3 * transport.DEADLINE_S)  # room for a slow name server and a busy database
# Deliveries are claimed and recorded together for as long as the receiver is quick.
BATCH = 20
BATCH_S = 0.5
HEADERS = {"Content-Type": "application/json", "User-Agent": "FitCheck", "Connection": "close"}
SERIALIZER = EventSerializer()  # shared, since building its fields costs more than using them


def waiting_endpoints() -> list[UUID]:
    """Those with something due, to which nobody is posting."""
    feed.number_all()
    return _waiting(timezone.now())


def drain(endpoint_id: UUID) -> None:
    while _any_due(endpoint_id, timezone.now()) and (attempts := _claim(endpoint_id)):
        _make(attempts)


def _due(now: datetime) -> QuerySet[Delivery]:
    return Delivery.objects.filter(Q(endpoint__active=True) | Q(event=None), due_at__lte=now)


@prepared.select
def _waiting(now: datetime) -> QuerySet[Endpoint, UUID]:
    free = Endpoint.objects.filter(busy_until__lte=now)
    return free.filter(Exists(_due(now).filter(endpoint=OuterRef("pk")))).values_list("pk", flat=True)


@prepared.select
def _any_due(endpoint_id: UUID, now: datetime) -> QuerySet[Delivery, UUID]:
    return _due(now).filter(endpoint=endpoint_id).order_by().values_list("pk", flat=True)[:1]


@prepared.select
def _take_due(endpoint_id: UUID, now: datetime) -> QuerySet[Delivery]:
    due = _due(now).filter(endpoint=endpoint_id).select_for_update(of=["self"], skip_locked=True)
    return due.select_related("event__driver").order_by("due_at")[:BATCH]


@prepared.update
def _end_attempt(attempt_id: int, http_status: int | None, error: str, duration_ms: int) -> prepared.Change:
    changes = {"http_status": http_status, "error": error, "duration_ms": duration_ms}
    return Attempt.objects.filter(pk=attempt_id), changes


@prepared.update
def _delivered(delivery_id: UUID, now: datetime) -> prepared.Change:
    return Delivery.objects.filter(pk=delivery_id, delivered_at=None), {"due_at": None, "delivered_at": now}


@transaction.atomic
def _claim(endpoint_id: UUID) -> list[Attempt]:
    """A delivery stays due until its result is written, so a worker that dies costs only the lease."""
    now = timezone.now()
    endpoint = (
        Endpoint.objects.select_for_update(no_key=True).filter(pk=endpoint_id, busy_until__lte=now).first()
    )
    deliveries = _take_due(endpoint_id, now) if endpoint else []
    if not (endpoint and deliveries):
        return []
    endpoint.busy_until = now + LEASE
    endpoint.save(update_fields=["busy_until"])
    for delivery in deliveries:
        delivery.endpoint = endpoint
    return Attempt.objects.bulk_create(Attempt(delivery=delivery) for delivery in deliveries)


def _make(attempts: list[Attempt]) -> None:
    endpoint = attempts[0].delivery.endpoint
    target = targets.parse(endpoint.url)
    secrets = [secret.value for secret in endpoints.live_secrets(endpoint)]
    if not connection.in_atomic_block:
        connection.close()  # many slow receivers must not use up the database's connections
    made, until_s = [], time.monotonic() + BATCH_S
    for attempt in attempts:
        message = attempt.delivery.message
        body = JSONRenderer().render(SERIALIZER.to_representation(message))
        headers = HEADERS | signed_headers(str(message.pk), attempt.at, body, secrets)
        began = time.monotonic()
        reply = transport.post(target, headers, body)
        made.append((attempt, reply, round(1000 * (time.monotonic() - began))))
        if reply.http_status == HTTPStatus.GONE or time.monotonic() > until_s:
            break
    with transaction.atomic():
        held = Endpoint.objects.filter(pk=endpoint.pk, busy_until=endpoint.busy_until)
        held.update(busy_until=timezone.now())
        for result in made:
            _record(*result)
        if unmade := attempts[len(made) :]:
            Attempt.objects.filter(pk__in=[attempt.pk for attempt in unmade]).delete()
    if reply.http_status == HTTPStatus.GONE:  # the specification's way to unsubscribe
        endpoints.pause_gone(endpoint)


def _record(attempt: Attempt, reply: transport.Reply, duration_ms: int) -> None:
    """By UPDATE alone, since any of these rows may have been deleted meanwhile."""
    delivery, now = attempt.delivery, timezone.now()
    _end_attempt(attempt.pk, reply.http_status, reply.error, duration_ms)
    if not reply.error:
        _delivered(delivery.pk, now)
        return
    row = Delivery.objects.filter(pk=delivery.pk, delivered_at=None)
    failures = delivery.attempts.exclude(error="").count()
    if not delivery.event:  # whoever asked for a test is waiting to see how it went
        row.update(due_at=None)
    elif failures <= len(BACK_OFF):
        row.update(due_at=now + BACK_OFF[failures - 1])
    elif row.update(due_at=None):
        logger.warning("Gave up on delivery %s to webhook %s. %s", delivery, delivery.endpoint, reply.error)
