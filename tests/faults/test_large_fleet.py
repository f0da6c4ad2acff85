"""Faults in a large fleet's set-up: PostgreSQL, Redis, gunicorn, workers and a scheduler.

The tests share one installation, and each leaves it running.
"""

import os
import signal
import socket
import sys
import tempfile
import uuid
from contextlib import ExitStack, contextmanager
from unittest import mock

import pytest
import redis
import requests
from celery import Celery

from tests.faults.site import Site, check_bad_files_fail_alone, check_large_files_delay_no_other_check
from tests.server.apps.events.receiver import Receiver
from tests.servers import Postgres, Process, Redis, eventually

FOR_VERDICTS = ("worker", "--no-scheduler", "--concurrency", "2", "--queues", "checks", "upkeep")
FOR_WEBHOOKS = ("worker", "--no-scheduler", "--concurrency", "1", "--queues", "webhooks")


class LargeSite(Site):
    def start_gunicorn(self):
        command = [sys.executable, "-m", "gunicorn", "--config", "python:fitcheck.gunicorn"]
        command += ["--workers", "1", "--no-control-socket", "--bind", f"127.0.0.1:{self.port}"]
        self.web = Process(command, self.folder, env=self.env)
        self.processes.append(self.web)
        self.web.wait_until(lambda: requests.get(f"{self.url}/healthz").ok, [requests.ConnectionError])

    def start_workers(self):
        self.worker = self.start(*FOR_VERDICTS)
        self.others = [self.start(*FOR_WEBHOOKS), self.start("scheduler")]

    def unread(self):
        with redis.Redis.from_url(self.redis.url) as client:
            return client.llen("checks")

    @contextmanager
    def full_disk(self, *writes):
        """PostgreSQL fails these writes with the error of a full disk. Gives a count of those refused."""
        self.sql(
            "CREATE SEQUENCE refusals; CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            "PERFORM nextval('refusals'); RAISE disk_full USING MESSAGE = 'No space left on device'; END $$"
        )
        for write in writes:
            self.sql(f"CREATE TRIGGER full_disk BEFORE {write} FOR EACH ROW EXECUTE FUNCTION refuse()")
        try:
            yield lambda: self.sql("SELECT last_value - 1 + is_called::int FROM refusals")[0][0]
        finally:
            self.sql("DROP FUNCTION refuse CASCADE; DROP SEQUENCE refusals")


@pytest.fixture(scope="module")
def site(tmp_path_factory, postgres_server):
    folder = tmp_path_factory.mktemp("large")
    with ExitStack() as stack:
        cluster = stack.enter_context(tempfile.TemporaryDirectory(prefix="fitcheck-postgres-"))
        postgres, broker = Postgres(postgres_server.programs, cluster), Redis(folder)  # ours to stop
        for server in (postgres, broker):
            server.start()
            stack.callback(server.stop)
        receiver = stack.enter_context(Receiver())
        site = LargeSite(folder, receiver, DATABASE_URL=postgres.url(), REDIS_URL=broker.url)
        site.postgres, site.redis = postgres, broker
        stack.enter_context(site)
        site.start_workers()  # before there are any tables
        site.found()
        site.start_gunicorn()
        site.connect()
        yield site
        assert not list(folder.rglob("*.sqlite3"))


def test_a_process_of_the_pool_is_killed_mid_check(site):
    held = site.trap("hold").sprung()
    os.kill(held.readers[0].worker, signal.SIGKILL)
    held.release()
    site.run_out_lease(held.check)
    assert site.outcomes(held.check) == ["fit"]
    assert site.attempts(held.check) == 2


def test_a_whole_worker_is_killed_with_checks_in_hand_and_in_line(site):
    held = [site.trap("hold").sprung() for _ in range(2)]
    in_line = [site.upload() for _ in range(3)]
    site.worker.kill()
    site.worker = site.start(*FOR_VERDICTS)
    for trap in held:
        trap.release()
        site.run_out_lease(trap.check)
    assert site.outcomes(*in_line, *(trap.check for trap in held)) == ["fit"] * 5


def test_a_slow_worker_outlives_its_lease_and_two_finish_the_check(site):
    held = site.trap("hold").sprung()
    site.run_out_lease(held.check)
    assert len(set(held.sprung(2).readers)) == 2
    held.release()
    both_free = [site.trap("hold").sprung() for _ in range(2)]
    for trap in both_free:
        trap.release()
    assert site.outcomes(held.check) == ["fit"]


def test_a_message_is_delivered_again_during_the_check_and_after_it(site):
    def deliver_again():
        with Celery(broker=site.redis.url, set_as_current=False) as celery, celery.connection() as line:
            celery.send_task("assess_check", [held.check], queue="checks", connection=line)
        site.api.result(site.upload())  # it stood behind the message

    held = site.trap("hold").sprung()
    deliver_again()
    held.release()
    site.api.result(held.check)
    deliver_again()
    assert site.outcomes(held.check) == ["fit"]
    assert len(held.readers) == 1


def test_files_that_kill_or_hang_their_reader_fail_alone(site):
    check_bad_files_fail_alone(site)
    assert site.worker.popen.poll() is None


def test_large_files_delay_no_other_check(site):
    check_large_files_delay_no_other_check(site)


def test_a_checks_time_limit_does_not_end_a_training_run(site):
    site.worker.kill()
    with mock.patch.dict(site.env, RIGGED_TIME_LIMIT_S="3"):
        lone = site.start("worker", "--no-scheduler", "--concurrency", "1")
    site.sql(
        "INSERT INTO learning_run (id, fleet_id, created_at, status, attempts, lease_until, progress, "
        f"failure, compared_with, report_html) SELECT '{uuid.uuid4()}', id, now(), 'queued', 0, now(), "
        "'', '', '', '' FROM fleets_fleet"
    )
    eventually((site.folder / "training.pids").exists)
    held = site.trap("hold").sprung()
    eventually(lambda: "TimeLimitExceeded" in lone.log.read_text())
    (site.folder / "training.go").touch()
    ended = eventually(
        lambda: site.sql("SELECT failure, attempts FROM learning_run WHERE lease_until IS NULL")
    )
    assert ended == [("Ran to its end", 1)]
    lone.kill()
    held.release()
    site.worker = site.start(*FOR_VERDICTS)
    site.run_out_lease(held.check)
    assert site.outcomes(held.check) == ["fit"]


def test_gunicorn_is_killed_mid_upload(site):
    driver = site.new_driver()
    first = site.offer(driver, key="before the kill").json()["id"]
    with site.half_an_upload():
        site.web.kill()
    site.start_gunicorn()
    assert site.offer(driver, key="before the kill").json()["id"] == first
    assert site.outcomes(first) == ["fit"]


def test_an_upload_that_breaks_off_is_not_judged_on_the_part_that_came(site):
    with site.half_an_upload() as line:
        line.shutdown(socket.SHUT_WR)
        assert b" 202 " not in line.recv(100)
    site.outcomes()


def test_redis_is_flushed_then_stopped_and_comes_back_empty(site):
    held = [site.trap("hold").sprung() for _ in range(2)]
    checks = [site.upload() for _ in range(4)]
    assert site.unread()
    with redis.Redis.from_url(site.redis.url) as client:
        client.flushall()
    for trap in held:
        trap.release()
    assert site.outcomes(*checks) == ["fit"] * 4

    site.redis.stop()
    checks = [site.upload() for _ in range(3)]
    assert site.api.get(f"checks/{checks[0]}/")["status"] == "queued"
    site.redis.start()
    assert site.outcomes(*checks) == ["fit"] * 3


def test_redis_hangs_and_most_uploads_do_not_wait_for_it(site):
    def waits():
        return site.web.log.read_text().count("Could not reach the broker")

    driver, earlier = site.new_driver(), waits()
    site.redis.process.popen.send_signal(signal.SIGSTOP)
    try:
        eventually(lambda: site.upload(driver=driver) and waits() > earlier)
        before = waits()
        checks = [site.upload(driver=driver) for _ in range(4)]
        assert waits() - before < len(checks)
    finally:
        site.redis.process.popen.send_signal(signal.SIGCONT)
    assert site.outcomes(*checks) == ["fit"] * 4


def test_postgresql_restarts_mid_check(site):
    driver, held = site.new_driver(), site.trap("hold").sprung()
    site.postgres.stop()
    try:
        held.release()
        eventually(lambda: f"giving check {held.check} its attempt back" in site.worker.log.read_text())
        refused = site.offer(driver, key="in the restart")
        page = requests.get(site.url, cookies={"sessionid": "a" * 32})
    finally:
        site.postgres.start()
    assert (refused.status_code, refused.json()["code"]) == (503, "unavailable")
    assert (page.status_code, page.headers["Retry-After"]) == (503, refused.headers["Retry-After"])
    assert "database is not answering" in page.text
    again = site.offer(driver, key="in the restart").json()["id"]
    eventually(lambda: site.attempts(held.check) == 0)
    site.run_out_lease(held.check)
    assert site.outcomes(held.check, again) == ["fit"] * 2


def test_a_full_disk_refuses_an_upload_and_keeps_none_of_it(site):
    driver = site.new_driver()
    site.sql("UPDATE fleets_apikey SET last_used_at = NULL")
    with site.full_disk("INSERT ON checks_upload", "UPDATE ON fleets_apikey"):
        refused = site.offer(driver, key="on a full disk")
        assert site.api.get(f"drivers/{driver}/readiness/")["ready"] is False
    assert refused.status_code == 503
    assert "disk is full" in refused.json()["detail"]
    assert site.outcomes(site.offer(driver, key="on a full disk").json()["id"]) == ["fit"]


def test_a_disk_that_is_full_for_four_leases_fails_no_check(site):
    with site.full_disk("INSERT ON checks_verdict") as refusals:  # in the middle of its transaction
        check = site.upload()
        for tries in (1, 2, 3, 4):
            eventually(lambda tries=tries: refusals() >= tries and site.attempts(check) == 0)
            assert site.api.get(f"checks/{check}/")["verdict"] is None
            site.run_out_lease(check)
        eventually(lambda: refusals() >= 5 and site.attempts(check) == 0)
    site.run_out_lease(check)
    assert site.outcomes(check) == ["fit"]


def test_sigterm_finishes_the_check_in_hand_and_a_lone_worker_can_take_over(site):
    held = site.trap("hold").sprung()
    stopping = [site.worker, *site.others]
    for process in stopping:
        process.popen.terminate()
    eventually(lambda: "Warm shutdown" in site.worker.log.read_text())
    held.release()
    assert [process.popen.wait() for process in stopping] == [0, 0, 0]
    assert site.api.get(f"checks/{held.check}/")["verdict"] == "fit"

    waiting = site.upload()
    site.redis.stop()  # so that only the lone worker's own timer can bring the check back
    site.redis.start()
    site.postgres.stop()
    lone = site.start("worker", "--concurrency", "2")
    lone.wait_until(lambda: "Waiting for the database" in lone.log.read_text())
    site.postgres.start()
    assert site.outcomes(held.check, waiting) == ["fit"] * 2
    lone.popen.terminate()
    assert lone.popen.wait() == 0
    site.start_workers()
