"""Every value in a database, read without the product's models."""

import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from ipaddress import IPv4Address
from uuid import UUID

import psycopg

# Libraries bring these, and the product never writes to them.
UNUSED = {
    "auth_group",
    "auth_group_permissions",
    "axes_accessattemptexpiration",
    "axes_accessfailurelog",
    "axes_accesslog",
}
DROPPED_CACHES = {"checks_standing"}  # held nothing but what is worked out from other tables
# Encrypted by a migration. test_upgrade.py decrypts them, and compares.
ENCRYPTED = {("events_secret", "value"), ("otp_totp_totpdevice", "key")}
GROW_BY_MIGRATING = {"auth_permission", "django_content_type", "django_migrations"}


def sqlite_values(path):
    """{table: {primary key: {column: value}}}"""
    found = {}
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        query = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        for (table,) in database.execute(query):
            (key,) = database.execute("SELECT name FROM pragma_table_info(?) WHERE pk", [table]).fetchone()
            found[table] = {row[key]: dict(row) for row in database.execute(f'SELECT * FROM "{table}"')}
    return found


def empty_tables(values):
    return sorted(table for table, rows in values.items() if not rows and table not in UNUSED)


def differences(before, after):
    """What was lost or changed. New tables and columns are welcome.

    A release that moves or converts values on purpose must map them back here, before they are compared.
    """
    found = set()
    for table, rows in before.items():
        if table not in after:
            found |= set() if table in DROPPED_CACHES else {f"{table} is gone"}
            continue
        if rows.keys() - after[table].keys():
            found.add(f"{table} lost rows")
        if after[table].keys() - rows.keys() and table not in GROW_BY_MIGRATING:
            found.add(f"{table} gained rows")
        for key in rows.keys() & after[table].keys():
            for column, value in rows[key].items():
                if (table, column) in ENCRYPTED or _skipped_ahead(table, column, value, after[table][key]):
                    continue
                if column not in after[table][key]:
                    found.add(f"{table}.{column} is gone")
                elif not _same(value, after[table][key][column]):
                    found.add(f"{table}.{column} changed")
    return sorted(found)


def _skipped_ahead(table, column, old, row):
    """What a feed does in a copy of its database."""
    return table == "events_feed" and (
        column == "database" or (column == "last_number" and row[column] > old)
    )


class Json:
    def __init__(self, text):
        self.value = json.loads(text)


def postgres_values(url):
    """The same shape as `sqlite_values`."""
    keys = """SELECT relname, attname FROM pg_index JOIN pg_class ON pg_class.oid = indrelid
        JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[0]
        WHERE indisprimary AND relnamespace = 'public'::regnamespace"""
    found = {}
    with psycopg.connect(url) as database:
        psycopg.types.json.set_json_loads(Json, database)
        for table, key in database.execute(keys).fetchall():
            rows = database.cursor(row_factory=psycopg.rows.dict_row).execute(f'SELECT * FROM "{table}"')
            rows = [{column: _as_in_sqlite(value) for column, value in row.items()} for row in rows]
            found[table] = {row[key]: row for row in rows}
    return found


def _as_in_sqlite(value):
    if isinstance(value, datetime):
        return str(value.astimezone(UTC).replace(tzinfo=None))
    if isinstance(value, IPv4Address):
        return str(value)
    return value.hex if isinstance(value, UUID) else value


def _same(old, new):
    """PostgreSQL keeps what JSON means, and not how it was spelt."""
    return old is not None and json.loads(old) == new.value if isinstance(new, Json) else old == new
