"""The slow queue's work: an uploaded drive, or a stream whose chunks came late, analysed from its start."""

from functools import partial
from typing import Any

from fitcheck.server.apps.checks.current_model import stored_model
from fitcheck.server.apps.drives import child, profiles, queue, results
from fitcheck.server.apps.drives.models import Drive, Source
from fitcheck.server.jobs.processes import GB, DeadlineError, call_once

DEADLINE_S = 30 * 60  # the work takes seconds, but at the lowest priority it may wait out a shift start
MEMORY_BYTES = 4 * GB
TOO_SLOW = "The analysis took too long and was stopped. The drive's data is kept; tell an admin."


def turn() -> bool:
    """Analyse one due drive from its start. Returns False if none was due."""
    return queue.whole.run(analyse)


def analyse(drive: Drive) -> None:
    profiles.pin_detector(drive)
    batch = results.ready(drive, drive.chunks.all())
    job: dict[str, Any] = {
        "detector": drive.detector,
        "model": stored_model(drive.model_version).to_json(),
        "weights": profiles.stored_weights(drive.weights_id),
        "profiles": drive.profile,
        "finish": not drive.is_open,
    }
    if drive.source == Source.FILE:
        job |= {"data": drive.file.data, "hints": drive.file.hints}
    else:
        job["pieces"] = batch.pieces
    try:
        renew = partial(queue.whole.renew, drive)
        found = call_once(
            child.answer, job, deadline_s=DEADLINE_S, memory_bytes=MEMORY_BYTES, heartbeat=renew
        )
    except DeadlineError:
        found = TOO_SLOW
    if isinstance(found, str):
        queue.whole.fail(drive, found)
    else:
        results.store(drive, batch, found, None)
