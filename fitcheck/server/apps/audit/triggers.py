"""Database triggers that refuse to change or delete an audit entry.

The triggers are put back after every `migrate`, because SQLite drops them when a migration rebuilds a table.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, transaction

from fitcheck.server.apps.audit.models import APPEND_ONLY, Entry

TABLE = Entry._meta.db_table
SQLITE_EVENTS = {
    "audit_no_update": f"UPDATE ON {TABLE}",
    "audit_no_delete": f"DELETE ON {TABLE}",
    # INSERT OR REPLACE deletes a row without firing the trigger above.
    "audit_no_replace": f"INSERT ON {TABLE} WHEN EXISTS (SELECT 1 FROM {TABLE} WHERE id = NEW.id)",
}
POSTGRESQL_EXISTS = (
    f"SELECT 1 FROM pg_trigger WHERE tgname = 'audit_append_only' AND tgrelid = '{TABLE}'::regclass"
)
POSTGRESQL_FUNCTION = f"""
    CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
        IF TG_OP = 'DELETE' AND current_setting('fitcheck.audit_expiry', true) = 'on' THEN
            RETURN NULL;
        END IF;
        RAISE EXCEPTION '{APPEND_ONLY}' USING ERRCODE = 'integrity_constraint_violation';
    END $$
"""
POSTGRESQL_CREATE = f"""
    CREATE TRIGGER audit_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {TABLE}
    FOR EACH STATEMENT EXECUTE FUNCTION audit_refuse()
"""


def install(using: str, **signal: Any) -> None:
    connection = connections[using]
    if TABLE not in connection.introspection.table_names():  # migrated to a point before the log
        return
    with transaction.atomic(using), connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            for name, event in SQLITE_EVENTS.items():
                refusal = f"BEGIN SELECT RAISE(ABORT, '{APPEND_ONLY}'); END"
                cursor.execute(f"CREATE TRIGGER IF NOT EXISTS {name} BEFORE {event} {refusal}")
        else:
            cursor.execute(POSTGRESQL_FUNCTION)
            cursor.execute(POSTGRESQL_EXISTS)
            if not cursor.fetchone():
                cursor.execute(POSTGRESQL_CREATE)


def remove(using: str) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            for name in SQLITE_EVENTS:
                cursor.execute(f"DROP TRIGGER IF EXISTS {name}")
        else:
            cursor.execute(f"DROP TRIGGER IF EXISTS audit_append_only ON {TABLE}")


@contextmanager
def allowing_deletion(using: str = DEFAULT_DB_ALIAS) -> Iterator[None]:
    """A transaction that may delete entries. For every other connection the log stays guarded."""
    connection = connections[using]
    with transaction.atomic(using), connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DROP TRIGGER IF EXISTS audit_no_delete")
            yield
            install(using)
        else:  # dropping the trigger would lock the table, and wait behind a running pg_dump
            cursor.execute("SET LOCAL fitcheck.audit_expiry = 'on'")
            yield
            cursor.execute("SET LOCAL fitcheck.audit_expiry = 'off'")
