"""What a streamed chunk costs a real `fitcheck serve`, in CPU: `python -m benchmarks.drives`. Needs Linux.

The one process does HTTP, the queue, the detector and SQLite. The intervals are simulated.
"""

import os
import sqlite3
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import islice, pairwise
from pathlib import Path

import numpy as np

from fitcheck.monitoring import Monitor, default_detector
from fitcheck.simulator import rr_file, simulate
from tests.server.apps.drives.served import set_up
from tests.servers import Dispatch, Installation, eventually

FLEET = 1000
DRIVES = 30
CHUNK_S = (5, 30, 60)
ROUNDS = 6  # chunks of each length, for each drive
IDLE_S = 10
LEAD_IN_S = 720  # sent first and not timed, so that the baseline is learned and the state has its full size
SENDERS = 4
VERDICTS = 5
BEATS = np.arange(2000)  # the most that one chunk may hold
RR_MS = np.round(830 + 25 * np.sin(1.2 * BEATS) + np.random.default_rng(0).normal(0, 8, len(BEATS)))
END_S = np.cumsum(RR_MS) / 1000


def cpu_s(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def pieces() -> list[slice]:
    """The beats of the lead-in, and then of each timed chunk."""
    edges_s = np.cumsum([0, LEAD_IN_S, *np.repeat(CHUNK_S, ROUNDS)])
    return [slice(*pair) for pair in pairwise(np.searchsorted(END_S, edges_s))]


def open_drives(api: Dispatch) -> list[str]:
    return [api.post("drives/", json={"driver": f"d{each}"}).json()["id"] for each in range(DRIVES)]


def send(api: Dispatch, drives: list[str], number: int, beats: slice) -> None:
    chunk = {"number": number, "rr_ms": RR_MS[beats].tolist()}
    with ThreadPoolExecutor(SENDERS) as pool:
        for reply in pool.map(lambda drive: api.post(f"drives/{drive}/chunks/", json=chunk), drives):
            reply.raise_for_status()


def all_analysed(folder: Path) -> bool:
    """Asked of the database, since a request would count in the server's time."""
    [file] = folder.rglob("*.sqlite3")
    with closing(sqlite3.connect(file)) as database:
        return not database.execute("SELECT 1 FROM drives_drive WHERE due_at IS NOT NULL").fetchone()


def idle_cores(pid: int) -> float:
    before_s = cpu_s(pid)
    time.sleep(IDLE_S)
    return (cpu_s(pid) - before_s) / IDLE_S


def costs_ms(site: Installation, api: Dispatch, idle: float) -> Iterator[tuple[float, float]]:
    """For each piece, the CPU of the server beyond its idling, and of the detector alone."""
    drives, monitor, pid = open_drives(api), Monitor(), site.web.popen.pid
    for number, beats in enumerate(pieces()):
        before_s, began = cpu_s(pid), time.monotonic()
        send(api, drives, number, beats)
        eventually(lambda: all_analysed(site.folder))  # or the worker saves by taking two chunks at once
        served_s = cpu_s(pid) - before_s - idle * (time.monotonic() - began)
        before_s = time.process_time()
        monitor.feed(RR_MS[beats], END_S[beats])
        yield 1000 * served_s / DRIVES, 1000 * (time.process_time() - before_s)


def verdict_s(api: Dispatch) -> float:
    """The median time from sending a check to reading its verdict."""
    taken_s, recording = [], rr_file(simulate())
    for _ in range(VERDICTS):
        began = time.monotonic()
        api.result(api.upload("d0", recording))
        taken_s.append(time.monotonic() - began)
    return float(np.median(taken_s))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as site:
        api = Dispatch(site.url, set_up(site))
        pid = site.serve().popen.pid
        for each in range(DRIVES):
            api.add_driver(f"d{each}")
        idle = idle_cores(pid)
        print(f"CPU for each chunk, with {default_detector()}. Idling takes {idle:.2f} of a core.")
        print(f"{'Chunk':>7}{'Server':>11}{'Detector alone':>17}{f'Cores for {FLEET}':>17}")
        costs = costs_ms(site, api, idle)
        next(costs)  # the lead-in
        for chunk_s in CHUNK_S:
            served_ms, alone_ms = np.mean(list(islice(costs, ROUNDS)), axis=0)
            cores = idle + FLEET * served_ms / 1000 / chunk_s
            print(f"{chunk_s:5} s{served_ms:8.1f} ms{alone_ms:14.1f} ms{cores:17.2f}", flush=True)
        idle_s = verdict_s(api)
        send(api, open_drives(api), 0, slice(None))
        busy_s = verdict_s(api)
        still = "no longer" if all_analysed(site.folder) else "still"
        print(f"A verdict: {idle_s:.2f} s idle, {busy_s:.2f} s beside a backlog ({still} there at the end)")


if __name__ == "__main__":
    main()
