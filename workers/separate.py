"""The workers of `fitcheck worker`, on Redis.

Quick tasks run in Celery's pool of processes, to use every core. Slow ones run on threads of the main
process, where they hold no place that a verdict needs, and no quick task's time limit can reach them.
"""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Collection

from celery.platforms import set_pdeathsig
from celery.signals import worker_process_init

from fitcheck.server.apps.checks.measuring import readers
from fitcheck.server.jobs.pooling import use_pool
from fitcheck.server.jobs.queue import stopping
from workers import threads
from workers.app import app
from workers.schedule import QUICK_QUEUES, broker_queues

MOST_PROCESSES = 16  # by default, since each holds one of PostgreSQL's 100 connections


def run(names: Collection[str], processes: int | None, *, scheduler: bool) -> int:
    """Serve until SIGTERM or Ctrl-C. If the pool dies this ends too, for the init system to restart."""
    use_pool()
    queues = broker_queues(names)
    can_fork = "fork" in multiprocessing.get_all_start_methods()  # on Windows, threads serve every queue
    quick = [queue for queue in queues if can_fork and queue in QUICK_QUEUES]
    app.loader.import_default_modules()
    gc.freeze()  # keeps the loaded code's pages shared between the forks
    pool = (
        multiprocessing.get_context("fork").Process(target=_run_pool, args=[quick, processes])
        if quick
        else None
    )
    if pool:
        pool.start()  # before any thread, whose locks a fork would copy
    asked: list[int] = []
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda number, _frame: asked.append(number))
    slow = [queue for queue in queues if queue not in quick]
    with threads.running(slow, scheduler=scheduler, others=dict.fromkeys(quick, pool) if pool else None):
        while not asked and (pool is None or pool.is_alive()):
            stopping.wait(0.2)
        if pool:
            pool.terminate()  # Celery's warm shutdown
    if pool:
        pool.join()
    return 0 if asked else 1


def _run_pool(queues: list[str], processes: int | None) -> None:
    set_pdeathsig("SIGTERM")
    if "checks" in queues:
        # On a thread, since Celery kills a process that takes over four seconds to start.
        worker_process_init.connect(lambda **_: threading.Thread(target=readers.warm).start(), weak=False)
    options = ["--queues", ",".join(queues), "--without-mingle", "--without-gossip", "--without-heartbeat"]
    options += ["--concurrency", str(processes or min(os.cpu_count() or 1, MOST_PROCESSES))]
    app.worker_main(["--quiet", "worker", *options])
