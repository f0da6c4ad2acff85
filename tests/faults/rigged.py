"""`python -m tests.faults.rigged COMMAND...`: `fitcheck` with quick timers, and a reader that files can trip.

A recording whose first line is `# hold NAME` stops its worker until the file NAME.go exists. One with
`# crash NAME` kills its process. Either first adds the process's id to NAME.pids.

A check's lease keeps its real length, so that a busy machine loses none. The tests run it out by hand.
"""

import os
import signal
import sys
import time
from datetime import timedelta
from pathlib import Path

import django

from fitcheck import cli
from workers.schedule import SCHEDULE

TICK_S = 0.3


def tripping(analyze):
    def analyze_bytes(data, *args, **kwargs):
        if data.startswith((b"# hold ", b"# crash ")):
            line, _, data = data.partition(b"\n")
            _, trap, name = line.decode().split()
            with Path(f"{name}.pids").open("a") as pids:
                print(os.getpid(), file=pids)
            if trap == "crash":
                os.kill(os.getpid(), signal.SIGKILL)
            while not Path(f"{name}.go").exists():
                time.sleep(0.02)
        return analyze(data, *args, **kwargs)

    return analyze_bytes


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
    from fitcheck.server.apps.events import outbox
    from workers import app

    assessment.analyze_bytes = tripping(assessment.analyze_bytes)
    assessment.assess_check = noting(assessment.assess_check)
    outbox.LEASE = timedelta(seconds=2)
    app.REST_S = TICK_S


if __name__ == "__main__":
    for job in ("sweep", "send_webhooks"):
        SCHEDULE[job]["schedule"] = TICK_S
    django.setup = set_up_and_rig
    sys.exit(cli.main())
