"""Deliveries wait in the database. An endpoint gets one request at a time, under a lease of its own."""

import logging
import time
from datetime import timedelta
from http import HTTPStatus

from django.db import transaction
from django.utils import timezone
from rest_framework.renderers import JSONRenderer

from fitcheck.server.apps.events import endpoints, feed, targets, transport
from fitcheck.server.apps.events.models import Attempt, Delivery, Endpoint, Event
from fitcheck.server.apps.events.serializers import EventSerializer
from fitcheck.server.apps.events.signing import signed_headers
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.jobs import pooling, sql
from fitcheck.server.jobs.broker import enqueue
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
IS_DUE = "due_at <= %(now)s AND (events_endpoint.active OR event_id IS NULL)"  # a paused one gets tests
SERIALIZER = EventSerializer()  # shared, since building its fields costs more than using them
UNSIGNED = transport.Reply(
    None,
    "Not sent: the server's secret key has changed. Replace the webhook's secret, or bring the key back.",
)


class EndpointQueue(Queue[Endpoint]):
    """The job is an endpoint and not a delivery, so that a slow receiver occupies only one worker."""

    model = Endpoint
    task = "send_webhooks"
    has_work = f"EXISTS (SELECT 1 FROM events_delivery WHERE endpoint_id = events_endpoint.id AND {IS_DUE})"
    lease = timedelta(seconds=3 * transport.DEADLINE_S)  # room for a slow name server and a busy database
    lease_field = order_field = "busy_until"
    max_attempts = None  # each delivery counts its own


queue = EndpointQueue()


def send_next() -> bool:
    """Make deliveries of new events, and post one batch to one endpoint. False if there was none."""
    if feed.number_some():
        for _ in queue.due(endpoints.MAX_ENDPOINTS)[1:]:  # other workers take the other endpoints meanwhile
            enqueue(queue.task)
    return queue.run(_send)


@transaction.atomic
def _begin_attempts(endpoint: Endpoint) -> list[Attempt]:
    """A delivery stays due until its result is written, so a worker that dies costs only the lease."""
    source = f"""FROM events_delivery JOIN events_endpoint ON events_endpoint.id = endpoint_id
        LEFT JOIN events_event ON events_event.id = event_id WHERE endpoint_id = %(endpoint)s AND {IS_DUE}
        ORDER BY due_at LIMIT {BATCH} {sql.locking("FOR UPDATE OF events_delivery SKIP LOCKED")}"""
    deliveries = sql.select((Delivery, Event), source, endpoint=endpoint.pk, now=timezone.now())
    events = [delivery.event for delivery in deliveries if delivery.event]
    ids = list({event.driver_id for event in events})
    drivers = {
        each.pk: each for each in sql.select((Driver,), "FROM fleets_driver WHERE id IN (%(ids)s)", ids=ids)
    }
    for event in events:
        event.driver = drivers[event.driver_id]
    return Attempt.objects.bulk_create(Attempt(delivery=delivery) for delivery in deliveries)


def _send(endpoint: Endpoint) -> None:
    attempts = _begin_attempts(endpoint)
    target = targets.parse(endpoint.url)
    secrets = endpoints.signing_secrets(endpoint)
    pooling.release()  # many slow receivers must not use up the database's connections
    made, until_s = [], time.monotonic() + BATCH_S
    for attempt in attempts:
        message = attempt.delivery.message
        body = JSONRenderer().render(SERIALIZER.to_representation(message))
        headers = HEADERS | signed_headers(str(message.pk), attempt.at, body, secrets)
        began = time.monotonic()
        reply = transport.post(target, headers, body) if secrets else UNSIGNED
        attempt.http_status, attempt.error = reply.http_status, reply.error
        attempt.duration_ms = round(1000 * (time.monotonic() - began))
        made.append(attempt)
        if reply.http_status == HTTPStatus.GONE or time.monotonic() > until_s:
            break
    with transaction.atomic():
        queue.held(endpoint).update(busy_until=timezone.now())
        _record(made)
        if unmade := attempts[len(made) :]:
            Attempt.objects.filter(pk__in=[attempt.pk for attempt in unmade]).delete()
    if made and reply.http_status == HTTPStatus.GONE:  # the specification's way to unsubscribe
        endpoints.pause_gone(endpoint)


def _record(made: list[Attempt]) -> None:
    """By UPDATE alone, since any of these rows may have been deleted meanwhile."""
    ended = """UPDATE events_attempt
        SET http_status = %(http_status)s, error = %(error)s, duration_ms = %(duration_ms)s
        WHERE id = %(id)s"""
    columns = ("http_status", "error", "duration_ms", "id")
    sql.execute_each(ended, [{name: getattr(attempt, name) for name in columns} for attempt in made])
    delivered = """UPDATE events_delivery SET due_at = NULL, delivered_at = %(now)s
        WHERE id IN (%(ids)s) AND delivered_at IS NULL"""
    sql.execute(delivered, ids=[each.delivery_id for each in made if not each.error], now=timezone.now())
    for attempt in made:
        if attempt.error:
            _put_off(attempt.delivery, attempt.error)


def _put_off(delivery: Delivery, error: str) -> None:
    row = Delivery.objects.filter(pk=delivery.pk, delivered_at=None)
    failures = delivery.attempts.exclude(error="").count()
    if not delivery.event:  # whoever asked for a test is waiting to see how it went
        row.update(due_at=None)
    elif failures <= len(BACK_OFF):
        row.update(due_at=timezone.now() + BACK_OFF[failures - 1])
    elif row.update(due_at=None):
        logger.warning("Gave up on delivery %s to webhook %s. %s", delivery, delivery.endpoint_id, error)
