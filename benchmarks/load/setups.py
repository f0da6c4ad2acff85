"""The two ways to run FitCheck, started as an operator would, with nothing tuned."""

import json
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import psycopg
import requests

from benchmarks.load.client import HOST, Client
from benchmarks.load.fleet import SLUG
from benchmarks.load.recordings import Recordings
from tests.servers import Dispatch, Installation, Postgres, Process, Redis, free_port, postgres_programs

REPOSITORY = Path(__file__).resolve().parents[2]


@dataclass
class Setup:
    site: Installation
    client: Client
    api: Dispatch
    stored_bytes: Callable[[], int]
    servers: dict[str, Process] = field(default_factory=dict)

    def add_webhook(self, *, verdicts_only: bool = False) -> None:
        address = f"http://{HOST}:{self.client.receiver_port}/"
        types = {"types": ["check.completed"]} if verdicts_only else {}
        self.api.post("webhooks/", json={"url": address, **types}).raise_for_status()

    def start_workers(self, count: int) -> None:
        self.servers["workers"] = self.site.start("worker", "--no-scheduler", "--concurrency", str(count))


@contextmanager
def embedded(drivers: int, recordings: Recordings) -> Iterator[Setup]:
    with tempfile.TemporaryDirectory() as folder, _installation(folder) as site:
        setup = _filled(site, drivers, recordings, lambda: _sqlite_bytes(site.folder))
        setup.servers["fitcheck serve"] = site.serve()
        yield setup


@contextmanager
def large(drivers: int, recordings: Recordings) -> Iterator[Setup]:
    with ExitStack() as stack:
        folder, cluster = (stack.enter_context(tempfile.TemporaryDirectory()) for _ in range(2))
        postgres, redis = Postgres(postgres_programs(), cluster), Redis(folder)
        for server in (postgres, redis):
            server.start()
            stack.callback(server.stop)
        url = postgres.new_database()
        site = stack.enter_context(_installation(folder, DATABASE_URL=url, REDIS_URL=redis.url))
        setup = _filled(site, drivers, recordings, lambda: _postgres_bytes(url))
        gunicorn = [sys.executable, "-m", "gunicorn", "--config", "python:fitcheck.gunicorn"]
        web = Process([*gunicorn, "--bind", f"{HOST}:{site.port}"], folder, env=site.env)
        site.processes.append(web)
        setup.servers |= {"PostgreSQL": postgres.process, "Redis": redis.process, "gunicorn": web}
        setup.servers["scheduler"] = site.start("scheduler")
        setup.start_workers(2)
        web.wait_until(lambda: requests.get(f"{site.url}/healthz").ok, [requests.ConnectionError])
        yield setup


def _installation(folder: str, **settings: str) -> Installation:
    # Empty, so that the caller's own database and broker are never the ones under load.
    own = {"DATABASE_URL": "", "REDIS_URL": "", "FITCHECK_WEBHOOK_ALLOWED_HOSTS": HOST}
    return Installation(Path(folder), PYTHONPATH=str(REPOSITORY), **own | settings)


def _filled(site: Installation, drivers: int, recordings: Recordings, size: Callable[[], int]) -> Setup:
    made = site.run("setup", "--fleet", SLUG)
    if made.returncode:
        raise SystemExit(made.stderr)
    key = subprocess.check_output(
        [sys.executable, "-m", "benchmarks.load.fleet", str(drivers)],
        input=json.dumps(recordings.measurements),
        cwd=site.folder,
        env=site.env,
        text=True,
    ).strip()
    return Setup(site, Client(site.port, key, recordings.files, free_port()), Dispatch(site.url, key), size)


def _sqlite_bytes(folder: Path) -> int:
    [file] = folder.rglob("*.sqlite3")
    with closing(sqlite3.connect(file)) as database:
        query = "SELECT page_size * (page_count - freelist_count) FROM {}"
        pragmas = "pragma_page_size, pragma_page_count, pragma_freelist_count"
        return database.execute(query.format(pragmas)).fetchone()[0]


def _postgres_bytes(url: str) -> int:
    with psycopg.connect(url) as database:
        return database.execute("SELECT pg_database_size(current_database())").fetchall()[0][0]
