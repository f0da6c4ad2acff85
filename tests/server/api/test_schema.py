"""The OpenAPI schema is valid, and true of the server."""

from datetime import timedelta
from io import StringIO

import pytest
import schemathesis
from django.core.management import call_command
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from django.utils import timezone
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from fitcheck.server.apps.checks.decisions import decide
from fitcheck.server.apps.checks.duties import record_duty
from fitcheck.server.apps.checks.shifts import plan_shift
from fitcheck.server.apps.events import endpoints, feed
from fitcheck.server.apps.fleets.keys import issue_key
from tests.server.apps.drives.streams import opened

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
EXAMPLES = 7  # for each operation, of valid requests and of invalid ones


def test_the_schema_is_valid_and_made_without_warnings():
    out = StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=out)
    assert "/api/v1/drivers/{driver}/readiness/" in out.getvalue()


@pytest.fixture
def schema(db):
    # As Django's test client does, or each request would close the test's connection.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi("/api/v1/schema/", get_wsgi_application())
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


@pytest.fixture
def real(world):
    """Values that name real rows or pass a rule that no schema can state, by the name of their field."""
    now = timezone.now()
    sleeps = [
        {"start": (now - timedelta(hours=9)).isoformat(), "end": (now - timedelta(hours=2)).isoformat()}
    ]
    times = {"start": now - timedelta(hours=1), "end": now + timedelta(minutes=5)}
    check = world.assessed(sleeps=sleeps, kss=9, shift_end=times["end"].isoformat())
    decide(check, "stood_down", "", "A manager")
    world.queued(world.add_driver("8"))
    # Nothing is ever sent: delivery starts on commit, and this test never commits.
    webhook, _secret = endpoints.register(world.fleet, world.fleet, "https://a.invalid/", ["check.completed"])
    event = feed.read(world.fleet.pk, 0, 1)[0]
    endpoints.send(webhook, event)
    return {
        "webhook_id": str(webhook.pk),
        "event": str(event.pk),
        "url": "https://b.invalid/",
        "driver": "007",
        "depot": str(world.depot.pk),
        "check": str(check.pk),
        "drive": str(opened(world).pk),
        "started_at": now.isoformat(),
        "start_s": 0,
        "shift": str(plan_shift(world.driver, **times).pk),
        **{name: time.isoformat() for name, time in times.items()},
        "duty": str(record_duty(world.driver, **times).pk),
        "worn": sleeps,
        "sleeps": sleeps,
        "time_zone": "Europe/Oslo",
        "kss": 3,
    }


@pytest.mark.slow
def test_generated_requests_meet_no_5xx_and_no_reply_outside_the_schema(world, schema, real, subtests):
    headers = {"Authorization": f"Bearer {issue_key(world.fleet, 'Fuzz', ['read', 'write', 'health'])}"}

    def send(case):
        with transaction.atomic():
            response = case.call_and_validate(headers=headers, checks=CHECKS)
            transaction.set_rollback(True)
        return response.status_code

    for result in schema.get_all_operations():
        operation = result.ok()
        with subtests.test(operation.label):
            statuses = fuzz(operation, real, send)
            assert min(statuses) < 300, statuses


def fuzz(operation, real, send):
    statuses = set()
    for mode in GenerationMode:

        @settings(max_examples=EXAMPLES, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
        @given(operation.as_strategy(generation_mode=mode))
        def each(case):
            statuses.add(send(case))
            for part in (case.path_parameters, case.query, case.body):
                if isinstance(part, dict):
                    part.update({name: real[name] for name in real.keys() & part.keys()})
            if operation.label == "POST /api/v1/checks/" and isinstance(case.body, dict):
                case.body.setdefault("kss", real["kss"])  # a check may not be empty
            statuses.add(send(case))

        each()
    return statuses
