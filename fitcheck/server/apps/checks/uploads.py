"""Accepting a recording's bytes, for a check or a drive, and writing them to the database."""

from typing import TypeVar

import psycopg
from django.core.files.uploadedfile import UploadedFile
from django.db import connection
from django.utils.translation import gettext as _
from isal import isal_zlib

from fitcheck.recordings import MAX_BYTES, Hints
from fitcheck.server.apps.checks.models import StoredRecording, Upload
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Fleet

SIMULATED_STRAP = b"# Simulated recording"  # how the demo's strap begins its files (js/recorder/take.js)
Stored = TypeVar("Stored", bound=StoredRecording)


def read_upload(file: UploadedFile | None) -> bytes | None:
    if file and (file.size or 0) > MAX_BYTES:
        raise RefusedError("recording", too_large_message(), "too_large")
    return file.read() if file else None


def too_large_message() -> str:
    message = _(
        "The file is too large: the limit is %(mb)d MB. Export a shorter stretch, or its RR intervals."
    )
    return message % {"mb": MAX_BYTES // 2**20}


def pack(model: type[Stored], fleet: Fleet, data: bytes, hints: Hints) -> Stored:
    """An unsaved row. Compressing is slow, so call it before any transaction opens."""
    if data.startswith(SIMULATED_STRAP) and not fleet.is_demo:
        message = _("This file comes from the demo's simulated strap. Record with a real sensor.")
        raise RefusedError("recording", message)
    deflated = isal_zlib.compress(data)  # zlib's format, in under a third of its time
    return model(
        deflated=deflated, rate_hz=hints.rate_hz, signal=hints.signal or "", channel=hints.channel or ""
    )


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
