"""`python -m tests.faults.rigged COMMAND...`: `fitcheck` with quick timers, and the reader of `traps`.

A check's lease keeps its real length, so that a busy machine loses none. The tests run it out by hand.
"""

import os
import sys
import zlib
from datetime import timedelta
from pathlib import Path

import django

import workers.app  # noqa: F401 (it makes itself the default app)
from fitcheck import cli
from fitcheck.server.jobs import broker
from fitcheck.server.jobs.processes import GB, call_once
from tests.faults import traps
from workers.schedule import SCHEDULE

TICK_S = 0.3
PATIENCE_S = 120


def with_deadlines_to_suit(call):
    """A file that is to hang meets its deadline at once, and one that is held never does."""

    def rigged_call(_function, deflated, hints, *, deadline_s, **options):
        hangs = zlib.decompress(deflated).startswith(b"# hang ")
        return call(traps.measure, deflated, hints, deadline_s=1 if hangs else PATIENCE_S, **options)

    return rigged_call


def held_training(run, _folder):
    from fitcheck.server.apps.learning import job

    call_once(traps.spring, "hold", "training", deadline_s=PATIENCE_S, memory_bytes=8 * GB)
    job.runs.fail(run, "Ran to its end")


def noting(assess):
    def assess_check(check):
        try:
            assess(check)
        finally:
            Path(f"{check.pk}.tried").touch()  # empty, so it can be made when the log cannot grow

    return assess_check


def set_up_and_rig(set_up=django.setup):
    django.setup = set_up
    set_up()
    from fitcheck.server.apps.checks import assessment
    from fitcheck.server.apps.checks.measuring import large_readers, readers
    from fitcheck.server.apps.events import outbox
    from fitcheck.server.apps.learning import job
    from workers import tasks

    for pool in (readers, large_readers):
        pool.call = with_deadlines_to_suit(pool.call)
    assessment.assess_check = noting(assessment.assess_check)
    job._train = held_training
    outbox.queue.lease = timedelta(seconds=2)
    broker.RETRY_AFTER_S = TICK_S
    if limit_s := os.environ.get("RIGGED_TIME_LIMIT_S"):
        tasks.assess_check.time_limit = float(limit_s)


if __name__ == "__main__":
    for timer in ("sweep", "send_webhooks"):
        SCHEDULE[timer]["schedule"] = TICK_S
    django.setup = set_up_and_rig
    sys.exit(cli.main())
