"""Waking the sender of webhooks: at once after a quiet spell, and only so often in a rush."""

import threading
import time
from collections.abc import Callable


class Paced:
    """Runs `action` at most once in `every_s`. A call that comes too soon is put off, never dropped."""

    def __init__(self, action: Callable[[], object], every_s: float) -> None:
        self._action, self._every_s = action, every_s
        self._lock = threading.Lock()
        self._last_s = float("-inf")  # in the future while a run is booked

    def __call__(self) -> None:
        with self._lock:
            now_s = time.monotonic()
            if now_s < self._last_s:
                return
            self._last_s = max(now_s, self._last_s + self._every_s)
            wait_s = self._last_s - now_s
        if wait_s:
            timer = threading.Timer(wait_s, self._action)
            timer.daemon = True
            timer.start()
        else:
            self._action()
