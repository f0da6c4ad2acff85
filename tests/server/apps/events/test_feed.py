import json
from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from fitcheck.server.apps.checks import assessment, queue
from fitcheck.server.apps.checks.decisions import decide
from fitcheck.server.apps.checks.models import Check
from fitcheck.server.apps.events import feed
from fitcheck.server.apps.events.models import Event, EventType


def happen(world, label="", driver=None):
    return feed.publish(EventType.CHECK_COMPLETED, driver or world.driver, {"label": label})


def read(api, **query):
    reply = api.get("/api/v1/events/", query)
    assert reply.status_code == 200, reply.content
    return reply.json()


def besides_readiness(page):
    return [event for event in page["results"] if event["type"] != "readiness.changed"]


def labels(page):
    return [event["data"]["label"] for event in besides_readiness(page)]


def test_a_verdict_and_its_decision_are_one_event_each_as_the_api_shows_them(world):
    check, api = world.assessed(kss=9), world.api()
    shown = api.get(f"/api/v1/checks/{check.pk}/").json()
    with transaction.atomic():
        decision = decide(check, "stood_down", "", "A manager")
    verdict, decided = besides_readiness(read(api))
    assert (verdict["type"], verdict["data"], shown["verdict"]) == ("check.completed", shown, "unfit")
    assert (decided["type"], decided["external_id"]) == ("decision.recorded", "007")
    assert (decided["data"]["id"], decided["data"]["action"]) == (str(decision.pk), "stood_down")


def test_no_physiology_is_in_an_event_even_for_a_health_key(world):
    assert "rmssd" in json.dumps(world.assessed().measurements)
    text = json.dumps(read(world.api(["read", "health"]))["results"])
    assert [word for word in ("rmssd", "mean_hr", "beats", world.driver.name) if word in text] == []


def test_a_check_that_two_workers_finish_is_one_event(world):
    [claimed] = queue.small.claim(pk=world.queued().pk)
    twin = Check.objects.get(pk=claimed.pk)
    assessment.assess_check(claimed)
    assessment.assess_check(twin)
    assert Event.objects.filter(type="check.completed").count() == 1


def test_a_failed_check_is_an_event(world):
    world.queued()
    Check.objects.update(attempts=queue.small.max_attempts, lease_until=timezone.now() - timedelta(seconds=1))
    queue.small.sweep()
    queue.small.sweep()
    [event] = besides_readiness(read(world.api()))
    assert (event["data"]["status"], event["data"]["verdict"]) == ("failed", None)


def test_a_decision_that_is_rolled_back_leaves_no_event(world):
    check = world.assessed()
    before = set(Event.objects.all())
    with transaction.atomic():
        decide(check, "stood_down", "", "A manager")
        transaction.set_rollback(True)
    assert set(Event.objects.all()) == before


def test_publishing_costs_one_query(world, django_assert_num_queries):
    with django_assert_num_queries(1):
        happen(world)


def test_the_feed_resumes_from_its_cursor_and_holds_one_fleet(world, other_world, monkeypatch):
    monkeypatch.setattr(feed, "BATCH", 2)
    api = world.api()
    Event.objects.all().delete()  # those of the new drivers
    happen(other_world, "theirs")
    for label in "abcde":
        happen(world, label)
    first = read(api, limit=3)
    second = read(api, limit=2, cursor=first["cursor"])
    assert (labels(first), first["has_more"]) == (["a", "b", "c"], True)
    assert (labels(second), second["has_more"]) == (["d", "e"], False)
    assert read(api, cursor=second["cursor"]) == {"results": [], "cursor": 5, "has_more": False}


def test_events_go_with_their_driver_or_check_and_free_no_number(world):
    api, leaver, check = world.api(), world.add_driver("008"), world.assessed()
    happen(world, driver=leaver)
    cursor = read(api)["cursor"]
    leaver.delete()
    check.delete()
    assert [event.data["state"] for event in Event.objects.all()] == ["no_check"]
    happen(world, "later")
    assert labels(read(api, cursor=cursor)) == ["later"]


@pytest.mark.parametrize("cursor", ["-1", "x", "1", "9" * 30])
def test_a_cursor_that_the_feed_never_gave_is_refused(world, cursor):
    reply = world.api().get("/api/v1/events/", {"cursor": cursor})
    assert (reply.status_code, list(reply.json()["errors"])) == (400, ["cursor"])
