"""Slow work, on a thread beside the worker.

A lone worker serves every queue from one pool, so a task that waited would hold a place meant for a
verdict or the sweep. The thread dies with its process, so the work must be safe to cut short and repeat.
"""

import logging
import threading
from collections.abc import Callable

from django.db import connections

from fitcheck.server.jobs.outages import put_off_in_outage

logger = logging.getLogger(__name__)


def in_background(name: str, work: Callable[[], object]) -> None:
    """Start `work`, unless this process is still running the work of that name."""
    if all(thread.name != name for thread in threading.enumerate()):
        threading.Thread(target=_run, args=[name, work], name=name, daemon=True).start()


def _run(name: str, work: Callable[[], object]) -> None:
    try:
        with put_off_in_outage(name):
            work()
    except Exception:
        logger.exception("%s failed, and will be tried again", name)
    finally:
        connections.close_all()
