import threading
from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone
from standardwebhooks import WebhookVerificationError

from fitcheck.server.apps.audit.models import Entry
from fitcheck.server.apps.events import endpoints, feed, transport
from fitcheck.server.apps.events.models import Attempt, Delivery, Endpoint, Secret
from tests.server.apps.events.conftest import deliver, register
from tests.server.apps.events.receiver import held, status
from tests.server.apps.events.test_feed import besides_readiness, happen, read
from tests.servers import PATIENCE_S, eventually
from workers import tasks


def test_a_verdict_arrives_once_signed_and_as_the_feed_shows_it(world, other_world, receiver):
    _, secret = register(world, receiver.url)
    _, foreign_secret = register(other_world, receiver.url)
    world.assessed()
    assert receiver.calls == []
    deliver()
    deliver()
    [call], [event] = receiver.calls, besides_readiness(read(world.api()))
    assert call.verified(secret) == event
    assert (call.headers["webhook-id"], call.headers["Content-Type"]) == (event["id"], "application/json")
    with pytest.raises(WebhookVerificationError):
        call.verified(foreign_secret)


def test_a_webhook_gets_only_its_types_and_only_while_it_is_active(world, receiver):
    admin = world.users["admin"]
    happen(world, "before")
    endpoint, secret = register(world, receiver.url)
    register(world, f"{receiver.url}/decisions", ["decision.recorded"])
    happen(world, "held")
    endpoints.change(admin, endpoint, active=False)
    happen(world, "paused")
    deliver()
    assert receiver.calls == []
    happen(world, "still paused")
    endpoints.change(admin, endpoint, active=True)
    happen(world, "after")
    deliver()
    assert [call.verified(secret)["data"]["label"] for call in receiver.calls] == ["held", "after"]


def test_a_failure_is_retried_for_a_day_with_every_attempt_logged(world, receiver, caplog):
    _, secret = register(world, f"{receiver.url}?token=private")
    receiver.answer, waits = status(503), []
    happen(world)
    deliver()
    while due_at := Delivery.objects.get().due_at:
        deliver()  # too early
        waits.append(due_at - Attempt.objects.last().at)
        Delivery.objects.update(due_at=timezone.now())
        deliver()
    assert timedelta(hours=24) < sum(waits, timedelta()) < timedelta(hours=26)
    assert [attempt.http_status for attempt in Attempt.objects.all()] == [503] * 13
    assert (len(receiver.calls), len({call.headers["webhook-id"] for call in receiver.calls})) == (13, 1)
    assert Delivery.objects.get().status == "failed"
    assert "Gave up" in caplog.text
    assert "private" not in caplog.text
    assert secret not in caplog.text


def test_an_event_that_keeps_failing_holds_no_other_back(world, receiver):
    register(world, receiver.url)
    receiver.answer = lambda handler: status(500 if b"bad" in receiver.calls[-1].body[-20:] else 200)(handler)
    bad, good = happen(world, "bad"), happen(world, "good")
    deliver()
    assert (bad.deliveries.get().status, good.deliveries.get().status) == ("pending", "delivered")


def test_a_worker_that_dies_costs_only_its_lease(world, receiver, monkeypatch):
    register(world, receiver.url)
    happen(world)
    with monkeypatch.context() as dying:
        dying.setattr(transport, "post", lambda *_: 1 / 0)
        deliver()
    deliver()
    assert receiver.calls == []
    Endpoint.objects.update(busy_until=timezone.now())
    deliver()
    assert [attempt.http_status for attempt in Attempt.objects.all()] == [None, 204]


def test_410_pauses_the_webhook(world, receiver):
    register(world, receiver.url)
    receiver.answer = status(410)
    happen(world)
    happen(world)
    deliver()
    assert (len(receiver.calls), Endpoint.objects.get().active) == (1, False)
    assert Entry.objects.first().details["change"] == "paused_by_receiver"


def test_old_secrets_sign_through_the_overlap_and_no_longer(world, receiver):
    endpoint, first = register(world, receiver.url)
    second, third = (endpoints.rotate(world.users["admin"], endpoint) for _ in range(2))
    happen(world)
    deliver()
    assert all(receiver.calls[0].verified(secret) for secret in (first, second, third))
    left = Secret.objects.earliest("id").expires_at - timezone.now()
    assert timedelta(hours=23) < left <= timedelta(hours=24)

    Secret.objects.exclude(expires_at=None).update(expires_at=timezone.now())
    happen(world)
    deliver()
    assert receiver.calls[1].verified(third)
    with pytest.raises(WebhookVerificationError):
        receiver.calls[1].verified(first)


def test_an_erased_drivers_event_is_not_sent(world, receiver):
    register(world, receiver.url)
    leaver = world.add_driver("008")
    happen(world, driver=leaver)
    assert feed.number_some()
    leaver.delete()
    deliver()
    assert receiver.calls == []


def another_worker():
    try:
        tasks.send_webhooks.run()
    finally:
        connection.close()


@pytest.mark.django_db(transaction=True)
def test_a_stuck_receiver_holds_up_neither_the_worker_nor_another_receiver(
    world, receiver, network, monkeypatch
):
    monkeypatch.setattr(transport, "DEADLINE_S", 2 * PATIENCE_S)
    stuck = network.receiver()
    stuck.answer = held
    doomed, _ = register(world, stuck.url)
    happen(world)
    waiting = threading.Thread(target=another_worker)
    waiting.start()
    eventually(lambda: stuck.calls)

    register(world, receiver.url)
    happen(world)
    assert world.assessed().status == "done"
    eventually(lambda: tasks.send_webhooks.run() or len(receiver.calls) == 2)
    endpoints.remove(world.users["admin"], doomed)
    stuck.released.set()
    waiting.join(PATIENCE_S)
    assert len(stuck.calls) == 1
    assert [delivery.status for delivery in Delivery.objects.all()] == ["delivered"] * 2
