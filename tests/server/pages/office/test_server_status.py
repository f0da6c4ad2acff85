"""What the admin's first page says of workers, mail and backups."""

import re
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from django.utils.html import strip_tags

from fitcheck.server.apps.alerts import outbox
from fitcheck.server.apps.status import heartbeats
from fitcheck.server.apps.status.backup_record import BY_HAND, DAILY, Daily, DailyFile
from fitcheck.server.apps.status.models import Heartbeat
from fitcheck.server.jobs.broker import ROUTES
from tests.server.apps.alerts.test_outbox import send_mail
from tests.servers import free_port
from workers import heartbeat, tasks

CONSOLE, SMTP, MEMORY = (
    f"django.core.mail.backends.{name}.EmailBackend" for name in ("console", "smtp", "locmem")
)


@pytest.fixture(autouse=True)
def server(world, settings, tmp_path):
    settings.DATA_DIR, settings.PUBLIC_URL = tmp_path, "https://fit.example.org"
    world.fleet.users.filter(role="admin").update(email="admin@example.org")


def said(world, part):
    """One row's badge and text."""
    page = world.browser("admin").get("/fleet/").text
    rows = re.findall(r"<li>(.*?)</li>", page.partition('id="server"')[2], re.DOTALL)
    return " ".join(strip_tags(rows[["workers", "mail", "backups"].index(part)]).split())


def report(*dead):
    workers = {name: SimpleNamespace(is_alive=lambda name=name: name not in dead) for name in ROUTES.values()}
    heartbeat.report(workers)


def press_the_button(world):
    return world.browser("admin").post("/fleet/test-mail/", follow=True).text


def test_workers_that_never_reported_are_not_called_alive(world):
    assert said(world, "workers").startswith("Problem Workers checks: has not reported yet. Checks get no")
    assert "The server needs attention" in world.browser("admin").get("/fleet/").text


def test_a_dead_scheduler_and_a_dead_worker_are_told_apart(world, wait):
    report()
    tasks.sweep.run()
    assert said(world, "workers").startswith("Working")
    assert "needs attention" not in world.browser("admin").get("/fleet/").text
    wait(minutes=5)
    report("mail")
    assert re.findall(r"(\w+): silent for", said(world, "workers")) == ["mail", "scheduler"]


def test_a_worker_that_cannot_reach_redis_does_not_report(settings):
    settings.REDIS_URL = f"redis://127.0.0.1:{free_port()}/0"
    report()
    assert not Heartbeat.objects.exists()


def test_heartbeats_write_once_for_a_process_and_once_for_many_sweeps():
    with CaptureQueriesContext(connection) as queries:
        report()
        for _ in range(5):
            heartbeats.note_scheduler()
    assert sum(not query["sql"].startswith("SELECT") for query in queries) == 2


def test_a_check_that_waits_is_shown_to_its_own_fleet_though_the_workers_report(world, other_world, wait):
    world.queued()
    wait(minutes=2)
    heartbeats.beat([*set(ROUTES.values()), heartbeats.SCHEDULER])
    assert re.match("Problem .* One of your checks has waited", said(world, "workers"))
    assert said(other_world, "workers").startswith("Working")


def test_unsent_alerts_are_shown_to_their_own_fleet_until_they_are_sent(world, other_world, settings):
    settings.EMAIL_BACKEND = CONSOLE
    world.assessed(kss=9)
    send_mail()
    assert re.match("Off Mail No mail server .* 1 alert of the last seven days has not", said(world, "mail"))
    settings.EMAIL_BACKEND = MEMORY
    press_the_button(world)
    assert re.match("Problem .* Last alert, .* not sent. No mail server", said(world, "mail"))
    assert said(other_world, "mail").startswith("Unknown")
    assert "alert" not in said(other_world, "mail")
    outbox.retry_unsent()
    assert said(world, "mail").startswith("Working")
    send_mail()
    assert "not" not in said(world, "mail")


def test_a_test_mail_goes_to_the_admin_once_a_minute(world, mailoutbox):
    assert "The mail server took it" in press_the_button(world)
    assert "Wait a minute" in press_the_button(world)
    assert [mail.to for mail in mailoutbox] == [["admin@example.org"]]
    assert said(world, "mail").startswith("Working Mail Last test mail")


def test_a_failed_test_mail_gives_the_cause_and_nothing_of_the_settings(world, settings):
    settings.EMAIL_BACKEND, settings.EMAIL_HOST, settings.EMAIL_PORT = SMTP, "127.0.0.1", free_port()
    settings.EMAIL_HOST_USER = settings.EMAIL_HOST_PASSWORD = "hunter2"
    page = press_the_button(world)
    assert "The test mail was not sent. The mail server did not answer." in page
    assert not re.search(r"hunter2|127\.0\.0\.1", page)
    assert said(world, "mail").startswith("Problem")


@pytest.mark.only_on("sqlite")
def test_the_last_good_backup_of_either_kind_is_shown_beside_a_failure(world, settings, tmp_path, wait):
    now = timezone.now()
    assert said(world, "backups").startswith("Off Backups No backup is on record. Daily backups are off.")
    (tmp_path / BY_HAND).write_text((now - timedelta(hours=5)).isoformat())
    assert re.match(r"Working .* 5 hours ago \(fitcheck backup\)", said(world, "backups"))
    settings.BACKUP_DIR = tmp_path / "secret-place"
    record = Daily([DailyFile(str(settings.BACKUP_DIR / "file"), now - timedelta(hours=3), "")], now)
    (tmp_path / DAILY).write_text(record.as_json())
    assert re.match(r"Working .* 3 hours ago \(daily\)", said(world, "backups"))
    wait(days=1)
    assert re.match("Problem .* overdue", said(world, "backups"))
    record.problem = "full"
    (tmp_path / DAILY).write_text(record.as_json())
    assert re.match(r"Problem .* Last good backup: .* the disk is too full", said(world, "backups"))
    assert "secret-place" not in said(world, "backups")


@pytest.mark.only_on("postgresql")
def test_nothing_is_claimed_about_postgresqls_backups(world):
    assert said(world, "backups").startswith("Unknown Backups PostgreSQL is backed up outside FitCheck")
