"""The lease queue behind checks, drives, webhooks, mail, connections and training.

A job is a row of its own table. A worker claims it with a conditional UPDATE that sets the lease: the time
until which nobody else may take it. A worker that dies simply lets that time pass. The lease's value also
identifies the claim, so a worker that has been replaced can no longer write.
"""

import logging
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import timedelta
from typing import Any, Generic, TypeVar

from django.db import connection, transaction
from django.db.models import F, Model, Q, QuerySet
from django.utils import timezone

from fitcheck.server.jobs.broker import enqueue
from fitcheck.server.jobs.outages import outage_behind, put_off_in_outage

logger = logging.getLogger(__name__)

Row = TypeVar("Row", bound=Model)

SWEEP_BATCH = 100  # jobs given up in one sweep
SWEEP_MESSAGES = 8  # each keeps one worker going, since a task enqueues the next while work is due
REFUND_RETRY_S = 1.0

stopping = threading.Event()  # set when this process has been asked to shut down


class LeaseLostError(Exception):
    """The job was deleted, or another worker has taken it over."""


class StoppingError(Exception):
    """The worker is shutting down, and hands a long job back instead of finishing it."""


class Queue(Generic[Row]):
    """A subclass says which rows have work, and what becomes of one that keeps failing."""

    model: type[Row]
    task: str  # the Celery task that calls `run`
    lease = timedelta(seconds=20)  # with a sweep every 5 s, a job lost with its worker restarts within 30 s
    lease_field = "lease_until"
    fleet_field = "fleet_id"
    order_field: str  # within a fleet
    max_attempts: int | None = 3  # None for a table without an `attempts` column
    batch = 1  # jobs claimed together
    on_claim: Mapping[str, Any] = {}  # other columns that a claim sets

    def __init__(self) -> None:
        self._last_fleet: Any = None  # only a hint for taking turns, so threads may race on it

    def pending(self) -> QuerySet[Row]:
        """The rows with work, leased or not. Join no table: PostgreSQL would not recheck it in a claim."""
        raise NotImplementedError

    def loaded(self) -> QuerySet[Row]:
        """All rows, with what a worker needs of them."""
        return self.model._default_manager.all()

    def give_up(self, row: Row) -> None:
        """End a job that has used up its attempts. Called in a transaction, with the lease held."""
        raise NotImplementedError

    def due(self) -> QuerySet[Row]:
        return (
            self._unleased().filter(attempts__lt=self.max_attempts) if self.max_attempts else self._unleased()
        )

    def run(self, work: Callable[[Row], object]) -> bool:
        """The body of a task: do one batch, and enqueue the task again if more is due. False if idle."""
        rows = [] if stopping.is_set() else self.claim()
        for row in rows:
            self._attempt(work, row)
        if rows:
            self.wake()
        return bool(rows)

    def claim(self, **only: Any) -> list[Row]:
        """Lease the next jobs, of those that match `only`. Fleets take turns, in the order of their ids."""
        counted = {"attempts": F("attempts") + 1} if self.max_attempts else {}
        while found := self._next(self.due().filter(**only)):
            keys, self._last_fleet = [key for key, _fleet in found], found[-1][1]
            if rows := self._take(self.due(), keys, **counted, **self.on_claim):
                return rows
        return []

    def held(self, row: Row) -> QuerySet[Row]:
        """The job's row, unless it has been deleted or another worker has taken it over."""
        return self.model._default_manager.filter(
            pk=row.pk, **{self.lease_field: getattr(row, self.lease_field)}
        )

    def update(self, row: Row, **changes: Any) -> None:
        """Write to a claimed job, here and in the database. Raises `LeaseLostError` if it is not ours."""
        if not self.held(row).update(**changes):
            raise LeaseLostError
        for name, value in changes.items():
            setattr(row, name, value)

    def renew(self, row: Row, **changes: Any) -> None:
        """The heartbeat of a long job. The job needs a deadline of its own, or it could renew for ever."""
        if stopping.is_set():
            raise StoppingError
        self.update(row, **{self.lease_field: timezone.now() + self.lease}, **changes)

    def retry(self, row: Row, after: timedelta = timedelta(0), **changes: Any) -> None:
        self.update(row, **{self.lease_field: timezone.now() + after}, **changes)

    def wake(self, most: int = 1) -> None:
        """Enqueue the task once for each job that is due, up to `most`."""
        for _ in self.due().order_by().values_list("pk")[:most]:
            enqueue(self.task)

    def sweep(self) -> None:
        """Give up on jobs that keep failing, and wake workers for those whose message or worker was lost."""
        if self.max_attempts:
            spent = self._unleased().filter(attempts__gte=self.max_attempts).order_by()
            for key in list(spent.values_list("pk", flat=True)[:SWEEP_BATCH]):
                # The lease is committed first, so that `give_up` can take its locks in the usual order.
                for row in self._take(spent, [key]):
                    logger.error("Gave up on %s %s after its last attempt", row._meta.model_name, key)
                    with suppress(LeaseLostError), transaction.atomic():
                        self.give_up(row)
        self.wake(SWEEP_MESSAGES)

    def expire_leases(self) -> None:
        """For a start-up that knows that the earlier workers are gone."""
        self.pending().update(**{self.lease_field: timezone.now()})

    def _unleased(self) -> QuerySet[Row]:
        over = Q((f"{self.lease_field}__lte", timezone.now())) | Q((self.lease_field, None))
        return self.pending().filter(over)

    def _next(self, due: QuerySet[Row]) -> list[Any]:
        line = due.order_by(self.fleet_field, self.order_field).values_list("pk", self.fleet_field)
        later = (
            line.filter(**{f"{self.fleet_field}__gt": self._last_fleet}) if self._last_fleet else line.none()
        )
        return list(later[: self.batch] or line[: self.batch])

    def _take(self, rows: QuerySet[Row], keys: list[Any], **changes: Any) -> list[Row]:
        lease = {self.lease_field: timezone.now() + self.lease}
        if not rows.filter(pk__in=keys).update(**lease, **changes):
            return []
        return list(self.loaded().filter(pk__in=keys, **lease).order_by(self.order_field))

    def _attempt(self, work: Callable[[Row], object], row: Row) -> None:
        name = str(row._meta.model_name)
        try:
            work(row)
        except LeaseLostError:
            pass
        except StoppingError:
            self._refund(row, **{self.lease_field: timezone.now()})
        except Exception as error:  # the lease is left to run out, which makes a pause before the next try
            if outage := outage_behind(error):
                logger.warning("%s Put off: %s %s.", outage.value, name, row.pk)
                self._refund(row)
            else:
                logger.exception("An attempt at a %s failed", name, extra={"fields": {name: str(row.pk)}})

    def _refund(self, row: Row, **changes: Any) -> None:
        """An outage or a shutdown is not the job's fault. This waits until the database can be written."""
        while self.max_attempts:
            with put_off_in_outage(f"giving {row._meta.model_name} {row.pk} its attempt back"):
                self.held(row).filter(attempts__gt=0).update(attempts=F("attempts") - 1, **changes)
                return
            connection.close()
            if stopping.wait(REFUND_RETRY_S):
                return
