"""Reporting which queues this process serves. It needs no scheduler, and no long job can hold it up."""

import logging
import threading
from collections.abc import Mapping
from multiprocessing.process import BaseProcess

from fitcheck.server.apps.status import heartbeats
from fitcheck.server.jobs import pooling
from fitcheck.server.jobs.outages import put_off_in_outage
from fitcheck.server.jobs.queue import stopping
from fitcheck.server.ops import probes

logger = logging.getLogger(__name__)

Workers = Mapping[str, threading.Thread | BaseProcess]  # by the queue that each serves


def start(workers: Workers) -> None:
    def loop() -> None:
        while True:
            try:
                report(workers)
            except Exception:
                logger.exception("Could not record that the workers run")
            finally:
                pooling.release()
            if stopping.wait(heartbeats.EVERY.total_seconds()):
                return

    threading.Thread(target=loop, name="heartbeat", daemon=True).start()


def report(workers: Workers) -> None:
    if probes.broker() != "unreachable":  # a worker that cannot reach Redis does no work
        with put_off_in_outage("recording that the workers run"):
            heartbeats.beat(queue for queue, worker in workers.items() if worker.is_alive())
