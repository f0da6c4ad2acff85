"""The rate limit. Each web process counts in its own memory, so no other service is written to or needed."""

from threading import Lock
from time import monotonic
from uuid import UUID

from django.conf import settings
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from fitcheck.server.api.auth import key_of

_lock = Lock()
_buckets: dict[UUID, tuple[float, float]] = {}  # per key: (tokens left, monotonic time of that count)


class KeyThrottle(BaseThrottle):
    """A token bucket: a key may spend a minute's allowance at once, and earns it back steadily."""

    wait_s = 0.0

    def allow_request(self, request: Request, view: object) -> bool:
        per_minute = settings.REST_FRAMEWORK["REQUESTS_PER_MINUTE"]
        assert isinstance(per_minute, int)
        if per_minute <= 0:
            return True
        key_id, per_s = key_of(request).pk, per_minute / 60
        with _lock:
            now = monotonic()
            left, then = _buckets.get(key_id, (per_minute, now))
            left = min(per_minute, left + (now - then) * per_s)
            allowed = left >= 1
            _buckets[key_id] = (left - 1 if allowed else left, now)
        self.wait_s = (1 - left) / per_s
        return allowed

    def wait(self) -> float:
        return self.wait_s
