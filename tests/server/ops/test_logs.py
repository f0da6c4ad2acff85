"""Real requests, checks and faults, and what the log then holds."""

import io
import json
import logging
import re
import smtplib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.mail import EmailMessage
from django.db import IntegrityError, transaction
from django.test import Client

from fitcheck.server.apps.accounts.links import password_path
from fitcheck.server.apps.checks import assessment
from fitcheck.server.apps.fleets.keys import issue_key
from fitcheck.server.ops.logs import JsonFormatter, PlainFormatter
from fitcheck.server.pages.accounts import views as account_views
from tests.fleet_fixtures import good_recording, work
from tests.server.pages.tablet.conftest import BADGE, PIN, Device, give_badge
from workers import tasks

PRIVATE = "private-detail"


@pytest.fixture
def log(caplog):
    """Call it for the JSON lines. `plain` holds the other format."""
    caplog.set_level(logging.INFO, "fitcheck.operations")

    def lines():
        return [json.loads(line) for line in lines.json.getvalue().splitlines()]

    lines.json, lines.plain = io.StringIO(), io.StringIO()
    handlers = [logging.StreamHandler(lines.json), logging.StreamHandler(lines.plain)]
    for handler, formatter in zip(handlers, [JsonFormatter(), PlainFormatter()], strict=True):
        handler.setFormatter(formatter)
        logging.root.addHandler(handler)
    yield lines
    for handler in handlers:
        logging.root.removeHandler(handler)


def upload(client, headers=None, recording=None, **fields):
    file = SimpleUploadedFile(f"{PRIVATE}.txt", recording or good_recording())
    return client.post("/api/v1/checks/", {"driver": "007", "recording": file, **fields}, headers=headers)


def test_a_request_can_be_followed_to_its_verdict(world, log, django_capture_on_commit_callbacks):
    reply = upload(world.api(), {"X-Request-ID": "dispatch-17"})
    with django_capture_on_commit_callbacks(execute=True):
        work()
    request, finish = log()
    assert reply["X-Request-ID"] == request["request_id"] == "dispatch-17"
    assert (request["method"], request["route"], request["status"]) == ("POST", "/api/v1/checks/", 202)
    assert request["check"] == finish["check"] == reply.json()["id"]
    assert (finish["message"], finish["attempts"]) == ("check done", 1)
    assert "request_id" not in finish


@pytest.mark.parametrize("given", ["", "two words", "a" * 101, 'a"b', "é", "a\n"])
def test_an_odd_request_id_is_replaced(client, log, given):
    made = client.get("/nowhere", headers={"X-Request-ID": given})["X-Request-ID"]
    assert re.fullmatch("[0-9a-f]{32}", made)
    assert [(line["request_id"], line["route"]) for line in log()] == [(made, None)]


def test_probes_are_not_logged(db, client, log):
    assert client.get("/healthz").status_code == client.get("/readyz").status_code == 200
    assert log() == []


def test_checks_and_faults_leave_nothing_private(world, log, monkeypatch, django_capture_on_commit_callbacks):
    manager = world.users["manager"]
    manager.email = "manager@example.org"
    manager.save()
    key, link = issue_key(world.fleet, "Test", ["read", "write"]), password_path(manager)
    api = Client(headers={"Authorization": f"Bearer {key}"})
    stranger = Client(raise_request_exception=False)
    world.add_driver(PRIVATE)

    def quote(*given, **_):
        try:
            raise KeyError(world.driver.name)
        except KeyError as error:
            raise ValueError(PRIVATE, given) from error

    def refuse(message):
        raise smtplib.SMTPRecipientsRefused({message.to[0]: (550, b"unknown")})

    upload(api, kss=9)
    upload(api, recording=PRIVATE.encode())
    upload(api, kss=PRIVATE)
    with django_capture_on_commit_callbacks(execute=True):
        work()
    api.get(f"/api/v1/drivers/{PRIVATE}/readiness/?q={PRIVATE}")
    stranger.post("/login/", {"username": manager.username, "password": PRIVATE})
    give_badge(world.driver)
    tablet = Device(world.depot.tablets.create(name=PRIVATE))
    tablet.sign_in(number=PRIVATE)
    ticket = tablet.visit()["ticket"]
    stranger.get(f"/static/{PRIVATE}.css")
    stranger.generic(PRIVATE, "/login/")
    stranger.get(link, headers={"Host": PRIVATE})
    Client(enforce_csrf_checks=True).post(link)
    monkeypatch.setattr(account_views.SetPassword, "get_user", quote)
    crash = stranger.get(link)
    monkeypatch.setattr(EmailMessage, "send", refuse)
    tasks.send_alerts.run()
    monkeypatch.setattr(assessment, "assess", quote)
    doomed = upload(api).json()["id"]
    monkeypatch.setattr(tasks, "close_old_connections", lambda: None)  # it holds the test's transaction
    tasks.assess_check.apply([doomed])

    text = log.json.getvalue() + log.plain.getvalue()
    secrets = [
        PRIVATE,
        key,
        ticket,
        *link.split("/")[2:4],
        world.driver.name,
        manager.username,
        manager.email,
    ]
    assert [secret for secret in secrets if secret.lower() in text.lower()] == []
    assert not re.search(rf"\b(unfit|inconclusive|kss|rmssd|{BADGE}|{PIN})\b", text)
    errors = [line for line in log() if line.get("error") == "ValueError"]
    assert errors[0]["request_id"] == crash["X-Request-ID"]
    assert errors[-1]["check"] == doomed
    assert re.search(r"in quote\n.*KeyError\nwhich led to.*ValueError$", errors[0]["traceback"], re.DOTALL)
    for clue in ("SMTPRecipientsRefused", "FITCHECK_ALLOWED_HOSTS", "sign-in failed", "/password/<uidb64>/"):
        assert clue in text


def test_a_database_error_gives_its_code_and_not_the_row(world, log):
    world.add_driver(PRIVATE)
    with pytest.raises(IntegrityError) as clash, transaction.atomic():
        world.add_driver(PRIVATE)
    logging.getLogger("fitcheck.test").error("Failed: %s", clash.value, exc_info=clash.value)
    assert PRIVATE not in log.json.getvalue()
    assert re.search(r"\((SQLITE_CONSTRAINT_UNIQUE|23505)\)", log()[0]["traceback"])


CHILD = f'Traceback:\n  File "fit.py", line 3, in fit\n    fit()\nValueError: {PRIVATE}\n{PRIVATE}'


@pytest.mark.parametrize(
    ("name", "call", "said"),
    [
        ("waitress", [f"Exception while serving /password/{PRIVATE}/"], "Exception while serving [...]"),
        ("gunicorn.error", ["Error handling %s", f"/?q={PRIVATE}"], "Error handling [...]"),
        ("gunicorn.error", [f"Invalid HTTP Header: {PRIVATE!r}"], "Invalid HTTP Header: [...]"),
        ("gunicorn.error", ["Worker (pid:%s) died", 7], "Worker (pid:7) died"),
        ("kombu", [ValueError(PRIVATE)], "ValueError"),
        ("py.warnings", ["%s", f"a.py:1: RuntimeWarning: {PRIVATE}"], "a.py:1: RuntimeWarning"),
        ("fitcheck.x", ["%r", OSError(28, "Full", PRIVATE)], "OSError (No space left on device)"),
        ("fitcheck.x", ["Ended: %s", CHILD], 'Ended: File "fit.py", line 3, in fit\nValueError'),
        ("fitcheck.x", ["%d", PRIVATE], "A malformed message from test, line 1"),
    ],
)
def test_a_message_keeps_its_meaning_and_loses_what_it_quotes(name, call, said):
    record = logging.LogRecord(name, logging.ERROR, "test.py", 1, call[0], tuple(call[1:]), None)
    assert json.loads(JsonFormatter().format(record))["message"] == said
