"""Many events at once."""

from fitcheck.server.apps.events import outbox
from fitcheck.server.apps.events.models import Attempt, Delivery
from tests.server.apps.events.conftest import deliver, register
from tests.server.apps.events.test_delivery import happen


def test_a_slow_receiver_ends_a_batch_and_the_log_shows_only_attempts_that_were_made(
    world, receiver, monkeypatch
):
    monkeypatch.setattr(outbox, "BATCH_S", -1)
    register(world, receiver.url)
    events = [happen(world) for _ in range(3)]
    deliver()
    assert sorted(call.headers["webhook-id"] for call in receiver.calls) == sorted(str(e.pk) for e in events)
    assert [attempt.http_status for attempt in Attempt.objects.all()] == [204] * 3
    assert {delivery.status for delivery in Delivery.objects.all()} == {"delivered"}
