"""The workers' end of the broker inside `fitcheck serve`."""

from typing import Any

from kombu.transport import memory

WAIT_S = 0.5  # between a worker's looks at whether it should stop


class Channel(memory.Channel):
    def _get(self, queue: str, timeout: float | None = None) -> Any:
        """Waits for a message, where kombu would poll. That works because each worker has only one queue."""
        return self._queue_for(queue).get(timeout=WAIT_S)


class Transport(memory.Transport):
    Channel = Channel
    polling_interval = 0.001
