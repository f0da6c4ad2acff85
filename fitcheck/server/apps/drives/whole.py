"""The slow lane: an uploaded drive, or a stream whose chunks came late, analysed from its start."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import astuple
from typing import Any

from fitcheck.server.apps.checks.current_model import stored_model
from fitcheck.server.apps.drives import profiles, queue, results
from fitcheck.server.apps.drives.findings import Findings
from fitcheck.server.apps.drives.models import Drive, Source

LOWEST_PRIORITY = 19
RENEW_S = queue.LEASE.total_seconds() / 4
GAVE_UP = "The drive could not be analysed after several tries. Its data is kept; tell an admin."


def turn() -> bool:
    """Whether there was anything to do."""
    drives = queue.claim(live=False, most=1)
    for drive in drives:
        analyse(drive)
    return bool(drives)


def analyse(drive: Drive) -> None:
    if drive.attempts > queue.MAX_ATTEMPTS:
        results.fail(drive, GAVE_UP)
        return
    profiles.settle(drive)
    batch = results.ready(drive, drive.chunks.all())
    job = {
        "detector": drive.detector,
        "model": stored_model(drive.model_version).to_json(),
        "weights": profiles.stored_weights(drive.weights_id),
        "profiles": drive.profile,
        "finish": not drive.is_open,
    }
    if drive.source == Source.FILE:
        request = json.dumps({**job, "hints": astuple(drive.file.hints)}).encode() + b"\n" + drive.file.data
    else:
        request = json.dumps({**job, "pieces": batch.pieces}).encode()
    match ask_child(drive, request):
        case {"findings": findings}:
            results.store(drive, batch, Findings.from_json(findings), None)
        case {"failure": message}:
            results.fail(drive, message)


def ask_child(drive: Drive, request: bytes) -> dict[str, Any] | None:
    """None if the drive was erased or taken over meanwhile.

    A thread would share the interpreter's lock with verdicts, and hours of ECG keep it for seconds.
    """
    command = [sys.executable, "-P", "-m", "fitcheck.server.apps.drives.child"]
    with tempfile.TemporaryFile() as given:  # it has no name, so a crash leaves no health data behind
        given.write(request)
        given.seek(0)
        with subprocess.Popen(command, stdin=given, stdout=subprocess.PIPE) as child:
            try:
                os.setpriority(os.PRIO_PROCESS, child.pid, LOWEST_PRIORITY)
                while queue.renew(drive):
                    with suppress(subprocess.TimeoutExpired):
                        reply, _ = child.communicate(timeout=RENEW_S)
                        if child.returncode:
                            raise subprocess.CalledProcessError(child.returncode, command)
                        return dict(json.loads(reply))
            finally:
                child.kill()
    return None
