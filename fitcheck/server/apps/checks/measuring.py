"""Measuring a check's recording in a child process, so that a bad file can fail only its own check."""

import logging
from functools import partial
from typing import Any

from fitcheck.server.apps.checks import queue, reader
from fitcheck.server.apps.checks.models import Check, Status
from fitcheck.server.jobs.broker import enqueue
from fitcheck.server.jobs.processes import GB, ChildError, DeadlineError, Pool

logger = logging.getLogger(__name__)

SMALL_DEADLINE_S = 5.0  # two minutes of signal take about 20 ms
LARGE_DEADLINE_S = 60.0  # a day of ECG takes some seconds
TOO_SLOW = "The recording took too long to read. Record again, or export about two minutes and send that."

MEMORY_BYTES = 4 * GB  # the largest file within the limits needs over 2 GB

readers = Pool(reader.__name__, MEMORY_BYTES)
# Long reads have their own children, or an ordinary check would wait for a new one to start.
large_readers = Pool(reader.__name__, MEMORY_BYTES)


def measure(check: Check) -> dict[str, Any] | None:
    """None if the reader hung or died. The check has then been queued again, or has failed."""
    pool = large_readers if check.large else readers
    call = partial(pool.call, reader.measure, bytes(check.upload.deflated), check.upload.hints)
    try:
        if check.large:
            return call(deadline_s=LARGE_DEADLINE_S, heartbeat=partial(queue.large.renew, check))
        return call(deadline_s=SMALL_DEADLINE_S)
    except ChildError as error:
        hung = isinstance(error, DeadlineError)
    logger.warning("The reader of check %s %s", check.pk, "was stopped at its deadline" if hung else "died")
    if hung and check.large:
        queue.large.fail(check, TOO_SLOW)
    else:  # among the large checks, where another bad try delays no ordinary verdict
        queue.large.retry(check, large=True, status=Status.QUEUED)
        enqueue(queue.large.task)
    return None
