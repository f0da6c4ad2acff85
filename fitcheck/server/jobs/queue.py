"""The lease queue behind checks, drives, webhooks, mail, connections and training.

A job is a row of its own table. A worker claims it with a conditional UPDATE that sets the lease: the time
until which nobody else may take it. A worker that dies simply lets that time pass. The lease's value also
identifies the claim, so a worker that has been replaced can no longer write.
"""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any, Generic, TypeVar

from django.db import connection, transaction
from django.db.models import F, Model, QuerySet
from django.utils import timezone

from fitcheck.server.jobs import pooling, sql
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
    # An SQL condition on the table, which may use %(now)s: the rows with work, leased or not.
    has_work: str
    lease = timedelta(seconds=20)  # with a sweep every 5 s, a job lost with its worker restarts within 30 s
    lease_field = "lease_until"
    fleet_field = "fleet_id"  # or an SQL expression
    order_field: str  # within a fleet
    max_attempts: int | None = 3  # None for a table without an `attempts` column
    batch = 1  # jobs claimed together
    turn_s = 0.0  # for so long a task claims further jobs, since a message for each would cost more
    on_claim: Mapping[str, Any] = {}  # other columns that a claim sets

    def __init__(self) -> None:
        self._last_fleet: Any = None  # only a hint for taking turns, so threads may race on it

    def loaded(self) -> QuerySet[Row]:
        """All rows, with what a worker needs of them."""
        return self.model._default_manager.all()

    def load(self, keys: list[Any], lease_until: datetime) -> list[Row]:
        """Those of the jobs that this claim has won."""
        won = self.loaded().filter(pk__in=keys, **{self.lease_field: lease_until})
        return list(won.order_by(self.order_field))

    def give_up(self, row: Row) -> None:
        """End a job that has used up its attempts. Called in a transaction, with the lease held."""
        raise NotImplementedError

    def due(self, most: int = SWEEP_BATCH) -> list[Any]:
        """The keys of jobs that a worker could claim now."""
        return self._keys(self._due, most)

    def run(self, work: Callable[[Row], object]) -> bool:
        """The body of a task: do batches for `turn_s`, and enqueue the task if more is due. False if idle."""
        until_s, worked = time.monotonic() + self.turn_s, False
        while not stopping.is_set() and (rows := self.claim()):
            worked = True
            for row in rows:
                self._attempt(work, row)
            if time.monotonic() >= until_s:
                self.wake()
                break
        return worked

    def claim(self, pk: Any = None) -> list[Row]:
        """Lease the next jobs, or just this one. Fleets take turns, in the order of their ids."""
        counted = "attempts = attempts + 1" if self.max_attempts else ""
        if pk is not None:
            return self._take(self._due, [pk], counted, **self.on_claim)
        while keys := self._next():
            if rows := self._take(self._due, keys, counted, **self.on_claim):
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
        pooling.release()

    def retry(self, row: Row, after: timedelta = timedelta(0), **changes: Any) -> None:
        self.update(row, **{self.lease_field: timezone.now() + after}, **changes)

    def wake(self, most: int = 1) -> None:
        """Enqueue the task once for each job that is due, up to `most`."""
        for _ in self.due(most):
            enqueue(self.task)

    def sweep(self) -> None:
        """Give up on jobs that keep failing, and wake workers for those whose message or worker was lost."""
        if self.max_attempts:
            spent = f"{self._unleased} AND attempts >= {self.max_attempts}"
            for key in self._keys(spent, SWEEP_BATCH):
                # The lease is committed first, so that `give_up` can take its locks in the usual order.
                for row in self._take(spent, [key]):
                    logger.error("Gave up on %s %s after its last attempt", row._meta.model_name, key)
                    with suppress(LeaseLostError), transaction.atomic():
                        self.give_up(row)
        self.wake(SWEEP_MESSAGES)

    def expire_leases(self) -> None:
        """For a start-up that knows that the earlier workers are gone."""
        statement = f"UPDATE {self._table} SET {self.lease_field} = %(now)s WHERE {self.has_work}"
        sql.execute(statement, now=timezone.now())

    @property
    def _table(self) -> str:
        return self.model._meta.db_table

    @property
    def _key(self) -> str:
        return str(self.model._meta.pk.column)

    @property
    def _unleased(self) -> str:
        return f"{self.has_work} AND ({self.lease_field} <= %(now)s OR {self.lease_field} IS NULL)"

    @property
    def _due(self) -> str:
        return f"{self._unleased} AND attempts < {self.max_attempts}" if self.max_attempts else self._unleased

    def _keys(self, condition: str, most: int) -> list[Any]:
        statement = f"SELECT {self._key} FROM {self._table} WHERE {condition} LIMIT %(most)s"
        return [
            self.model._meta.pk.to_python(key)
            for (key,) in sql.rows(statement, most=most, now=timezone.now())
        ]

    def _next(self) -> list[Any]:
        """From the fleets after the one that was served last, or else from the first ones."""
        fleet = self.fleet_field
        turns = [f"AND {fleet} > %(last)s", ""] if self._last_fleet else [""]
        lines = [
            f"""SELECT * FROM (
                SELECT {self._key}, {fleet}, {turn} AS turn FROM {self._table} WHERE {self._due} {later}
                ORDER BY {fleet}, {self.order_field} LIMIT {self.batch}) AS line"""
            for turn, later in enumerate(turns)
        ]
        found = sql.rows(" UNION ALL ".join(lines), last=self._last_fleet, now=timezone.now())
        first_turn = min((turn for _key, _fleet, turn in found), default=0)
        found = [row for row in found if row[2] == first_turn]
        if found:
            self._last_fleet = max(fleet for _key, fleet, _turn in found)
        return [key for key, _fleet, _turn in found]

    def _take(self, condition: str, keys: list[Any], counted: str = "", **changes: Any) -> list[Row]:
        now = timezone.now()
        changes[self.lease_field] = now + self.lease
        assignments = ", ".join(filter(None, [counted, *(f"{name} = %({name})s" for name in changes)]))
        statement = f"UPDATE {self._table} SET {assignments} WHERE {self._key} IN (%(keys)s) AND {condition}"
        taken = sql.execute(statement, keys=keys, now=now, **changes)
        return self.load(keys, now + self.lease) if taken else []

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
