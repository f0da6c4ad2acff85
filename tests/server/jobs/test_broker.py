import threading
from types import SimpleNamespace

from fitcheck.server.jobs import broker
from workers import tasks
from workers.schedule import QUEUES, broker_queues


def test_an_early_call_is_delayed_and_stands_for_the_rest(monkeypatch):
    clock, sent, delays = SimpleNamespace(monotonic=lambda: 100.0), [], []
    monkeypatch.setattr(broker, "time", clock)
    monkeypatch.setattr(broker, "transaction", SimpleNamespace(on_commit=lambda action: action()))
    monkeypatch.setattr(broker, "_send", lambda _task: sent.append(clock.monotonic()))
    monkeypatch.setattr(threading.Timer, "start", lambda timer: delays.append(timer.interval))
    throttled = broker.Throttled("send_webhooks", every_s=2)
    for now_s in (100, 100.5, 101, 101.5, 103, 110):
        clock.monotonic = lambda now_s=now_s: now_s
        throttled.enqueue()
    assert (sent, delays) == ([100, 110], [1.5, 1])


def test_the_released_queue_names_still_cover_every_task():
    assert QUEUES == ("checks", "upkeep", "drives", "mail", "webhooks", "connections", "jobs", "training")
    assert {broker.ROUTES[getattr(tasks, name).name] for name in broker.ROUTES} == set(broker_queues(QUEUES))
