"""The life of a run. Where a test needs a child that misbehaves, a small script takes its place."""

import math
import tempfile
from types import SimpleNamespace

import pytest
from django.urls import reverse
from django.utils import timezone

from fitcheck.server.apps.learning import job, queue
from fitcheck.server.apps.learning.models import Run
from fitcheck.server.apps.learning.queue import runs
from fitcheck.server.jobs import child, processes
from fitcheck.server.jobs.queue import LeaseLostError
from tests.server.jobs import children


@pytest.fixture
def run(world):
    return queue.start(world.users["admin"])


@pytest.fixture
def train_with(world, run, monkeypatch, tmp_path):
    def train(script):
        for number in range(5):
            world.assessed(world.add_driver(str(number)), None, kss=3)
        monkeypatch.setattr(child, "run_command", children.run_script)
        monkeypatch.setattr(job, "TRAIN", script)
        monkeypatch.setattr(processes, "HEARTBEAT_S", 0.05)
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
        work()
        assert not list(tmp_path.iterdir())
        return Run.objects.get()

    return train


def work():
    while runs.run(job.train):
        runs.sweep()


def lose_worker():
    Run.objects.update(lease_until=timezone.now())


def test_a_fleet_has_one_run_at_a_time(world, other_world, run):
    assert "already under way" in world.browser("admin").post(reverse("models-train"), follow=True).text
    assert world.fleet.runs.count() == 1
    assert queue.start(other_world.users["admin"])


def test_a_lost_run_is_taken_over_and_its_first_worker_can_write_nothing(run):
    [first] = runs.claim()
    assert runs.claim() == []
    lose_worker()
    [second] = runs.claim()
    with pytest.raises(LeaseLostError):
        runs.fail(first, "Too late")
    runs.renew(second, progress="Half way")
    assert Run.objects.values_list("status", "progress").get() == ("running", "Half way")


def test_only_the_latest_runs_are_kept(world):
    for _ in range(12):
        latest = queue.start(world.users["admin"])
        runs.fail(latest, "No")
    assert (world.fleet.runs.count(), world.fleet.runs.first()) == (10, latest)


def test_a_fleet_with_too_few_drivers_is_told_so(world, run):
    world.assessed(recording=None, kss=3)
    work()
    assert "from at least 5 drivers" in world.browser("admin").get(reverse("models")).text


def test_a_child_that_keeps_being_killed_is_tried_three_times(train_with):
    run = train_with("os.kill(os.getpid(), 9)")
    assert (run.status, run.attempts, run.failure) == ("failed", 3, queue.GAVE_UP)


@pytest.mark.parametrize("script", ["status = 1", "pass"], ids=["error", "no report"])
def test_a_child_that_fails_ends_the_run_without_quoting_it(train_with, script):
    run = train_with(script)
    assert (run.status, run.attempts, run.failure) == ("failed", 1, job.FAILED)


def test_progress_is_shown_and_a_child_that_hangs_is_stopped(world, train_with, monkeypatch):
    renew, pages = runs.renew, []

    def watch(run, progress):
        renew(run, progress=progress)
        if "Fitting" in progress:
            pages.append(world.browser("admin").get(reverse("models-progress")).text)
            monkeypatch.setattr(processes, "time", SimpleNamespace(monotonic=lambda: math.inf))

    monkeypatch.setattr(runs, "renew", watch)
    printed = '{"percent": 40, "message": "Fitting"}\n{"perc'
    run = train_with(f"(folder / 'stdout.log').write_text({printed!r}); time.sleep(100)")
    assert "40 %: Fitting" in pages[0]
    assert run.failure == job.TOO_SLOW
