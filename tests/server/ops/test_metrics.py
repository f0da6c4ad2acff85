import math
import re
from datetime import timedelta

import pytest
import yaml
from django.db import OperationalError, connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from fitcheck.server.apps.checks.models import Check, Status, Verdict
from fitcheck.server.apps.events.feed import number_some
from fitcheck.server.apps.events.models import Delivery
from fitcheck.server.ops import metrics
from tests import CHECKOUT
from tests.server.apps.events.conftest import register

TOKEN = "0123456789abcdef" * 2


@pytest.fixture
def scrape(db, client, settings):
    settings.METRICS_TOKEN = TOKEN

    def samples():
        text = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}", "Host": "web-1"}).text
        return {
            " ".join([sample.name.removeprefix("fitcheck_"), *sample.labels.values()]): sample.value
            for family in text_string_to_metric_families(text)
            for sample in family.samples
        }

    return samples


def backdate(check, ago_s, took_s=0):
    received = timezone.now() - timedelta(seconds=ago_s)
    Check.objects.filter(pk=check.pk).update(received_at=received)
    Verdict.objects.filter(pk=check.pk).update(created_at=received + timedelta(seconds=took_s))


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer "])
def test_without_the_setting_there_are_no_metrics(client, header):
    assert client.get("/metrics", headers={"Authorization": header}).status_code == 404


@pytest.mark.parametrize("header", ["", "Bearer ", f"Bearer {TOKEN[:-1]}", f"Basic {TOKEN}", "Bearer é"])
def test_only_the_token_opens_them(scrape, client, header):
    reply = client.get(f"/metrics?token={TOKEN}", headers={"Authorization": header})
    assert (reply.status_code, reply["WWW-Authenticate"]) == (401, "Bearer")


def test_what_has_not_been_measured_is_not_zero(scrape):
    found = scrape()
    assert found["queue_age_seconds"] == found["recent_checks done"] == 0
    assert math.isnan(found["time_to_verdict_seconds 95"])
    assert math.isnan(found["unusable_ratio"])


def test_checks_of_every_fleet_are_counted_within_the_window(scrape, world, other_world):
    backdate(world.assessed(recording=b"old"), 601, took_s=99)
    backdate(world.assessed(), 50, took_s=1)
    backdate(world.assessed(), 40, took_s=2)
    backdate(other_world.assessed(), 30, took_s=3)
    backdate(other_world.assessed(recording=b"no recording"), 20, took_s=4)
    backdate(world.assessed(recording=None, kss=3), 10, took_s=8)
    Check.objects.filter(pk=world.queued().pk).update(status=Status.FAILED, lease_until=None)
    backdate(world.queued(), 7200)
    other_world.queued()

    found = scrape()
    assert (found["recent_checks done"], found["recent_checks failed"]) == (5, 1)
    assert [found[f"time_to_verdict_seconds {p}"] for p in (50, 95, 100)] == [3, 8, 8]
    assert (found["recent_recordings"], found["unusable_ratio"]) == (4, 1 / 4)
    assert found["queue_checks"] == 2
    assert 7200 <= found["queue_age_seconds"] < 7400


def test_in_a_rush_only_the_newest_are_read(scrape, world, monkeypatch):
    monkeypatch.setattr(metrics, "MOST_ROWS", 2)
    for ago_s in (10, 30, 20):
        backdate(world.assessed(recording=None, kss=3), ago_s, took_s=ago_s / 10)
    assert scrape()["time_to_verdict_seconds 100"] == 2


def test_webhook_failures_are_counted_without_an_admins_tests(scrape, world):
    endpoint = register(world, "https://dispatch.invalid/events")[0]
    for _ in range(3):
        world.assessed(recording=None, kss=3)
    number_some()
    delivered, retried, dropped = Delivery.objects.all()
    for delivery in (delivered, retried, dropped, dropped, endpoint.deliveries.create(due_at=None)):
        delivery.attempts.create(error="Refused", duration_ms=1)
    delivered.attempts.create(http_status=200, duration_ms=1)
    retried.attempts.create(error="Refused", duration_ms=1, at=timezone.now() - timedelta(minutes=11))
    retried.attempts.create()  # under way
    Delivery.objects.filter(pk=delivered.pk).update(due_at=None, delivered_at=timezone.now())
    Delivery.objects.filter(pk=dropped.pk).update(due_at=None)

    found = scrape()
    assert (found["recent_webhook_attempts delivered"], found["recent_webhook_attempts failed"]) == (1, 4)
    assert found["recent_webhooks_given_up"] == found["queue_webhooks"] == 1


def test_a_database_that_fails_gives_no_figures_rather_than_zeros(scrape):
    def fail(*_):
        raise OperationalError

    with connection.execute_wrapper(fail):
        assert scrape() == {"database_up": 0, "broker_up": 1}


def test_no_query_reads_all_the_checks(scrape, world):
    with CaptureQueriesContext(connection) as queries:
        scrape()
    plans = []
    with connection.cursor() as cursor:
        on_sqlite = connection.vendor == "sqlite"
        if not on_sqlite:
            cursor.execute("SET LOCAL enable_seqscan = off")  # or it prefers that for a table this small
        for sql in [query["sql"] for query in queries if "checks_check" in query["sql"]]:
            cursor.execute(f"EXPLAIN {'QUERY PLAN' * on_sqlite} {sql}")
            plans.append(str(cursor.fetchall()))
    assert len(plans) == 2
    assert re.search("check_pending|check_in_line", plans[0])  # each holds only the checks that wait
    assert not re.search(r"SCAN (?!.*check_(pending|in_line))|Seq Scan", " ".join(plans))


def test_the_manual_and_the_alert_rules_name_the_metrics_that_exist(scrape):
    served = {f"fitcheck_{name.split()[0]}" for name in scrape()}
    manual = (CHECKOUT / "docs/guides/operator.md").read_text()
    assert set(re.findall(r"^\| `(fitcheck_\w+)", manual, re.MULTILINE)) == served
    [group] = yaml.safe_load((CHECKOUT / "deploy/alerts.yaml").read_text())["groups"]
    assert set(re.findall(r"fitcheck_\w+", " ".join(rule["expr"] for rule in group["rules"]))) <= served
    assert all(f"`{rule['alert']}`" in manual for rule in group["rules"])
