"""What holds on every route: problem documents, idempotency and the rate limit."""

import re
from datetime import timedelta

import pytest
from django.db.models import F

from fitcheck.server.api import drivers, throttle
from fitcheck.server.api.codes import CODES
from fitcheck.server.apps.idempotency.models import IdempotentReply
from tests import CHECKOUT
from tests.server.api.calls import call, refusal

ONCE = {"Idempotency-Key": "one"}
RATING = {"driver": "007", "kss": 3}


@pytest.mark.parametrize(
    ("method", "path", "headers", "expected"),
    [
        ("GET", "lorries/", {}, (404, "unknown_route")),
        ("GET", "checks/17/", {}, (404, "unknown_route")),
        ("POST", "drivers", {}, (404, "unknown_route")),
        ("GET", "drivers/nobody/", {}, (404, "not_found")),
        ("DELETE", "drivers/007/", {}, (405, "method_not_allowed")),
        ("POST", "schema/", {}, (405, "method_not_allowed")),
        ("GET", "drivers/", {"Accept": "text/csv"}, (406, "not_acceptable")),
        ("POST", "drivers/", {"Content-Type": "text/csv"}, (415, "unsupported_media_type")),
    ],
)
def test_a_wrong_request_gets_a_problem_document(world, method, path, headers, expected):
    assert refusal(call(world.api(), method, path, {}, **headers)) == expected


def test_a_missing_slash_is_named(client):
    assert "slash" in client.get("/api/v1/drivers/007/readiness").json()["detail"]


def test_a_crash_is_logged_and_not_shown(world, monkeypatch, caplog):
    monkeypatch.setattr(drivers, "find_or_404", lambda *_: 1 / 0)
    api = world.api()
    api.raise_request_exception = False
    reply = call(api, "GET", "drivers/007/")
    assert refusal(reply) == (500, "server_error")
    assert "division" in caplog.text
    assert "division" not in reply.text


def test_the_manual_lists_every_code():
    manual = (CHECKOUT / "docs/reference/api.md").read_text()
    assert {code: int(status) for status, code in re.findall(r"\| (\d{3}) \| `(\w+)`", manual)} == CODES


@pytest.mark.parametrize("path", ["drivers/", "depots/", "shifts/", "checks/", "decisions/"])
def test_every_post_happens_once(world, path):
    body = {
        **RATING,
        **{"external_id": "8", "name": "A", "time_zone": "UTC"},
        **{"start": "2026-03-02T06:00", "end": "2026-03-02T14:00"},
        **{"check": str(world.assessed().pk), "action": "stood_down", "decided_by": "A"},
    }
    api = world.api()
    first, second = (call(api, "POST", path, body, **ONCE) for _ in range(2))
    assert first.status_code in (201, 202)
    assert (second.json(), second["Idempotent-Replayed"]) == (first.json(), "true")
    assert refusal(call(api, "POST", path, {**body, "kss": 4}, **ONCE)) == (422, "idempotency_key_reused")


def test_a_key_is_never_given_another_keys_reply(world):
    ids = {call(world.api(), "POST", "checks/", RATING, **ONCE).json()["id"] for _ in range(2)}
    assert len(ids) == 2


def test_a_retry_is_answered_as_before_for_a_day_even_if_it_would_now_be_refused(world):
    api = world.api()
    first = call(api, "POST", "checks/", RATING, **ONCE)
    world.fleet.drivers.update(active=False)
    assert call(api, "POST", "checks/", RATING, **ONCE).json() == first.json()
    IdempotentReply.objects.update(created_at=F("created_at") - timedelta(hours=25))
    assert refusal(call(api, "POST", "checks/", RATING, **ONCE)) == (409, "driver_inactive")


def test_a_key_over_its_rate_is_told_how_long_to_wait(world, settings, monkeypatch):
    settings.REST_FRAMEWORK = {**settings.REST_FRAMEWORK, "REQUESTS_PER_MINUTE": 3}
    monkeypatch.setattr(throttle, "monotonic", lambda: 0)
    api = world.api()
    *allowed, refused = (call(api, "GET", "depots/") for _ in range(4))
    assert [reply.status_code for reply in allowed] == [200] * 3
    assert (refusal(refused), refused["Retry-After"]) == ((429, "throttled"), "20")
    assert call(world.api(), "GET", "depots/").status_code == 200
    monkeypatch.setattr(throttle, "monotonic", lambda: 20)
    assert call(api, "GET", "depots/").status_code == 200


def test_polling_writes_nothing(world, django_assert_num_queries):
    api, path = world.api(), f"checks/{world.queued().pk}/"
    call(api, "GET", path)
    with django_assert_num_queries(2) as queries:
        call(api, "GET", path)
    assert all(query["sql"].startswith("SELECT") for query in queries)
