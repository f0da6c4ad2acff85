import random
import threading
from datetime import timedelta

import pytest
from django.utils import timezone

from fitcheck.server.apps.checks import measuring, queue, reader
from fitcheck.server.apps.checks.assessment import assess_check
from fitcheck.server.apps.checks.models import Check, Verdict
from fitcheck.server.jobs import processes
from fitcheck.server.jobs import queue as jobs
from tests.fleet_fixtures import messages, work
from tests.server.jobs import children
from workers import tasks
from workers.schedule import SCHEDULE


def claim(check):
    return next(iter(queue.small.claim(pk=check.pk)), None)


def lose_the_worker(check):
    assert claim(check)
    Check.objects.filter(pk=check.pk).update(lease_until=timezone.now() - timedelta(seconds=1))


def test_a_check_is_claimed_once(world):
    check = world.queued()
    assert claim(check) == check
    assert claim(check) is None


def test_the_sweep_leaves_a_live_lease_alone(world):
    check = world.queued()
    claim(check)
    queue.small.sweep()
    assert claim(check) is None


def test_a_check_lost_with_its_worker_is_assessed_after_a_sweep(world):
    check = world.queued()
    lose_the_worker(check)
    queue.small.sweep()
    work()
    check.refresh_from_db()
    assert (check.status, check.attempts, check.verdict.outcome) == ("done", 2, "fit")


def test_a_check_that_keeps_killing_its_worker_fails_with_a_reason(world):
    check = world.queued()
    for _ in range(3):
        lose_the_worker(check)
        queue.small.sweep()
    check.refresh_from_db()
    assert check.status == "failed"
    assert "Record again" in check.failure
    assert claim(check) is None


def test_two_workers_on_one_check_write_one_verdict(world):
    check = world.queued()
    slow = claim(check)
    queue.small.expire_leases()
    work()
    written = Verdict.objects.get().created_at
    assess_check(slow)
    assert Verdict.objects.get().created_at == written


def test_a_drivers_checks_are_taken_in_time_order(world):
    later = world.queued(at="2026-03-03T06:00")
    earlier = world.queued(at="2026-03-02T06:00")
    assert claim(later) is None
    assess_check(claim(earlier))
    assert claim(later) == later


def test_a_lost_check_goes_to_the_front_of_a_backlog(world, monkeypatch):
    monkeypatch.setattr(queue.small, "turn_s", 0)
    lost = world.queued()
    lose_the_worker(lost)
    waiting = [world.queued(world.add_driver(name)) for name in "ab"]
    Check.objects.filter(status="queued").update(lease_until=timezone.now() - timedelta(microseconds=1))
    queue.small.sweep()
    tasks.assess_check.run(str(waiting[1].pk))  # as FitCheck 0.1 sent it
    assert set(queue.pending()) == set(waiting)


def test_a_task_whose_turn_is_over_enqueues_the_rest(world, django_capture_on_commit_callbacks, monkeypatch):
    monkeypatch.setattr(queue.small, "turn_s", 0)
    for name in "ab":
        world.queued(world.add_driver(name))
    messages("checks")
    for left in (1, 0):
        with django_capture_on_commit_callbacks(execute=True):
            tasks.assess_check.run()
        assert (queue.pending().count(), messages("checks")) == (left, left)


def test_a_task_takes_further_checks_during_its_turn(world, django_capture_on_commit_callbacks, monkeypatch):
    monkeypatch.setattr(queue.small, "turn_s", 600)
    for name in "abc":
        world.queued(world.add_driver(name))
    messages("checks")
    with django_capture_on_commit_callbacks(execute=True):
        tasks.assess_check.run()
    assert (queue.pending().count(), messages("checks")) == (0, 0)


def test_the_sweep_replaces_lost_messages_and_does_not_flood_a_backlog(
    world, django_capture_on_commit_callbacks
):
    messages("checks")
    for waiting, expected in ((0, 0), (3, 3), (12, 8)):
        for number in range(queue.pending().count(), waiting):
            world.queued(world.add_driver(str(number)), None, kss=3)
        with django_capture_on_commit_callbacks(execute=True):
            tasks.sweep.run()
        assert messages("checks") == expected


def test_fleets_take_turns(world, other_world):
    for number in range(4):
        world.queued(world.add_driver(str(number)))
    for number in range(2):
        other_world.queued(other_world.add_driver(str(number)))
    served = [queue.small.claim()[0].fleet.slug for _ in range(6)]
    assert sorted(served[:2]) == sorted(served[2:4]) == ["ours", "theirs"]


def test_an_ordinary_check_does_not_queue_with_large_files(world, other_world):
    packed = random.Random(1).randbytes(3 * 2**20)
    large = [world.queued(world.add_driver("a"), b"800\n" * 3_000_000), world.queued(recording=packed)]
    ordinary = other_world.queued()
    assert queue.small.due() == [ordinary.pk]
    assert set(queue.large.due()) == {each.pk for each in large}


def test_a_large_file_leaves_the_warm_reader_to_ordinary_checks(world, monkeypatch):
    world.queued()
    Check.objects.update(large=True)
    monkeypatch.setattr(measuring, "readers", None)
    work()
    assert Verdict.objects.get().outcome == "fit"


def test_a_file_that_hangs_its_reader_fails_alone(world, monkeypatch):
    bad, good = world.queued(), world.queued(world.add_driver("8"))
    with monkeypatch.context() as patch:
        patch.setattr(reader, "measure", children.hang)
        patch.setattr(measuring, "SMALL_DEADLINE_S", 0.05)
        patch.setattr(measuring, "LARGE_DEADLINE_S", 0.05)
        assess_check(claim(bad))
        assert queue.small.due() == [good.pk]
        assert queue.large.run(assess_check)
    work()
    assert Check.objects.values_list("status", "failure").get(pk=bad.pk) == ("failed", measuring.TOO_SLOW)
    assert Verdict.objects.get().duty_check == good


def test_a_worker_that_is_stopping_hands_a_large_check_back_with_its_attempt(world, monkeypatch):
    check = world.queued(recording=b"800\n" * 3_000_000)
    monkeypatch.setattr(reader, "measure", children.hang)
    monkeypatch.setattr(processes, "HEARTBEAT_S", 0.01)
    monkeypatch.setattr(jobs, "stopping", threading.Event())
    assert queue.large.run(lambda claimed: jobs.stopping.set() or assess_check(claimed))
    assert (queue.large.due(), Check.objects.get().attempts) == ([check.pk], 0)
    assert not queue.large.run(assess_check)


def test_a_lost_check_is_due_again_within_30_seconds():
    assert queue.small.lease.total_seconds() + SCHEDULE["sweep"]["schedule"] < 30


def test_a_verdict_cannot_be_edited(world):
    verdict = world.assessed().verdict
    with pytest.raises(TypeError, match="never edited"):
        verdict.save()
