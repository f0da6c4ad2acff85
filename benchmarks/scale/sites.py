"""Installations with a history, each behind a real server."""

import multiprocessing
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar

import psycopg
import requests

from benchmarks.load.setups import REPOSITORY
from benchmarks.scale import inside
from tests.servers import Installation, Postgres, Process, free_port, postgres_programs

T = TypeVar("T")
IDLE_NS = 50e6  # of CPU in a second


class Cost(NamedTuple):
    wall_ms: float
    cpu_ms: float  # of the web server and the database


@dataclass(frozen=True)
class Site:
    url: str
    access: inside.Access
    child: ProcessPoolExecutor
    browser: requests.Session
    servers: list[int]

    def run(self, job: Callable[[], T]) -> T:
        return self.child.submit(job).result()

    def settle(self) -> None:
        """Wait until the workers have finished with what was done past the product, for at most 3 min."""
        for _ in range(180):
            before = sum(_cpu_ns(self.servers).values())
            time.sleep(1)
            if sum(_cpu_ns(self.servers).values()) - before < IDLE_NS:
                return

    def ask(self, page: str) -> Cost:
        """`page` is a field of `Access`."""
        used, began = _cpu_ns(self.servers), time.perf_counter()
        reply = self.browser.get(self.url + getattr(self.access, page), allow_redirects=False)
        wall_ms = 1000 * (time.perf_counter() - began)
        if reply.status_code != 200:
            raise SystemExit(f"{reply.url} answered {reply.status_code}.")
        return Cost(wall_ms, sum(ns - used.get(task, 0) for task, ns in _cpu_ns(self.servers).items()) / 1e6)


def _cpu_ns(pids: Iterable[int]) -> dict[str, int]:
    """Of each thread of these processes and of their children. It is empty except on Linux."""
    used = {}
    for pid in pids:
        for task in Path(f"/proc/{pid}/task").glob("*"):
            with suppress(OSError):  # it has ended
                used[task.name] = int((task / "schedstat").read_text().split()[0])
                used |= _cpu_ns(map(int, (task / "children").read_text().split()))
    return used


class KeptPostgres(Postgres):
    def __init__(self, programs: Path, folder: Path) -> None:
        folder.mkdir(exist_ok=True)
        if (folder / "cluster").exists():
            self.programs, self.folder, self.port = programs, folder, free_port()
            self.owner = {"user": "postgres"} if os.geteuid() == 0 else {}
        else:
            super().__init__(programs, folder)

    def database(self, name: str) -> str:
        exists = suppress(psycopg.errors.DuplicateDatabase)
        with psycopg.connect(self.url(), autocommit=True) as connection, exists:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)


@contextmanager
def postgres_in(folder: Path) -> Iterator[KeptPostgres]:
    if not (programs := postgres_programs()):
        raise SystemExit("PostgreSQL's server programs are missing. Install them, or pass `--only sqlite`.")
    server = KeptPostgres(programs, folder / "postgresql")
    server.start()
    try:
        yield server
    finally:
        server.stop()


@contextmanager
def site(folder: Path, drivers: int, postgres: KeptPostgres | None) -> Iterator[Site]:
    """gunicorn on the database server given, or else `fitcheck serve` on SQLite."""
    database_url = postgres.database(f"drivers_{drivers}") if postgres else ""
    folder.mkdir(exist_ok=True, mode=0o700)
    settings = {"FITCHECK_DATA_DIR": str(folder), "DATABASE_URL": database_url, "REDIS_URL": ""}
    spawn = multiprocessing.get_context("spawn")
    with (
        Installation(folder, PYTHONPATH=str(REPOSITORY), **settings) as installed,
        ProcessPoolExecutor(1, spawn, inside.enter, (installed.env,)) as child,
        requests.Session() as browser,
    ):
        access = child.submit(inside.prepare, drivers).result()
        if database_url:
            gunicorn = [sys.executable, "-m", "gunicorn", "--config", "python:fitcheck.gunicorn"]
            web = Process([*gunicorn, "--bind", f"127.0.0.1:{installed.port}"], folder, env=installed.env)
            installed.processes.append(web)
            web.wait_until(lambda: requests.get(f"{installed.url}/healthz").ok, [requests.ConnectionError])
        else:
            installed.serve()
        browser.headers.update({**access.headers, "Accept": "text/html, application/json"})
        servers = [*installed.processes, *([postgres.process] if postgres else [])]
        yield Site(installed.url, access, child, browser, [server.popen.pid for server in servers])
