"""The live queue's work: feed each stream its new chunks, from where the last worker left off."""

from django.utils import timezone

from fitcheck.server.apps.drives import profiles, queue, results
from fitcheck.server.apps.drives.findings import advance, begin
from fitcheck.server.apps.drives.models import Drive
from fitcheck.server.apps.drives.series import join_chunks

# A backlog is analysed in batches, so that it does not delay other drives' alarms.
CHUNKS_PER_BATCH = 100
INTERVALS_PER_BATCH = 1000


def turn() -> bool:
    """Analyse the new chunks of some due drives. Returns False if none was due."""
    return queue.live.run(feed)


def feed(drive: Drive) -> None:
    progress = drive.progress
    if not drive.is_open and _has_late_chunk(drive):
        queue.live.start_again(drive)
        return
    profiles.pin_detector(drive)
    detector = profiles.detector_for(drive.detector, drive.model_version, drive.weights_id)
    chunks = drive.chunks.filter(number__gte=progress.next_number)[:CHUNKS_PER_BATCH]
    batch = results.ready(drive, chunks, progress.next_number, INTERVALS_PER_BATCH)
    if len(batch.pieces) == CHUNKS_PER_BATCH:
        batch.more_at = timezone.now()
    intervals, clock_s = join_chunks(batch.pieces, progress.next_number, progress.clock_s)
    state = progress.state or begin(detector, drive.profile or {})
    found = advance(detector, state, intervals, clock_s, finish=not drive.is_open and not batch.more_at)
    results.store(drive, batch, found, progress)


def _has_late_chunk(drive: Drive) -> bool:
    """Whether a chunk came after it had been treated as a gap."""
    return drive.chunks.filter(number__lt=drive.progress.next_number).count() > drive.progress.chunks_fed
