"""Which chunks a worker may take, and storing what it made of them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from fitcheck.server.apps.checks.duties import replace_duties
from fitcheck.server.apps.drives import episodes, queue
from fitcheck.server.apps.drives.findings import Findings
from fitcheck.server.apps.drives.models import Chunk, Drive, DriveStatus, Progress
from fitcheck.server.apps.drives.series import Piece
from fitcheck.sleepiness.sleeps import Span, merged, without

GAP_WAIT = timedelta(seconds=15)  # time for a sender's retry; after it a missing chunk is a gap

LONG_SILENCE_S = 600


@dataclass
class Batch:
    """The chunks that are ready, in order."""

    next_number: int = 0
    pieces: list[Piece] = field(default_factory=list)
    last_received_at: datetime | None = None
    more_at: datetime | None = None  # when the chunks that were left behind are ready


def ready(drive: Drive, chunks: Iterable[Chunk], next_number: int = 0, most: int | None = None) -> Batch:
    """The chunks to analyse now, up to about `most` intervals. Each chunk adds one, to bound empty ones."""
    batch, now, size = Batch(next_number), timezone.now(), 0
    for chunk in chunks:
        if most is not None and size >= most:
            batch.more_at = now
            break
        if chunk.number > batch.next_number and drive.is_open and chunk.received_at + GAP_WAIT > now:
            batch.more_at = chunk.received_at + GAP_WAIT
            break
        batch.pieces.append(Piece(chunk.number, chunk.rr_ms, chunk.start_s, chunk.after_gap))
        batch.next_number, batch.last_received_at = chunk.number + 1, chunk.received_at
        size += len(chunk.rr_ms) + 1
    return batch


@transaction.atomic
def store(drive: Drive, batch: Batch, found: Findings, progress: Progress | None) -> None:
    """Save findings that continue from `progress` or, if it is None, cover the drive from its start."""
    lists = [name for name in ("trace", "no_signal") if progress and getattr(found, name)]
    row = _lock(drive, *lists)
    if row is None:
        return
    if progress is None:
        episodes.cut_short(drive)
    drive.duration_s = round(found.clock_s, 3)
    changes: dict[str, Any] = {"duration_s": drive.duration_s, "failure": "", "learned": found.learned}
    if progress is None:
        changes |= {"trace": found.trace, "no_signal": found.no_signal}
    for name in lists:
        changes[name] = list({each[0]: each for each in row[name] + getattr(found, name)}.values())
    (episodes.add if progress else episodes.replace)(drive, found.episodes, _now_s(drive, batch))
    saved = Progress.objects.filter(drive=drive)
    if found.state is None:
        saved.delete()
    else:
        reached = {
            "next_number": batch.next_number,
            "chunks_fed": len(batch.pieces) + (progress.chunks_fed if progress else 0),
            "clock_s": found.clock_s,
            "state": found.state,
        }
        if not saved.update(**reached):
            Progress.objects.create(drive_id=drive.pk, **reached)
    if _changed_meanwhile(drive, row):
        batch.more_at = timezone.now()
    elif found.state is None:
        changes["status"] = DriveStatus.DONE
        transaction.on_commit(lambda: _count_as_duty(drive), robust=True)
    queue.live.release(drive, due_at=batch.more_at, **changes)


def _count_as_duty(drive: Drive) -> None:
    """The time at the wheel. In a long silence, nobody knows where the driver was."""

    def span(start_s: float, end_s: float) -> Span:
        return Span(*(drive.started_at + timedelta(seconds=seconds) for seconds in (start_s, end_s)))

    whole = span(0, drive.duration_s)
    silent = Drive.objects.filter(pk=drive.pk).values_list("no_signal", flat=True).first() or []
    unknown = merged(span(start_s, end_s) for start_s, end_s in silent if end_s - start_s > LONG_SILENCE_S)
    replace_duties(drive.driver, "drive", whole, without([whole], unknown))


def _lock(drive: Drive, *fields: str) -> dict[str, Any] | None:
    """A slow worker can outlive its lease. Only the one that holds it now may write."""
    return (
        queue.held(drive)
        .select_for_update(no_key=True)
        .values("chunks_received", "closed_at", *fields)
        .first()
    )


def _changed_meanwhile(drive: Drive, row: dict[str, Any]) -> bool:
    return (row["chunks_received"], row["closed_at"]) != (drive.chunks_received, drive.closed_at)


def _now_s(drive: Drive, batch: Batch) -> float | None:
    """The present on the drive's clock. Chunks without times are taken to have been sent at once."""
    if not drive.is_open or batch.last_received_at is None:
        return None
    if batch.pieces[-1].start_s is None:
        return drive.duration_s + (timezone.now() - batch.last_received_at).total_seconds()
    return (timezone.now() - drive.started_at).total_seconds()
