"""What is asked of a running set-up. Each trial prints its figures."""

import random
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any
from urllib.parse import urlencode

import numpy as np

from benchmarks.load import released, usage
from benchmarks.load.client import Upload
from benchmarks.load.setups import Setup
from benchmarks.load.tally import faults
from tests.servers import eventually

LONE_CHECKS, LONE_GAP_S = 15, 1.0
LONE_TARGET_S, RUSH_TARGET_S = 0.3, 2.0
BACKLOG, FIRST_CHECKS = 150, 400
PENDING = ("queued", "running")
SETTLE_S = 8  # for the workers to start; no check is sent to warm them


def lone(setup: Setup, drivers: int) -> bool:
    uploads = setup.client.send([(n % drivers, (n + 1) * LONE_GAP_S) for n in range(LONE_CHECKS)])
    taken_s = _to_webhook_s(setup, uploads)
    _row("A lone check, to its webhook", taken_s, "median", np.median(taken_s), LONE_TARGET_S)
    return _whole(setup, uploads)


def rush(setup: Setup, drivers: int, seconds: float) -> bool:
    """Drivers arrive independently of each other, so they come in bunches.

    A rush that misses its time is followed by one of half the drivers, to show a rate that does hold.
    """
    whole, in_time = _rush(setup, drivers, seconds)
    return whole if in_time else _rush(setup, drivers // 2, seconds)[0] and whole


def _rush(setup: Setup, drivers: int, seconds: float) -> tuple[bool, bool]:
    chance = random.Random(0)
    plan = [(driver, chance.uniform(0, seconds)) for driver in range(drivers)]
    size = setup.stored_bytes()
    print(f"  {drivers} drivers in {seconds:g} s")
    with _costed(setup, drivers):
        uploads = setup.client.send(plan)
    taken_s = _to_webhook_s(setup, uploads)
    _row("  to the acknowledgement", [(u.acknowledged or np.inf) - u.due for u in uploads])
    _row("  to the verdict's webhook", taken_s, "p95", _percentile(taken_s, 95), RUSH_TARGET_S)
    for name, server in setup.servers.items():
        sizes = usage.pss_mb(server.popen.pid)
        print(f"  Memory (PSS) of {name}: {sum(sizes):.0f} MB ({', '.join(f'{mb:.0f}' for mb in sizes)})")
    print(f"  Stored for each check: {(setup.stored_bytes() - size) / drivers / 1000:.1f} kB")
    return _whole(setup, uploads), _percentile(taken_s, 95) < RUSH_TARGET_S


def first_checks(setup: Setup, per_s: float) -> bool:
    """New drivers, before the fleet has a webhook."""
    time.sleep(SETTLE_S)
    for number in range(FIRST_CHECKS):
        setup.api.add_driver(str(-1 - number))
    chance = random.Random(0)
    plan = [(-1 - number, chance.uniform(0, FIRST_CHECKS / per_s)) for number in range(FIRST_CHECKS)]
    print(f"  The first checks of {FIRST_CHECKS} drivers, with no webhook")
    with _costed(setup, FIRST_CHECKS):
        uploads = setup.client.send(plan, await_verdicts=False)
        eventually(lambda: not any(setup.api.get(f"checks/?status={s}&limit=1")["results"] for s in PENDING))
    judged = [each for each in uploads if each.check and setup.api.get(f"checks/{each.check}/")["verdict"]]
    print(f"    {len(judged)} of {len(uploads)} have a verdict.", flush=True)
    return len(judged) == len(uploads)


@contextmanager
def _costed(setup: Setup, checks: int) -> Iterator[None]:
    """Prints the CPU time of every server process during the block."""
    with released.measuring(setup.client.files) as yardstick:
        before_s = _cpu_s(setup)
        yield
        spent_ms = {name: 1000 * (s - before_s[name]) / checks for name, s in _cpu_s(setup).items()}
    total_ms, parts = sum(spent_ms.values()), ", ".join(f"{name} {ms:.1f}" for name, ms in spent_ms.items())
    print(f"    CPU for each check: {total_ms:.1f} ms ({parts})")
    if yardstick.ms:
        print(
            f"    {total_ms / yardstick.ms:.2f} times the {yardstick.ms:.1f} ms that 0.1.0 needs for the file"
        )


def backlog(setup: Setup, drivers: int, workers: int) -> bool:
    """How fast workers clear checks that were uploaded while none ran."""
    setup.servers["workers"].kill()
    plan = [(driver, driver / 50) for driver in range(min(BACKLOG, drivers))]
    uploads = setup.client.send(plan, await_verdicts=False)
    setup.start_workers(workers)
    setup.client.await_verdicts(uploads)
    finished = _finished_at(setup, uploads)
    per_minute = 60 * (len(finished) - 1) / (max(finished) - min(finished))
    print(f"  A backlog of {len(uploads)}, worker processes: {workers}: {per_minute:.0f} verdicts a minute")
    return _whole(setup, uploads)


def _finished_at(setup: Setup, uploads: Sequence[Upload]) -> list[float]:
    """From the change feed, since webhooks wait behind a backlog."""
    wanted, events, page = {upload.check for upload in uploads}, [], {"cursor": 0, "has_more": True}
    while page["has_more"]:
        page = setup.api.get(f"events/?cursor={page['cursor']}")
        events += [event for event in page["results"] if event["data"].get("id") in wanted]
    return [datetime.fromisoformat(event["timestamp"]).timestamp() for event in events]


def _cpu_s(setup: Setup) -> dict[str, float]:
    return {name: usage.cpu_s(server.popen.pid) for name, server in setup.servers.items()}


def _to_webhook_s(setup: Setup, uploads: Sequence[Upload]) -> list[float]:
    """A check that never ends stays in the figures, as infinitely slow."""
    heard = setup.client.heard
    return [heard[u.check][0][0] - u.due if u.check in heard else np.inf for u in uploads]


def _percentile(values: Sequence[float], percent: int) -> float:
    return float(np.percentile(values, percent, method="higher"))


def _row(name: str, taken_s: Sequence[float], of: str = "", value_s: float = 0, target_s: float = 0) -> None:
    median, p95, worst = (1000 * _percentile(taken_s, percent) for percent in (50, 95, 100))
    judged = f"; {of} under {1000 * target_s:.0f}: {'met' if value_s < target_s else 'MISSED'}" if of else ""
    print(f"  {name}: median {median:.0f}, p95 {p95:.0f}, worst {worst:.0f} ms{judged}", flush=True)


def _whole(setup: Setup, uploads: Sequence[Upload]) -> bool:
    since = datetime.fromtimestamp(min(upload.due for upload in uploads), UTC)
    stored: list[dict[str, Any]] = []
    path = f"checks/?{urlencode({'since': since.isoformat()})}"
    while path:
        page = setup.api.get(path)
        stored += page["results"]
        path = (page["next"] or "").removeprefix(setup.api.base)
    found = faults(uploads, stored, setup.client.heard)
    for fault, count in found.items():
        print(f"    FAULT in {count} of {len(uploads)}: {fault}")
    if not found:
        print(f"    All {len(uploads)} have one verdict and one webhook.", flush=True)
    return not found
