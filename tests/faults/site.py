"""An installation with a webhook receiver, which remembers what it acknowledged and can be held to it."""

import json
import socket
import sqlite3
import sys
import uuid
from collections import namedtuple
from contextlib import closing, contextmanager

import psycopg
import requests

from tests import CHECKOUT
from tests.fleet_fixtures import good_recording
from tests.servers import Installation, eventually

RIGGED = [sys.executable, "-m", "tests.faults.rigged"]
Reader = namedtuple("Reader", "pid worker")


class Site(Installation):
    def __init__(self, folder, receiver, **settings):
        root = str(CHECKOUT)
        super().__init__(
            folder, RIGGED, PYTHONPATH=root, FITCHECK_WEBHOOK_ALLOWED_HOSTS="127.0.0.1", **settings
        )
        self.receiver, self.acknowledged = receiver, []

    def found(self):
        made = self.run("setup", "--fleet", "north")
        assert made.returncode == 0, made.stderr

    def connect(self):
        self.api = self.dispatch("north")
        hook = self.api.post("webhooks/", json={"url": self.receiver.url, "types": ["check.completed"]})
        assert hook.status_code == 201, hook.text

    def sql(self, statement):
        if url := self.env.get("DATABASE_URL"):
            database = psycopg.connect(url, autocommit=True)
        else:
            file = self.folder / "fitcheck-data/fitcheck.sqlite3"
            database = sqlite3.connect(file, isolation_level=None, timeout=30)
        with closing(database):
            cursor = database.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def new_driver(self):
        return self.api.add_driver(uuid.uuid4().hex[:8])

    def upload(self, recording=None, driver=None):
        self.acknowledged.append(self.api.upload(driver or self.new_driver(), recording or good_recording()))
        return self.acknowledged[-1]

    def offer(self, driver, recording=None, key=None):
        """An upload that may be refused."""
        reply = requests.post(
            f"{self.api.base}checks/",
            headers={**self.api.headers, "Idempotency-Key": key},
            data={"driver": driver},
            files={"recording": recording or good_recording()},
        )
        if reply.status_code == 202 and reply.json()["id"] not in self.acknowledged:
            self.acknowledged.append(reply.json()["id"])
        return reply

    @contextmanager
    def half_an_upload(self):
        """A request that stops inside the recording, after a rating that could stand alone."""
        request = requests.Request(
            "POST",
            f"{self.api.base}checks/",
            headers={**self.api.headers, "Host": "127.0.0.1"},
            data={"driver": self.new_driver(), "kss": 2},
            files={"recording": good_recording()},
        ).prepare()
        head = "".join(f"{name}: {value}\r\n" for name, value in request.headers.items())
        with socket.create_connection(("127.0.0.1", self.port)) as line:
            line.sendall(f"POST {request.path_url} HTTP/1.1\r\n{head}\r\n".encode() + request.body[:-200])
            yield line

    def trap(self, kind, driver=None, *, large=False):
        return Trap(self, kind, driver, b" " * 9 * 2**20 + b"\n" if large else b"")

    def attempts(self, check):
        return self.sql(f"SELECT attempts FROM checks_check WHERE id = '{uuid.UUID(check).hex}'")[0][0]

    def run_out_lease(self, check):
        running = f"status = 'running' AND id = '{uuid.UUID(check).hex}'"
        self.sql(f"UPDATE checks_check SET lease_until = received_at WHERE {running}")

    def outcomes(self, *checks):
        """Once all is quiet, and the promise has been checked for every check so far."""
        eventually(lambda: not self.sql("SELECT 1 FROM checks_check WHERE lease_until IS NOT NULL"))
        eventually(lambda: not self.sql("SELECT 1 FROM events_event WHERE number IS NULL"))
        eventually(lambda: not self.sql("SELECT 1 FROM events_delivery WHERE delivered_at IS NULL"))
        rows = self.sql(
            "SELECT c.id, status, failure, attempts, outcome FROM checks_check c "
            "LEFT JOIN checks_verdict v ON v.duty_check_id = c.id"
        )
        # A delivery that a crash cut short is sent again, with the same id.
        events = {event["id"]: event["data"] for event in (json.loads(c.body) for c in self.receiver.calls)}
        assert sorted(event["id"] for event in events.values()) == sorted(self.acknowledged)
        assert sorted(str(uuid.UUID(str(row[0]))) for row in rows) == sorted(self.acknowledged)
        told = {event["id"]: (event["status"], event["verdict"]) for event in events.values()}
        for check, status, failure, attempts, outcome in rows:
            assert told[str(uuid.UUID(str(check)))] == (status, outcome)
            assert (status, bool(outcome), bool(failure)) in {("done", True, False), ("failed", False, True)}
            assert attempts <= 3
        return [told[check][1] or told[check][0] for check in checks]


class Trap:
    """An uploaded check that holds or crashes whoever reads it. See `traps`."""

    def __init__(self, site, kind, driver, padding=b""):
        self.site, self.file = site, site.folder / uuid.uuid4().hex
        self.check = site.upload(f"# {kind} {self.file.name}\n".encode() + padding + good_recording(), driver)

    @property
    def readers(self):
        """The process that read the file at each try, and the worker that started it."""
        pids = self.file.with_suffix(".pids")
        lines = pids.read_text().splitlines() if pids.exists() else []
        return [Reader(*map(int, line.split())) for line in lines]

    def sprung(self, times=1):
        eventually(lambda: len(self.readers) >= times)
        return self

    def release(self):
        self.file.with_suffix(".go").touch()


def check_bad_files_fail_alone(site):
    """The same on both set-ups."""
    driver = site.new_driver()
    poison, endless = site.trap("crash", driver), site.trap("hang")
    innocent = [site.upload(driver=driver), site.upload()]
    assert site.outcomes(poison.check, endless.check, *innocent) == ["failed", "failed", "fit", "fit"]
    assert (len(poison.readers), len(endless.readers)) == (3, 2)
    assert "Record again" in site.api.result(poison.check)["failure"]
    assert "too long to read" in site.api.result(endless.check)["failure"]


def check_large_files_delay_no_other_check(site):
    large = [site.trap("hold", large=True) for _ in range(3)]
    large[0].sprung()
    assert site.api.result(site.upload())["verdict"] == "fit"
    assert [site.api.get(f"checks/{each.check}/")["status"] for each in large] == [
        "running",
        "queued",
        "queued",
    ]
    for each in large:
        each.release()
    assert "failed" not in site.outcomes(*(each.check for each in large))
