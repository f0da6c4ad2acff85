"""All of a driver's data as a zip, sent as it is written. Memory holds one recording at a time."""

import io
import json
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.utils import timezone

from fitcheck.server.apps.checks import reader
from fitcheck.server.apps.checks.measuring import LARGE_DEADLINE_S, large_readers
from fitcheck.server.apps.checks.models import Upload
from fitcheck.server.apps.checks.summaries import heart_readings, reported
from fitcheck.server.apps.drives.models import DriveFile
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.apps.privacy.models import Retention
from fitcheck.server.apps.privacy.personal_data import PERSONAL_TABLES, PersonalTable
from fitcheck.server.apps.privacy.signal_files import signal_files
from fitcheck.server.jobs.processes import ChildError

ROWS_PER_QUERY = 200

File = tuple[str, Iterable[bytes]]


class _StreamBuffer(io.RawIOBase):
    """A write-only buffer. It cannot seek, so `zipfile` never rewrites bytes that were already sent."""

    def __init__(self) -> None:
        self.waiting: list[bytes] = []

    def write(self, data: Any) -> int:
        self.waiting.append(bytes(data))
        return len(data)

    def drain(self) -> list[bytes]:
        sent, self.waiting = self.waiting, []
        return sent


def archive(driver: Driver) -> Iterator[bytes]:
    buffer = _StreamBuffer()
    with zipfile.ZipFile(buffer, "w") as packed:
        for name, chunks in _files(driver):
            entry = zipfile.ZipInfo(name, timezone.localtime(timezone=driver.depot.zone).timetuple()[:6])
            entry.compress_type = zipfile.ZIP_DEFLATED
            with packed.open(entry, "w") as file:
                for chunk in chunks:
                    file.write(chunk)
                    yield from buffer.drain()
    yield from buffer.drain()


def _files(driver: Driver) -> Iterator[File]:
    context = {"driver": driver, "retention": Retention.of(driver.fleet), "now": timezone.now()}
    yield "README.txt", [_text("privacy/readme.txt", driver, context)]
    yield "checks.txt", _checks_in_words(driver)
    for table in PERSONAL_TABLES:
        yield f"data/{table.name}.jsonl", _json_lines(table, driver)
    uploads = Upload.objects.filter(duty_check__driver=driver)
    yield from _recordings(driver, "recordings", uploads, "duty_check__at")
    uploaded_drives = DriveFile.objects.filter(drive__driver=driver)
    yield from _recordings(driver, "drives", uploaded_drives, "drive__started_at")


def _pages(rows: QuerySet) -> Iterator[QuerySet]:
    """`rows` in pages. A cursor left open for a slow client would block SQLite's WAL checkpoint."""
    keys = list(rows.values_list("pk", flat=True))
    for start in range(0, len(keys), ROWS_PER_QUERY):
        yield rows.filter(pk__in=keys[start : start + ROWS_PER_QUERY])


def _text(template: str, driver: Driver, context: dict[str, Any]) -> bytes:
    with timezone.override(driver.depot.zone):
        return render_to_string(template, context).encode()


def _checks_in_words(driver: Driver) -> Iterator[bytes]:
    checks = driver.checks.select_related("verdict", "depot").prefetch_related("decisions", "comments")
    for page in _pages(checks):
        described = [(check, reported(check), heart_readings(check)) for check in page]
        yield _text("privacy/checks.txt", driver, {"checks": described})


def _json_lines(table: PersonalTable, driver: Driver) -> Iterator[bytes]:
    for page in _pages(table.rows(driver)):
        rows = page.values(*table.columns)
        yield "".join(json.dumps(row, cls=DjangoJSONEncoder) + "\n" for row in rows).encode()


def _recordings(driver: Driver, folder: str, uploads: QuerySet, time_field: str) -> Iterator[File]:
    """Never the upload itself, which can hold a name, a birth date or a track, perhaps someone else's."""
    for key, at in list(uploads.order_by(f"-{time_field}").values_list("pk", time_field)):
        upload = uploads.filter(pk=key).first()
        if upload is None:  # its period ran out during the download
            continue
        stem = f"{folder}/{at.astimezone(driver.depot.zone):%Y-%m-%d-%H%M}-{key}"
        try:
            recording = large_readers.call(
                reader.recording, bytes(upload.deflated), upload.hints, deadline_s=LARGE_DEADLINE_S
            )
        except ChildError:
            recording = "The file could not be read."
        if isinstance(recording, str):
            yield f"{stem}-unreadable.txt", [f"{recording}\n".encode()]
            continue
        for signals, chunks in signal_files(recording).items():
            yield f"{stem}-{signals}.csv", chunks
