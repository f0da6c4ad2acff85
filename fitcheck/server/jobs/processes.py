"""Calling a function in a child process, with a deadline and a memory cap.

Work that can hang, crash or run out of memory goes here, so that it takes only its own process with it.
`child.py` is the other end. The function and its arguments are pickled, and its module must not need Django.
"""

import atexit
import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar, cast

from fitcheck.server.jobs import child

Result = TypeVar("Result")
Heartbeat = Callable[[], object]  # called while the child works; an exception from it kills the child

HEARTBEAT_S = 2.0
START_DEADLINE_S = 60.0  # for the imports, which take a second on an idle machine
GB = 2**30


class ChildError(Exception):
    """The call gave no result."""


class DeadlineError(ChildError):
    """The child was killed at its deadline."""


class CrashError(ChildError):
    """The child died, or the function raised an exception, which is in the log."""


class Child:
    """One child process. Not thread-safe: it takes one call at a time."""

    def __init__(self, memory_bytes: int, *, low_priority: bool = False) -> None:
        # Not a fork, which would copy the locks that other threads hold.
        start = f"from {child.__name__} import main; main({memory_bytes}, {low_priority})"
        path = os.pathsep.join(map(os.path.abspath, sys.path))  # so that it finds the same code
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", start],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": path, "OMP_NUM_THREADS": "1"},
            # A group, so that its own children can be killed with it. Not a session: Linux shares the
            # processor equally between sessions, whatever their priority.
            process_group=0 if os.name == "posix" else None,
        )

    def call(
        self,
        function: Callable[..., Result],
        *args: Any,
        deadline_s: float,
        heartbeat: Heartbeat | None = None,
    ) -> Result:
        """After any exception the child is dead."""
        replies: SimpleQueue[child.Reply | None] = SimpleQueue()
        request = pickle.dumps((function, args))
        # On a thread, because Windows cannot wait on a pipe with a timeout.
        threading.Thread(target=self._exchange, args=[(request, deadline_s), replies], daemon=True).start()
        try:
            reply = self._wait(replies, time.monotonic() + deadline_s, heartbeat)
            for name, level, text in reply.log if reply else ():
                logging.getLogger(name).log(level, "In a child process: %s", text)
            if reply is None or reply.failed:
                raise CrashError
        except BaseException:
            self.close()
            raise
        return cast(Result, reply.value)

    def close(self) -> None:
        if hasattr(os, "killpg") and self.process.stdin and not self.process.stdin.closed:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        with suppress(OSError):  # closing flushes what the child never read
            self.process.__exit__(None, None, None)
        self.process.wait()

    def _exchange(self, request: tuple[bytes, float], replies: "SimpleQueue[child.Reply | None]") -> None:
        assert self.process.stdin
        assert self.process.stdout
        try:
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()
            replies.put(pickle.load(self.process.stdout))
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            replies.put(None)

    def _wait(
        self, replies: "SimpleQueue[child.Reply | None]", deadline: float, heartbeat: Heartbeat | None
    ) -> child.Reply | None:
        while (left_s := deadline - time.monotonic()) > 0:
            with suppress(Empty):
                return replies.get(timeout=min(left_s, HEARTBEAT_S))
            if self.process.poll() is not None:  # a child of its own may still hold the pipe open
                return None
            if heartbeat:
                heartbeat()
        raise DeadlineError


class Pool:
    """Children that stay warm between calls: one for each thread that is calling at the same time."""

    def __init__(self, module: str, memory_bytes: int) -> None:
        self._module, self._memory_bytes = module, memory_bytes
        self._idle: SimpleQueue[Child] = SimpleQueue()
        atexit.register(self.close)

    def warm(self, count: int = 1) -> None:
        """Have so many children ready, with their module imported."""
        for worker in [self._take() for _ in range(count)]:
            self._idle.put(worker)

    def call(
        self,
        function: Callable[..., Result],
        *args: Any,
        deadline_s: float,
        heartbeat: Heartbeat | None = None,
    ) -> Result:
        worker = self._take()
        result = worker.call(function, *args, deadline_s=deadline_s, heartbeat=heartbeat)
        self._idle.put(worker)
        return result

    def close(self) -> None:
        with suppress(Empty):
            while True:
                self._idle.get_nowait().close()

    def _take(self) -> Child:
        with suppress(Empty):
            while (worker := self._idle.get_nowait()).process.poll() is not None:
                worker.close()
            return worker
        worker = Child(self._memory_bytes)
        try:
            worker.call(child.preload, self._module, deadline_s=START_DEADLINE_S)
        except ChildError as error:  # no fault of the job that happens to be next
            raise RuntimeError("A child process could not be started.") from error
        return worker


def call_once(
    function: Callable[..., Result],
    *args: Any,
    deadline_s: float,
    memory_bytes: int,
    heartbeat: Heartbeat | None = None,
) -> Result:
    """In a new child that gives way to all other work."""
    with closing(Child(memory_bytes, low_priority=True)) as worker:
        return worker.call(function, *args, deadline_s=deadline_s, heartbeat=heartbeat)
