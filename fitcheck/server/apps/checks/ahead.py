"""Analysing queued recordings ahead of their turn, on another core.

Inside `fitcheck serve` one thread assesses every check, and takes turns at the interpreter with the web's
threads. When checks queue up, a helper process analyses the next few meanwhile. It only saves time: whatever
it has not been given, or fails at, the worker analyses itself.
"""

import logging
import multiprocessing
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from typing import Any
from uuid import UUID

from django.db.models import QuerySet

from fitcheck import helper, prepared
from fitcheck.server.apps.checks import queue
from fitcheck.server.apps.checks.models import Check, Status
from fitcheck.server.apps.checks.uploads import upload_of

logger = logging.getLogger(__name__)

DEPTH = 4  # checks in the helper's hands
START_AT = 2  # checks waiting. A small depot never has so many, and is spared the helper's memory.
PATIENCE_S = 5.0  # well inside a check's lease


@prepared.select
def _next_in_line() -> "QuerySet[Check, UUID]":
    waiting = queue.pending().filter(status=Status.QUEUED, attempts=0).order_by("lease_until")
    return waiting.values_list("id", flat=True)[:DEPTH]


class Ahead:
    """For one thread."""

    def __init__(self) -> None:
        self.enabled = False
        self._pool: ProcessPoolExecutor | None = None
        self._ready: Future[None] = Future()
        self._begun: dict[UUID, Future[dict[str, Any]]] = {}

    def measurements(self, check_id: UUID) -> dict[str, Any] | None:
        """This check's, if the helper has them. It also hands the helper the next ones."""
        if not self.enabled:
            return None
        begun, waiting = self._begun.pop(check_id, None), _next_in_line()
        try:
            self._hand_over(waiting)
            return begun.result(PATIENCE_S) if begun else None
        except TimeoutError:
            return None
        except (BrokenExecutor, OSError) as error:
            logger.warning("The helper process was lost (%s). Checks go on without it.", type(error).__name__)
            self.stop()
            return None

    def stop(self) -> None:
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)
        self._pool, self._begun = None, {}

    def _hand_over(self, waiting: list[UUID]) -> None:
        if self._pool is None:
            if len(waiting) >= START_AT:
                # Spawned, since a fork would copy the locks that other threads hold.
                self._pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
                self._ready = self._pool.submit(helper.start)
        elif self._ready.done():
            self._ready.result()
            for check_id in self._begun.keys() - waiting:
                self._begun.pop(check_id).cancel()
            for check_id in waiting:
                if check_id not in self._begun and (upload := upload_of(check_id)):
                    self._begun[check_id] = self._pool.submit(
                        helper.measure, bytes(upload.deflated), upload.hints
                    )


ahead = Ahead()
