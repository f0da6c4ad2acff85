"""Writing a recording's bytes to the database."""

import psycopg
from django.db import connection

from fitcheck.server.apps.checks.models import Upload


def insert(upload: Upload) -> None:
    """Call it in the transaction that has stored the check."""
    if connection.vendor != "postgresql":
        upload.save(force_insert=True)
        return
    # Django would spell the bytes out in the SQL, as hexadecimal text for the server to parse.
    fields, quote = Upload._meta.concrete_fields, connection.ops.quote_name
    columns, places = ", ".join(quote(str(field.column)) for field in fields), ", ".join(["%s"] * len(fields))
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        cursor.execute(
            f"INSERT INTO {quote(Upload._meta.db_table)} ({columns}) VALUES ({places})",
            [getattr(upload, field.attname) for field in fields],
        )
