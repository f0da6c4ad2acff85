"""Real processes on loopback: the product, PostgreSQL and Redis."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psycopg
import pytest
import redis
import requests

from tests.once import built_once

FITCHECK = [sys.executable, "-m", "fitcheck"]
PATIENCE_S = 120  # a bound on waiting for a busy machine, not a claim about speed


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(attempt, errors=()):
    """The first true result of `attempt`."""
    deadline = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline:
        with suppress(*errors):
            if result := attempt():
                return result
        time.sleep(0.05)
    raise AssertionError(f"Still waiting after {PATIENCE_S} s")


class Process:
    """A command in its own process group, with its output in a file."""

    def __init__(self, command, folder, **options):
        descriptor, name = tempfile.mkstemp(suffix=".log", dir=folder)
        self.log = Path(name)
        self.popen = subprocess.Popen(
            command, cwd=folder, stdout=descriptor, stderr=descriptor, start_new_session=True, **options
        )
        os.close(descriptor)

    def wait_until(self, attempt, errors=()):
        def while_alive():
            assert self.popen.poll() is None, self.log.read_text()
            return attempt()

        return eventually(while_alive, errors)

    def kill(self):
        with suppress(ProcessLookupError):
            os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()


class Installation:
    """FitCheck as an operator runs it, from a folder of its own."""

    def __init__(self, folder, command=FITCHECK, **settings):
        self.folder, self.command = folder, command
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("DJANGO_", "FITCHECK_"))}
        self.env = {**inherited, **settings}
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.processes = []

    def start_from(self, data_folder):
        shutil.copytree(data_folder, self.folder / "fitcheck-data")
        return self

    def run(self, *args):
        return subprocess.run(
            [*self.command, *args], cwd=self.folder, env=self.env, capture_output=True, text=True
        )

    def start(self, *args):
        self.processes.append(Process([*self.command, *args], self.folder, env=self.env))
        return self.processes[-1]

    def serve(self, *args):
        self.web = self.start("serve", "--port", str(self.port), *args)
        self.web.wait_until(lambda: requests.get(f"{self.url}/healthz").ok, [requests.ConnectionError])
        return self.web

    @property
    def passwords(self):
        return dict(re.findall(r"^  (\w+) +(\w{16})  ", self.web.log.read_text(), re.MULTILINE))

    def dispatch(self, fleet="demo"):
        made = self.run("create-key", "--fleet", fleet)
        assert made.returncode == 0, made.stderr
        return Dispatch(self.url, made.stdout.removesuffix("\n"))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()


class Dispatch:
    """A client of the REST API."""

    def __init__(self, url, key):
        self.base, self.headers = f"{url}/api/v1/", {"Authorization": f"Bearer {key}"}

    def get(self, path):
        return requests.get(self.base + path, headers=self.headers).json()

    def post(self, path, **body):
        return requests.post(self.base + path, headers=self.headers, **body)

    def add_driver(self, external_id):
        reply = self.post("drivers/", json={"external_id": external_id, "name": f"Driver {external_id}"})
        assert reply.status_code == 201, reply.text
        return reply.json()["id"]

    def upload(self, driver, recording, **fields):
        reply = self.post("checks/", data={"driver": driver, **fields}, files={"recording": recording})
        assert reply.status_code == 202, reply.text
        return reply.json()["id"]

    def result(self, check_id):
        eventually(lambda: self.get(f"checks/{check_id}/")["status"] in ("done", "failed"))
        return self.get(f"checks/{check_id}/")


class Redis:
    def __init__(self, folder, *options):
        self.folder, self.port, self.options = folder, free_port(), options
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = Process([*command, *self.options], self.folder)
        with redis.Redis.from_url(self.url) as client:
            self.process.wait_until(client.ping, [redis.ConnectionError])

    def stop(self):
        self.process.kill()


def postgres_programs():
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return Path(initdb).parent if initdb else None


class Postgres:
    def __init__(self, programs, folder):
        self.programs, self.folder = programs, folder
        self.owner = {"user": "postgres"} if os.geteuid() == 0 else {}  # it refuses to run as root
        if self.owner:
            shutil.chown(folder, "postgres")
        command = [
            programs / "initdb",
            "--no-sync",
            "--auth=trust",
            "--username=fitcheck",
            "-E",
            "UTF8",
            "cluster",
        ]
        subprocess.run(command, cwd=folder, check=True, capture_output=True, **self.owner)
        self.port = free_port()  # last, so that it has the least time to be taken

    def url(self, database="postgres"):
        return f"postgresql://fitcheck@127.0.0.1:{self.port}/{database}"

    def start(self):
        command = [
            self.programs / "postgres",
            "-D",
            "cluster",
            "-h",
            "127.0.0.1",
            "-p",
            str(self.port),
            "-k",
            "",
        ]
        self.process = Process(command, self.folder, **self.owner)
        self.process.wait_until(lambda: psycopg.connect(self.url()), [psycopg.OperationalError]).close()

    def stop(self):
        self.process.popen.send_signal(signal.SIGINT)
        self.process.popen.wait()

    def new_database(self):
        name = f"fitcheck_{time.monotonic_ns()}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)


@pytest.fixture
def redis_server(tmp_path):
    if not shutil.which("redis-server"):
        pytest.skip("needs redis-server")
    server = Redis(tmp_path)
    server.start()
    yield server
    server.stop()


@pytest.fixture(scope="session")
def postgres_server():
    if not (programs := postgres_programs()):
        pytest.skip("needs a PostgreSQL server's programs")
    with tempfile.TemporaryDirectory(prefix="fitcheck-postgres-") as folder:
        server = Postgres(programs, folder)
        server.start()
        yield server
        server.stop()


@pytest.fixture(scope="session")
def migrated(tmp_path_factory):
    """A data folder with empty tables, for `Installation.start_from`."""

    def migrate(folder):
        done = Installation(folder).run("migrate")
        assert done.returncode == 0, done.stderr

    return built_once(tmp_path_factory, "migrated", migrate) / "fitcheck-data"


@pytest.fixture(scope="session")
def demo_data(tmp_path_factory, migrated):
    """A data folder with the demo fleet, for `Installation.start_from`."""

    def simulate(folder):
        # Not through `serve`, whose wait has a bound: this takes as long as the machine needs.
        prepare = (
            "from fitcheck.cli.startup import start_django; start_django(); "
            "from fitcheck.server.ops.demo.fleet import prepare_demo; prepare_demo()"
        )
        done = Installation(folder, [sys.executable, "-c", prepare]).start_from(migrated).run()
        assert done.returncode == 0, done.stderr

    return built_once(tmp_path_factory, "demo-data", simulate) / "fitcheck-data"


@pytest.fixture(scope="session")
def demo(tmp_path_factory, demo_data):
    """`fitcheck serve --demo`, shared by tests that only add to it."""
    with Installation(tmp_path_factory.mktemp("demo")).start_from(demo_data) as installation:
        installation.serve("--demo")
        yield installation
