"""Connections, tracker links and revocations as jobs. None is given up: a failure only puts it off."""

from datetime import timedelta
from typing import Any, TypeVar

from django.utils import timezone

from fitcheck.server.apps.connections.models import Connection, Job, Revocation, TrackerLink
from fitcheck.server.apps.connections.services.http import Http, ServiceError
from fitcheck.server.jobs.queue import Queue, stopping

Row = TypeVar("Row", bound=Job)

FIRST_PAUSE, LONGEST_PAUSE = timedelta(minutes=1), timedelta(minutes=30)
RENEW_WITH = timedelta(seconds=45)  # left of the lease: enough for a wait and a call


class Syncs(Queue[Row]):
    has_work = "due_at <= %(now)s"
    lease = timedelta(seconds=60)
    order_field = "due_at"
    max_attempts = None

    def __init__(self, model: type[Row], task: str, fleet_field: str, deadline_s: float) -> None:
        super().__init__()
        self.model, self.task, self.fleet_field, self.deadline_s = model, task, fleet_field, deadline_s

    def http(self, row: Row) -> Http:
        return Http(self.deadline_s, lambda: self.keep(row))

    def keep(self, row: Row) -> None:
        """A heartbeat that writes only when it must."""
        if stopping.is_set() or not row.lease_until or row.lease_until - timezone.now() < RENEW_WITH:
            self.renew(row)

    def succeed(self, row: Row, again_in: timedelta, **changes: Any) -> None:
        now = timezone.now()
        self.update(
            row, due_at=now + again_in, lease_until=None, synced_at=now, failures=0, error="", **changes
        )

    def fail(self, row: Row, error: ServiceError) -> None:
        backoff = min(FIRST_PAUSE * 2 ** min(row.failures, 10), LONGEST_PAUSE)
        due_at = timezone.now() + max(backoff, timedelta(seconds=error.retry_after_s))
        self.update(row, due_at=due_at, lease_until=None, failures=row.failures + 1, error=str(error))


connections = Syncs(Connection, "sync_connection", "fleet_id", deadline_s=600)
# A fleet has one tracker service, so taking turns by connection is taking turns by fleet.
trackers = Syncs(TrackerLink, "sync_tracker", "connection_id", deadline_s=120)
revocations = Syncs(Revocation, "revoke_tracker", "connection_id", deadline_s=60)


def sweep() -> None:
    """Each queue has one thread, so one message is enough."""
    for queue in (connections, trackers, revocations):
        queue.wake()
