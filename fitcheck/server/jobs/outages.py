"""Telling a database that is away, or a disk that is full, from a fault in the request or in the code."""

import errno
import logging
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum

import psycopg
from django import db

logger = logging.getLogger(__name__)

RETRY_AFTER_S = 5
FULL_ERRNOS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# SQLite reports a quota, or a full disk under its shared-memory file, as an I/O error.
SQLITE_FULL = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)
SQLITE_AWAY = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY)
SQLITE_PRIMARY_CODE = 0xFF
POSTGRES_FULL = "53100"
# Its error classes: connection, a standby, a deadlock, resources, a lock's timeout, shutdown, I/O.
POSTGRES_AWAY = ("08", "25006", "40", "53", "55P03", "57", "58")


class Outage(Enum):
    AWAY = "The database is not answering."
    FULL = "The server's disk is full, or cannot be written to."


def outage_behind(error: BaseException | None) -> Outage | None:
    cause = error.__cause__ if isinstance(error, db.Error) else error
    if isinstance(cause, OSError):
        return Outage.FULL if cause.errno in FULL_ERRNOS else None
    if isinstance(cause, sqlite3.Error):
        code = getattr(cause, "sqlite_errorcode", 0) & SQLITE_PRIMARY_CODE
        return Outage.FULL if code in SQLITE_FULL else Outage.AWAY if code in SQLITE_AWAY else None
    if isinstance(cause, psycopg.Error):
        if cause.sqlstate is None:  # the server said nothing
            return Outage.AWAY if isinstance(cause, psycopg.OperationalError) else None
        if cause.sqlstate == POSTGRES_FULL:
            return Outage.FULL
        return Outage.AWAY if cause.sqlstate.startswith(POSTGRES_AWAY) else None
    return None


@contextmanager
def put_off_in_outage(work: str) -> Iterator[None]:
    """For work that comes round again by itself. An outage costs one line in the log."""
    try:
        yield
    except Exception as error:
        if not (outage := outage_behind(error)):
            raise
        logger.warning("%s Put off: %s.", outage.value, work)
