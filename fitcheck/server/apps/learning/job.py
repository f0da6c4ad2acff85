"""The worker's job: write a fleet's cases to a private folder, run `fitcheck train`, keep the results."""

import json
import logging
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from fitcheck.server.apps.checks.current_model import current_model
from fitcheck.server.apps.learning import queue
from fitcheck.server.apps.learning.cases import as_line, histories
from fitcheck.server.apps.learning.models import Run
from fitcheck.server.apps.learning.performance import LEAST_DRIVERS
from fitcheck.server.apps.learning.results import Results
from fitcheck.sleepiness import HISTORY_LIMIT

logger = logging.getLogger(__name__)

# A large fleet is sampled by whole drivers, since a baseline needs a history.
MOST_CASES = 10_000
LATEST_PER_DRIVER = 2 * HISTORY_LIMIT
# The cases are written inside the worker, which may share its interpreter with the verdicts.
REST_PER_WORK = 3
POLL_S = 2
TIME_LIMIT_S = 4 * 3600
FOLDER_PREFIX = "fitcheck-training-"
COMMAND = (sys.executable, "-m", "workers.humble")
TRAIN = ("train", "cases.jsonl", "--out", "out", "--model", "model.json", "--policy", "policy.json", "--json")

TOO_FEW = (
    f"Training needs checks with an own rating from at least {LEAST_DRIVERS} drivers. Train again later."
)
TOO_SLOW = (
    f"The run was stopped after {TIME_LIMIT_S // 3600} hours. Train again when the server is less busy."
)
BROKE = "Training ended with an error, which is in the worker's log. The current model is unchanged."


def run_due() -> None:
    while run := queue.claim():
        _remove_abandoned_folders()
        with suppress(queue.LeaseLostError):
            try:
                with tempfile.TemporaryDirectory(prefix=FOLDER_PREFIX, ignore_cleanup_errors=True) as folder:
                    _train(run, Path(folder))
            except (OSError, ValueError, KeyError):  # any other error leaves the lease to expire: a retry
                logger.exception("Training run %s failed", run.pk)
                queue.fail(run, BROKE)


def _train(run: Run, folder: Path) -> None:
    model = current_model(run.fleet)
    (folder / "model.json").write_text(json.dumps(model.to_json()))
    (folder / "policy.json").write_text(json.dumps(run.fleet.policy.to_json()))
    if _write_cases(run, folder / "cases.jsonl") < LEAST_DRIVERS:
        return queue.fail(run, TOO_FEW)
    status = _run_command(run, folder)
    if status is None:
        return queue.fail(run, TOO_SLOW)
    if status < 0:  # killed, most often for want of memory
        return queue.retry(run)
    if status > 0:
        errors = (folder / "errors.log").read_text(errors="replace")
        logger.error("Training run %s ended with status %d:\n%s", run.pk, status, errors[-4000:])
        return queue.fail(run, BROKE)
    return queue.finish(
        run,
        compared_with=model.version,
        results=Results.read(folder / "out").to_json(),
        report_html=(folder / "out" / "report.html").read_text(encoding="utf-8"),
    )


def _write_cases(run: Run, path: Path) -> int:
    """Returns the number of drivers who have a rating."""
    written = rated_drivers = 0
    with path.open("w", encoding="utf-8") as file:
        spent_s = time.thread_time()
        for cases in histories(run.fleet, LATEST_PER_DRIVER):
            file.writelines(map(as_line, cases))
            written += len(cases)
            rated_drivers += any(case.kss for case in cases)
            if written >= MOST_CASES:
                break
            queue.renew(run, "Collecting the checks")
            time.sleep(REST_PER_WORK * (time.thread_time() - spent_s))
            spent_s = time.thread_time()
    return rated_drivers


def _run_command(run: Run, folder: Path) -> int | None:
    """The exit status, or None if the time ran out."""
    command = [*COMMAND, str(folder), *TRAIN]
    # It runs in the folder, so it is told where this process found the code.
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    started, progress = time.monotonic(), folder / "progress.jsonl"
    with (
        progress.open("wb") as out,
        (folder / "errors.log").open("wb") as errors,
        subprocess.Popen(
            command, cwd=folder, env=environment, stdin=subprocess.PIPE, stdout=out, stderr=errors
        ) as child,
    ):
        try:
            while time.monotonic() - started < TIME_LIMIT_S:
                with suppress(subprocess.TimeoutExpired):
                    return child.wait(POLL_S)
                queue.renew(run, _latest_step(progress))
            return None
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)  # also what a crashed child leaves behind


def _latest_step(progress: Path) -> str:
    for line in reversed(progress.read_bytes().splitlines()):
        with suppress(ValueError, KeyError, TypeError):  # the last line may be half written
            step = json.loads(line)
            return f"{step['percent']:.0f} %: {step['message']}"
    return "Starting"


def _remove_abandoned_folders() -> None:
    """A power cut ends both the worker and its child, and leaves their health data behind."""
    for folder in Path(tempfile.gettempdir()).glob(f"{FOLDER_PREFIX}*"):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > 2 * TIME_LIMIT_S:
                shutil.rmtree(folder)
