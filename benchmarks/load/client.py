"""The drivers' side and the webhook receiver, on bare asyncio streams to leave the CPU to the server.

The loop is open: an upload starts when it is due, on a connection of its own, whatever became of the others.
Its times count from when it was due, so a stall anywhere, this client included, shows in them.
"""

import asyncio
import json
import re
import time
import uuid
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from benchmarks.load.fleet import night_before

HOST = "127.0.0.1"
BOUNDARY = "----load7MA4YWxkTrZu0gW5"
PATIENCE_S = 120
SHIFT = timedelta(hours=9)


@dataclass
class Upload:
    driver: int
    due: float  # like every time here, in seconds of the wall clock, which the server shares
    acknowledged: float | None = None
    check: str | None = None
    error: str | None = None


class Client:
    def __init__(self, port: int, key: str, files: Sequence[bytes], receiver_port: int) -> None:
        self.port, self.key, self.files, self.receiver_port = port, key, files, receiver_port
        self.heard: dict[str, list[tuple[float, dict[str, Any]]]] = defaultdict(list)  # by check

    def send(self, plan: Sequence[tuple[int, float]], *, await_verdicts: bool = True) -> list[Upload]:
        """Upload for each driver after so many seconds."""
        start = time.time()
        uploads = [Upload(driver, start + after_s) for driver, after_s in plan]
        asyncio.run(self._run(uploads, uploads if await_verdicts else []))
        return uploads

    def await_verdicts(self, uploads: Sequence[Upload]) -> None:
        asyncio.run(self._run([], uploads))

    async def _run(self, to_send: Sequence[Upload], awaited: Sequence[Upload]) -> None:
        async with await asyncio.start_server(self._receive, HOST, self.receiver_port):
            await asyncio.gather(*map(self._upload, to_send))
            with suppress(TimeoutError):  # what is still missing then counts as lost
                async with asyncio.timeout(PATIENCE_S):
                    for upload in awaited:
                        while upload.check and upload.check not in self.heard:
                            await asyncio.sleep(0.05)
            await asyncio.sleep(0.2)  # for the readiness events that follow the last verdict

    async def _upload(self, upload: Upload) -> None:
        await asyncio.sleep(upload.due - time.time())
        try:
            async with asyncio.timeout(PATIENCE_S):
                reader, writer = await asyncio.open_connection(HOST, self.port)
                try:
                    writer.write(self._request(upload.driver))
                    head, _, body = (await reader.read()).partition(b"\r\n\r\n")
                finally:
                    writer.close()
        except OSError as error:
            upload.error = repr(error)
            return
        if head[9:12] == b"202":
            upload.acknowledged, upload.check = time.time(), json.loads(body)["id"]
        else:
            upload.error = repr(head[:40] + body[:200])

    def _request(self, driver: int) -> bytes:
        now = datetime.now(UTC)
        fields = {
            "driver": driver,
            "kss": 3,
            "sleeps": json.dumps(night_before(now)),
            "shift_end": (now + SHIFT).isoformat(),
        }
        part = f"--{BOUNDARY}\r\nContent-Disposition: form-data; name="
        form = "".join(f'{part}"{name}"\r\n\r\n{value}\r\n' for name, value in fields.items())
        form += f'{part}"recording"; filename="check.csv"\r\nContent-Type: text/csv\r\n\r\n'
        body = [form.encode(), self.files[driver % len(self.files)], f"\r\n--{BOUNDARY}--\r\n".encode()]
        head = (
            f"POST /api/v1/checks/ HTTP/1.0\r\nHost: {HOST}:{self.port}\r\n"
            f"Authorization: Bearer {self.key}\r\nIdempotency-Key: {uuid.uuid4()}\r\n"
            f"Content-Type: multipart/form-data; boundary={BOUNDARY}\r\n"
            f"Content-Length: {sum(map(len, body))}\r\n\r\n"
        )
        return b"".join([head.encode(), *body])

    async def _receive(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        head = await reader.readuntil(b"\r\n\r\n")
        [length] = re.findall(rb"(?i)content-length: *(\d+)", head)
        event = json.loads(await reader.readexactly(int(length)))
        if event["type"] == "check.completed":
            self.heard[event["data"]["id"]].append((time.time(), event["data"]))
        writer.write(b"HTTP/1.1 204 No Content\r\nConnection: close\r\n\r\n")
        writer.close()
