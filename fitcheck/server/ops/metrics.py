"""Prometheus metrics. They are read from the database, so every web process on every host gives the same.

No query's cost grows with the history: each reads the backlog, or the newest rows, through an index.
"""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta

from django.db import Error
from django.db.models import Count, Min
from django.utils import timezone
from prometheus_client.core import GaugeMetricFamily as Gauge
from prometheus_client.registry import Collector

from fitcheck.server.apps.checks import queue
from fitcheck.server.apps.checks.models import Check, Status
from fitcheck.server.apps.events.models import Attempt, Delivery
from fitcheck.server.apps.fleets.models import Fleet
from fitcheck.server.ops import probes

WINDOW = timedelta(minutes=10)  # a depot's shift start
MOST_ROWS = 2000  # enough for a 95th percentile, or a share within two points
PERCENTILES = (50, 95, 100)


class Metrics(Collector):
    def collect(self) -> Iterator[Gauge]:
        now = timezone.now()
        try:
            stored = [*_queue(now), *_recent_checks(now - WINDOW), *_webhooks(now - WINDOW)]
        except Error:
            stored = []
        yield Gauge("fitcheck_database_up", "1 if the database could be read.", bool(stored))
        yield Gauge("fitcheck_broker_up", "0 if Redis does not answer.", probes.broker() != "unreachable")
        yield from stored


def _queue(now: datetime) -> Iterator[Gauge]:
    waiting = queue.pending().aggregate(count=Count("*"), since=Min("received_at"))
    age_s = max(0, (now - (waiting["since"] or now)).total_seconds())
    yield Gauge("fitcheck_queue_checks", "Checks that wait for a verdict.", waiting["count"])
    yield Gauge("fitcheck_queue_age_seconds", "How long the oldest of them has waited.", age_s)


def _recent_checks(since: datetime) -> Iterator[Gauge]:
    fleets = list(Fleet.objects.values_list("pk", flat=True))  # the index on arrival begins with the fleet
    finished = Check.objects.filter(fleet__in=fleets, received_at__gte=since, lease_until=None)
    newest = Check.objects.filter(pk__in=finished.order_by("-received_at").values("pk")[:MOST_ROWS])
    rows = newest.order_by().values_list(
        "status", "received_at", "verdict__created_at", "measurements__status"
    )

    statuses = [status for status, *_ in rows]
    counts = {status.value: statuses.count(status) for status in (Status.DONE, Status.FAILED)}
    yield _labelled("fitcheck_recent_checks", "Recent checks that have ended.", "status", counts)

    waits_s = sorted(max(0, (judged - received).total_seconds()) for _, received, judged, _ in rows if judged)
    ranks = {
        str(p): waits_s[math.ceil(p * len(waits_s) / 100) - 1] if waits_s else math.nan for p in PERCENTILES
    }
    yield _labelled("fitcheck_time_to_verdict_seconds", "From upload to verdict.", "percentile", ranks)

    unusable = [signal != "ok" for *_, signal in rows if signal]
    share = sum(unusable) / len(unusable) if unusable else math.nan
    yield Gauge("fitcheck_recent_recordings", "Recent checks with a recording.", len(unusable))
    yield Gauge("fitcheck_unusable_ratio", "The share of them that could not be read or measured.", share)


def _webhooks(since: datetime) -> Iterator[Gauge]:
    newest = Attempt.objects.order_by("-pk").values("pk")[:MOST_ROWS]
    ended = Attempt.objects.filter(pk__in=newest, at__gte=since, duration_ms__isnull=False).order_by()
    counts = {"delivered": 0, "failed": 0}
    given_up = set()
    for error, delivery, event, due_at, delivered_at in ended.values_list(
        "error", "delivery", "delivery__event", "delivery__due_at", "delivery__delivered_at"
    ):
        if event:  # an admin's test has none
            counts["failed" if error else "delivered"] += 1
            if not (due_at or delivered_at):
                given_up.add(delivery)
    waiting = Delivery.objects.filter(due_at__isnull=False, endpoint__active=True).order_by()
    yield _labelled("fitcheck_recent_webhook_attempts", "Recent calls to receivers.", "result", counts)
    yield Gauge("fitcheck_recent_webhooks_given_up", "Deliveries whose last try failed.", len(given_up))
    yield Gauge("fitcheck_queue_webhooks", "Deliveries that wait for a try.", waiting[:MOST_ROWS].count())


def _labelled(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Gauge:
    gauge = Gauge(name, meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge
