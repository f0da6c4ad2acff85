from datetime import timedelta

import pytest
from django.utils import timezone

from fitcheck.server.apps.checks import queue
from fitcheck.server.apps.checks.assessment import assess_check
from fitcheck.server.apps.checks.models import Check, Verdict
from tests.fleet_fixtures import work
from workers import tasks
from workers.app import app, unread
from workers.schedule import SCHEDULE


def lose_the_worker(check):
    assert queue.claim(check.pk)
    Check.objects.filter(pk=check.pk).update(lease_until=timezone.now() - timedelta(seconds=1))


def test_a_check_is_claimed_once(world):
    check = world.queued()
    assert queue.claim(check.pk) == check
    assert queue.claim(check.pk) is None


def test_the_sweep_leaves_a_live_lease_alone(world):
    check = world.queued()
    queue.claim(check.pk)
    queue.sweep()
    assert queue.claim(check.pk) is None


def test_a_check_lost_with_its_worker_is_assessed_after_a_sweep(world):
    check = world.queued()
    lose_the_worker(check)
    queue.sweep()
    work()
    check.refresh_from_db()
    assert (check.status, check.attempts, check.verdict.outcome) == ("done", 2, "fit")


def test_a_check_that_keeps_killing_its_worker_fails_with_a_reason(world):
    check = world.queued()
    for _ in range(3):
        lose_the_worker(check)
        queue.sweep()
    check.refresh_from_db()
    assert check.status == "failed"
    assert "Record again" in check.failure
    assert queue.claim(check.pk) is None


def test_two_workers_on_one_check_write_one_verdict(world):
    check = world.queued()
    slow = queue.claim(check.pk)
    queue.expire_leases()
    queue.sweep()
    work()
    written = Verdict.objects.get().created_at
    assess_check(slow)
    assert Verdict.objects.get().created_at == written


def test_a_drivers_checks_are_taken_in_time_order(world):
    later = world.queued(at="2026-03-03T06:00")
    earlier = world.queued(at="2026-03-02T06:00")
    assert queue.claim(later.pk) is None
    assess_check(queue.claim(earlier.pk))
    assert queue.claim(later.pk) == later


def test_a_lost_check_goes_to_the_front_of_a_backlog(world):
    lost = world.queued()
    lose_the_worker(lost)
    waiting = [world.queued(world.add_driver(name)) for name in "ab"]
    Check.objects.filter(status="queued").update(lease_until=timezone.now() - timedelta(microseconds=1))
    queue.sweep()
    tasks.assess_check.run(str(waiting[1].pk))
    assert list(queue.pending()) == [waiting[0]]


def test_the_sweep_sends_only_the_nudges_that_a_backlog_lacks(world):
    with app.connection() as broker:
        broker.default_channel.queue_purge("checks")
    checks = [world.queued(world.add_driver(name)) for name in "abc"]
    queue.nudge(checks[0].pk)
    queue.expire_leases()
    for _ in range(3):
        queue.sweep()
    assert unread(queue.TASK) == 3


def test_checks_that_were_lost_together_twice_get_their_last_tries_apart(world):
    checks = [world.queued(world.add_driver(name)) for name in "ab"]
    for queued_again in (2, 1):
        for check in checks:
            lose_the_worker(check)
        queue.sweep()
        assert Check.objects.filter(status="queued").count() == queued_again
    queue.sweep()
    assert Check.objects.filter(status="queued").count() == 2


def test_a_lost_check_is_due_again_within_30_seconds():
    assert queue.LEASE.total_seconds() + SCHEDULE["sweep"]["schedule"] < 30


def test_a_verdict_cannot_be_edited(world):
    verdict = world.assessed().verdict
    with pytest.raises(TypeError, match="never edited"):
        verdict.save()
