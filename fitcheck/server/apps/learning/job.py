"""The worker's job: write a fleet's cases to a private folder, run `fitcheck train`, keep the results."""

import json
import logging
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from fitcheck.server.apps.checks.current_model import current_model
from fitcheck.server.apps.checks.models import Status
from fitcheck.server.apps.learning.cases import as_line, histories
from fitcheck.server.apps.learning.models import Run
from fitcheck.server.apps.learning.performance import LEAST_DRIVERS
from fitcheck.server.apps.learning.queue import runs
from fitcheck.server.apps.learning.results import Results
from fitcheck.server.jobs import child
from fitcheck.server.jobs.processes import GB, CrashError, DeadlineError, call_once
from fitcheck.sleepiness import HISTORY_LIMIT

logger = logging.getLogger(__name__)

# A large fleet is sampled by whole drivers, since a baseline needs a history.
MOST_CASES = 10_000
LATEST_PER_DRIVER = 2 * HISTORY_LIMIT
# Writing cases sleeps this many seconds per CPU second, as verdicts may share the worker's interpreter.
SLEEP_PER_CPU_S = 3
MEMORY_BYTES = 8 * GB  # for each of its processes
TIME_LIMIT_S = 4 * 3600
FOLDER_PREFIX = "fitcheck-training-"
TRAIN = ("train", "cases.jsonl", "--out", "out", "--model", "model.json", "--policy", "policy.json", "--json")

TOO_FEW = (
    f"Training needs checks with an own rating from at least {LEAST_DRIVERS} drivers. Train again later."
)
TOO_SLOW = (
    f"The run was stopped after {TIME_LIMIT_S // 3600} hours. Train again when the server is less busy."
)
FAILED = "Training ended with an error, which is in the worker's log. The current model is unchanged."


def train(run: Run) -> None:
    _remove_abandoned_folders()
    try:
        with tempfile.TemporaryDirectory(prefix=FOLDER_PREFIX, ignore_cleanup_errors=True) as folder:
            _train(run, Path(folder))
    except DeadlineError:
        runs.fail(run, TOO_SLOW)
    except CrashError:  # killed, most often for want of memory
        runs.retry(run, status=Status.QUEUED, progress="")
    except (OSError, ValueError, KeyError):  # any other error leaves the lease to expire: a retry
        logger.exception("Training run %s failed", run.pk)
        runs.fail(run, FAILED)


def _train(run: Run, folder: Path) -> None:
    model = current_model(run.fleet)
    (folder / "model.json").write_text(json.dumps(model.to_json()))
    (folder / "policy.json").write_text(json.dumps(run.fleet.policy.to_json()))
    if _write_cases(run, folder / "cases.jsonl") < LEAST_DRIVERS:
        return runs.fail(run, TOO_FEW)
    status = call_once(
        child.run_command,
        TRAIN,
        folder,
        {},
        deadline_s=TIME_LIMIT_S,
        memory_bytes=MEMORY_BYTES,
        heartbeat=lambda: runs.renew(run, progress=_latest_step(folder / child.OUTPUT)),
    )
    if status:
        errors = (folder / child.ERRORS).read_text(errors="replace")
        logger.error("Training run %s ended with status %d:\n%s", run.pk, status, errors[-4000:])
        return runs.fail(run, FAILED)
    return runs.update(
        run,
        status=Status.DONE,
        lease_until=None,
        progress="",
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
            runs.renew(run, progress="Collecting the checks")
            time.sleep(SLEEP_PER_CPU_S * (time.thread_time() - spent_s))
            spent_s = time.thread_time()
    return rated_drivers


def _latest_step(progress: Path) -> str:
    for line in reversed(progress.read_bytes().splitlines() if progress.exists() else []):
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
