"""Deliveries wait in the database. An endpoint gets one request at a time, under a lease of its own."""

import logging
import time
from datetime import datetime, timedelta
from http import HTTPStatus

from django.db import connection, transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from rest_framework.renderers import JSONRenderer

from fitcheck.server.apps.events import endpoints, feed, targets, transport
from fitcheck.server.apps.events.models import Attempt, Delivery, Endpoint
from fitcheck.server.apps.events.serializers import EventSerializer
from fitcheck.server.apps.events.signing import signed_headers
from fitcheck.server.jobs.queue import Queue

logger = logging.getLogger(__name__)

# The wait after each attempt but the last. Together they pass a day.
BACK_OFF = (
    *(timedelta(seconds=seconds) for seconds in (5, 30)),
    *(timedelta(minutes=minutes) for minutes in (2, 5, 15, 30)),
    *(timedelta(hours=hours) for hours in (1, 2, 3, 6, 6, 6)),
)
# Deliveries are claimed and recorded together for as long as the receiver is quick.
BATCH = 20
BATCH_S = 0.5
HEADERS = {"Content-Type": "application/json", "User-Agent": "FitCheck", "Connection": "close"}
SERIALIZER = EventSerializer()  # shared, since building its fields costs more than using them
UNSIGNED = transport.Reply(
    None,
    "Not sent: the server's secret key has changed. Replace the webhook's secret, or bring the key back.",
)


class EndpointQueue(Queue[Endpoint]):
    """The job is an endpoint and not a delivery, so that a slow receiver occupies only one worker."""

    model = Endpoint
    task = "send_webhooks"
    lease = timedelta(seconds=3 * transport.DEADLINE_S)  # room for a slow name server and a busy database
    lease_field = order_field = "busy_until"
    max_attempts = None  # each delivery counts its own

    def pending(self) -> QuerySet[Endpoint]:
        return Endpoint.objects.filter(Exists(_due(timezone.now()).filter(endpoint=OuterRef("pk"))))


queue = EndpointQueue()


def send_next() -> bool:
    """Make deliveries of new events, and post one batch to one endpoint. False if there was none."""
    if feed.number_some():
        queue.wake(endpoints.MAX_ENDPOINTS)  # other workers take the other endpoints meanwhile
    return queue.run(_send)


def _due(now: datetime) -> QuerySet[Delivery]:
    return Delivery.objects.filter(Q(endpoint__active=True) | Q(event=None), due_at__lte=now)


@transaction.atomic
def _begin_attempts(endpoint: Endpoint) -> list[Attempt]:
    """A delivery stays due until its result is written, so a worker that dies costs only the lease."""
    due = _due(timezone.now()).filter(endpoint=endpoint).select_for_update(of=["self"], skip_locked=True)
    deliveries = due.select_related("event__driver").order_by("due_at")[:BATCH]
    return Attempt.objects.bulk_create(Attempt(delivery=delivery) for delivery in deliveries)


def _send(endpoint: Endpoint) -> None:
    attempts = _begin_attempts(endpoint)
    target = targets.parse(endpoint.url)
    secrets = endpoints.signing_secrets(endpoint)
    if not connection.in_atomic_block:
        connection.close()  # many slow receivers must not use up the database's connections
    made, until_s = [], time.monotonic() + BATCH_S
    for attempt in attempts:
        message = attempt.delivery.message
        body = JSONRenderer().render(SERIALIZER.to_representation(message))
        headers = HEADERS | signed_headers(str(message.pk), attempt.at, body, secrets)
        began = time.monotonic()
        reply = transport.post(target, headers, body) if secrets else UNSIGNED
        made.append((attempt, reply, round(1000 * (time.monotonic() - began))))
        if reply.http_status == HTTPStatus.GONE or time.monotonic() > until_s:
            break
    with transaction.atomic():
        queue.held(endpoint).update(busy_until=timezone.now())
        for result in made:
            _record(*result)
        if unmade := attempts[len(made) :]:
            Attempt.objects.filter(pk__in=[attempt.pk for attempt in unmade]).delete()
    if made and reply.http_status == HTTPStatus.GONE:  # the specification's way to unsubscribe
        endpoints.pause_gone(endpoint)


def _record(attempt: Attempt, reply: transport.Reply, duration_ms: int) -> None:
    """By UPDATE alone, since any of these rows may have been deleted meanwhile."""
    delivery, now = attempt.delivery, timezone.now()
    Attempt.objects.filter(pk=attempt.pk).update(
        http_status=reply.http_status, error=reply.error, duration_ms=duration_ms
    )
    row = Delivery.objects.filter(pk=delivery.pk, delivered_at=None)
    if not reply.error:
        row.update(due_at=None, delivered_at=now)
        return
    failures = delivery.attempts.exclude(error="").count()
    if not delivery.event:  # whoever asked for a test is waiting to see how it went
        row.update(due_at=None)
    elif failures <= len(BACK_OFF):
        row.update(due_at=now + BACK_OFF[failures - 1])
    elif row.update(due_at=None):
        logger.warning(
            "Gave up on delivery %s to webhook %s. %s", delivery, delivery.endpoint_id, reply.error
        )
