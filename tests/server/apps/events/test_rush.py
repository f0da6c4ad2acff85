"""Many events at once."""

import threading
from types import SimpleNamespace

from fitcheck.server.apps.events import nudges, outbox
from fitcheck.server.apps.events.models import Attempt, Delivery
from tests.server.apps.events.conftest import deliver, register
from tests.server.apps.events.test_delivery import happen


def test_a_nudge_that_comes_too_soon_is_put_off_and_stands_for_the_rest(monkeypatch):
    clock, runs, booked = SimpleNamespace(monotonic=lambda: 100.0), [], []
    monkeypatch.setattr(nudges, "time", clock)
    monkeypatch.setattr(threading.Timer, "start", lambda timer: booked.append(timer.interval))
    nudge = nudges.Paced(lambda: runs.append(clock.monotonic()), every_s=2)
    for now_s in (100, 100.5, 101, 101.5, 103, 110):
        clock.monotonic = lambda now_s=now_s: now_s
        nudge()
    assert (runs, booked) == ([100, 110], [1.5, 1])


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
