"""Races that SQLite's single writer cannot have."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from django.db import connection, transaction

from fitcheck.server.apps.events import endpoints, feed
from fitcheck.server.apps.events.models import Delivery, Event
from tests.server.apps.events.conftest import register
from tests.server.apps.events.test_feed import besides_readiness, happen, labels, read
from tests.servers import PATIENCE_S

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.only_on("postgresql")]


@contextmanager
def uncommitted(write):
    """Another connection has run `write`, and commits when the block ends."""
    written, commit = threading.Event(), threading.Event()

    def run():
        try:
            with transaction.atomic():
                write()
                written.set()
                assert commit.wait(PATIENCE_S), "The block waited for this transaction."
        finally:
            written.set()
            connection.close()

    with ThreadPoolExecutor() as pool:
        other = pool.submit(run)
        written.wait()
        try:
            yield
        finally:
            commit.set()
        other.result()


def test_a_verdict_that_commits_late_is_not_skipped(world):
    world.assessed()  # the very first verdict also stores the model, and a second would wait for that row
    api = world.api()
    before = read(api)
    with uncommitted(lambda: world.assessed(world.add_driver("late"))):
        world.assessed()
        first = read(api, cursor=before["cursor"])
    second = read(api, cursor=first["cursor"])
    [early], [late] = besides_readiness(first), besides_readiness(second)
    assert (early["external_id"], late["external_id"]) == ("007", "late")
    assert late["timestamp"] < early["timestamp"]


def test_a_verdict_does_not_wait_for_the_feeds_lock(world):
    with uncommitted(lambda: feed.lock(world.fleet.pk)):
        assert world.assessed().status == "done"


def test_deleting_a_webhook_does_not_undo_a_verdict_in_flight(world):
    endpoint, _secret = register(world, "https://hooks.test/")
    with uncommitted(lambda: happen(world, "kept")):
        endpoints.remove(world.users["admin"], endpoint)
    assert labels(read(world.api())) == ["kept"]


def test_rival_readers_give_each_event_one_number_and_one_delivery(world, monkeypatch):
    monkeypatch.setattr(feed, "BATCH", 3)
    Event.objects.all().delete()  # the new driver's readiness
    register(world, "https://hooks.test/")

    def write_and_number(_):
        for _ in range(10):
            happen(world)
            feed.number_new(world.fleet.pk)
        connection.close()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write_and_number, range(4)))
    assert sorted(Event.objects.values_list("number", flat=True)) == list(range(1, 41))
    assert Delivery.objects.count() == 40
