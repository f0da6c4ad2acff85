"""A server's connections to PostgreSQL: few, shared between its threads, and safe behind PgBouncer."""

from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any, Self, TypeVar

import psycopg
from django.conf import settings
from django.db import connection, transaction
from django.db.models import QuerySet

Row = TypeVar("Row")

WAIT_S = 3  # for a connection, before a request gets 503 or a task is put off
IDLE_S = 30  # after a rush, each process gives up one connection in this time


class Connection(psycopg.Connection[Any]):
    """Prepares the statements of `sql.py`, so that each is planned once, unless a pooler is in between."""

    @classmethod
    def connect(cls, *args: Any, **kwargs: Any) -> Self:
        connection = super().connect(*args, **kwargs)
        # PgBouncer greets a client with a made-up process id, and may give each transaction another server.
        if connection.execute("SELECT pg_backend_pid()").fetchone() == (connection.info.backend_pid,):
            connection.prepare_threshold = 1
        return connection


def use_pool() -> None:
    """Call it before the process forks or starts threads.

    Start-up and the short commands connect directly, since a pool hides why it cannot connect.
    """
    if connection.vendor == "postgresql" and "pool" not in connection.settings_dict["OPTIONS"]:
        connection.close()
        connection.settings_dict["CONN_MAX_AGE"] = 0
        connection.settings_dict["OPTIONS"]["pool"] = {
            "min_size": 0,
            "max_size": settings.DATABASE_POOL_SIZE,
            "timeout": WAIT_S,
            "max_idle": IDLE_S,
            "reconnect_timeout": WAIT_S,  # or its pauses grow to minutes, and outlast the outage
            "connection_class": Connection,
        }


def release() -> None:
    """Hand this thread's connection back, before a long wait. SQLite has no limit, and keeps it."""
    if connection.vendor == "postgresql" and not connection.in_atomic_block:
        connection.close()


def streamed(rows: QuerySet[Any, Row]) -> Iterator[Row]:
    """`rows.iterator()`, in a transaction on PostgreSQL: PgBouncer keeps a cursor for no longer."""
    with transaction.atomic() if connection.vendor == "postgresql" else nullcontext():
        yield from rows.iterator()
