"""Copying a SQLite database of this version into an empty PostgreSQL one.

Values go as SQLite holds them, with no model in between to round a time or hide a row. PostgreSQL reads each
of those spellings, and Django has set the connection's time zone to UTC.
"""

import re
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psycopg
from django.core.management import call_command
from django.db import DatabaseError, connection, transaction

from fitcheck.server.ops.backups import sqlite
from fitcheck.server.ops.backups.archive import BackupError

FILLED_BY_MIGRATING = {"auth_permission", "django_content_type", "django_migrations"}
# One COPY for a whole table would pile up in the driver's buffer whenever the server is the slower side.
BATCH_BYTES = 4 * 2**20
BYTES_PER_VALUE = 64  # about what Python spends on one, beyond its content
OTHER_CLIENTS = """
    SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend'
"""

Row = tuple[Any, ...]
quoted = connection.ops.quote_name


def copy_in(path: Path) -> int:
    """Returns the number of rows. After a failure there are none, and it can be run again."""
    try:
        with sqlite.opened(path) as source, connection.cursor() as wrapper:
            cursor, tables = wrapper.cursor, sqlite.tables(source)
            _require_empty(cursor, tables)
            _require_unused(cursor)
            call_command("migrate", verbosity=0, interactive=False)
            if unknown := set(tables) - set(connection.introspection.table_names()):
                raise BackupError(f"The backup has a table that is not FitCheck's: {min(unknown)}.")
            with transaction.atomic():  # foreign keys are checked when it ends, so tables go in any order
                cursor.execute("SET LOCAL statement_timeout = 0")
                cursor.execute(f"LOCK TABLE {', '.join(map(quoted, tables))} IN EXCLUSIVE MODE")
                _require_empty(cursor, tables)
                for table in FILLED_BY_MIGRATING:
                    cursor.execute(f"DELETE FROM {quoted(table)}")
                rows = sum(_copy_table(source, cursor, table) for table in tables)
                _continue_ids(source, cursor)
                cursor.execute(f"ANALYZE {', '.join(map(quoted, tables))}")
            return rows
    except (DatabaseError, psycopg.Error) as error:
        raise BackupError(f"PostgreSQL did not take the backup: {str(error).strip()}") from None


def _require_empty(cursor: psycopg.Cursor[Row], ours: list[str]) -> None:
    for table in connection.introspection.table_names():
        if table not in ours or (
            table not in FILLED_BY_MIGRATING
            and cursor.execute(f"SELECT 1 FROM {quoted(table)} LIMIT 1").fetchone()
        ):
            raise BackupError(
                f"The PostgreSQL database is not empty: see its table {table}. "
                "Create a new database, and point DATABASE_URL at that."
            )


def _require_unused(cursor: psycopg.Cursor[Row]) -> None:
    """A server that is running would go on with the secret key that it started with."""
    if cursor.execute(OTHER_CLIENTS).fetchone() != (0,):
        raise BackupError(
            "The PostgreSQL database is in use. Stop FitCheck's processes and whatever else is connected."
        )


def _copy_table(source: sqlite3.Connection, cursor: psycopg.Cursor[Row], table: str) -> int:
    described = source.execute("SELECT name FROM pragma_table_info(?) ORDER BY pk DESC, cid", [table])
    columns = [quoted(name) for (name,) in described]  # the primary key first
    rows = source.execute(f"SELECT {', '.join(columns)} FROM {quoted(table)}")
    count = 0
    for batch in _batches(rows):
        row = batch[0]
        try:
            with cursor.copy(f"COPY {quoted(table)} ({', '.join(columns)}) FROM STDIN") as copy:
                for row in batch:
                    copy.write_row(row)
        except (psycopg.DataError, psycopg.IntegrityError) as error:
            if line := re.search(rf"COPY {table}\D+(\d+)", error.diag.context or ""):
                row = batch[int(line[1]) - 1]
            raise BackupError(
                f"PostgreSQL cannot store the row of {table} whose {columns[0]} is {row[0]}: "
                f"{error.diag.message_primary or error}. Correct it in SQLite, and take a new backup."
            ) from None
        count += cursor.rowcount
    return count


def _batches(rows: Iterator[Row]) -> Iterator[list[Row]]:
    batch: list[Row] = []
    size = 0
    for row in rows:
        batch.append(row)
        size += BYTES_PER_VALUE * len(row) + sum(len(each) for each in row if isinstance(each, str | bytes))
        if size >= BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _continue_ids(source: sqlite3.Connection, cursor: psycopg.Cursor[Row]) -> None:
    """Set sequences to the last id issued, not the highest left: the audit log still names deleted rows."""
    for table, last in source.execute("SELECT name, seq FROM sqlite_sequence WHERE seq > 0"):
        (column,) = source.execute("SELECT name FROM pragma_table_info(?) WHERE pk", [table]).fetchone()
        cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [quoted(table), column, last])
