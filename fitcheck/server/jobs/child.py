"""What runs inside a child of `processes.py`. No Django.

Calls arrive on standard input. The system closes that when the parent dies, however it dies, and the child
then ends with everything that it has started.
"""

import faulthandler
import gc
import logging
import os
import pickle
import runpy
import shutil
import signal
import sys
import threading
import traceback
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import Any, BinaryIO, NamedTuple

logger = logging.getLogger(__name__)

LOWEST_PRIORITY = 19
GRACE_S = 10  # after the deadline, before a child whose parent has not killed it ends itself
OUTPUT, ERRORS = "stdout.log", "stderr.log"  # of `run_command`, in its folder

_scratch_folders: list[Path] = []  # removed if the parent dies, since they may hold health data


class Reply(NamedTuple):
    value: Any
    failed: bool
    log: list[tuple[str, int, str]]  # logger, level and text, for the parent to redact and write


class _Recorder(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.lines: list[tuple[str, int, str]] = []

    def emit(self, record: logging.LogRecord) -> None:
        # With the line break, the parent's log takes it for a child's output and keeps no quoted data.
        self.lines.append((record.name, record.levelno, self.format(record) + "\n"))


def main(memory_bytes: int, low_priority: bool) -> None:
    _limit(memory_bytes, low_priority)
    for number in (signal.SIGINT, signal.SIGTERM):  # the parent decides when to stop
        signal.signal(number, signal.SIG_IGN)
    # The pipes move to other descriptors, so that nothing that the work prints can reach them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1):
        os.dup2(nowhere, descriptor)
    recorder = _Recorder()
    logging.root.addHandler(recorder)
    logging.captureWarnings(True)
    calls: SimpleQueue[tuple[bytes, float]] = SimpleQueue()
    threading.Thread(target=_listen, args=[requests, calls], daemon=True).start()
    while True:
        pickle.dump(Reply(*_call(*calls.get(), nowhere), recorder.lines), replies)
        replies.flush()
        recorder.lines.clear()


def preload(module: str) -> None:
    import_module(module)
    gc.freeze()  # the collector need not look at the loaded code again


def run_command(arguments: Sequence[str], folder: Path, environment: Mapping[str, str]) -> int:
    """Run `fitcheck ARGUMENTS` in the scratch `folder`, with its output in files there. Gives its status."""
    _scratch_folders.append(folder)
    os.chdir(folder)
    os.environ.update(environment)
    for descriptor, name in ((1, OUTPUT), (2, ERRORS)):
        os.dup2(os.open(name, os.O_WRONLY | os.O_CREAT), descriptor)
    logging.root.handlers.clear()
    sys.argv = ["fitcheck", *arguments]
    status: object = 0
    try:
        runpy.run_module("fitcheck", run_name="__main__")
    except SystemExit as end:
        status = end.code or 0
    except Exception:
        status = traceback.format_exc()
    if not isinstance(status, int):
        print(status, file=sys.stderr)
    sys.stdout.flush()
    return status if isinstance(status, int) else 1


def _limit(memory_bytes: int, low_priority: bool) -> None:
    """Windows has neither `os.nice` nor `resource`, and macOS refuses the cap. Both go on without."""
    if low_priority and hasattr(os, "nice"):
        os.nice(LOWEST_PRIORITY)
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))


def _call(request: bytes, deadline_s: float, nowhere: int) -> tuple[Any, bool]:
    # A loop in C code would keep `_listen` from ever running. This watchdog needs no interpreter lock.
    faulthandler.dump_traceback_later(deadline_s + GRACE_S, exit=True, file=nowhere)
    try:
        function, args = pickle.loads(request)
        return function(*args), False
    except Exception:
        logger.exception("The call failed")
        return None, True
    finally:
        faulthandler.cancel_dump_traceback_later()


def _listen(requests: BinaryIO, calls: "SimpleQueue[tuple[bytes, float]]") -> None:
    try:
        while True:
            calls.put(pickle.load(requests))
    finally:
        for folder in _scratch_folders:
            shutil.rmtree(folder, ignore_errors=True)
        if hasattr(os, "killpg"):
            os.killpg(0, signal.SIGKILL)
        os._exit(0)
