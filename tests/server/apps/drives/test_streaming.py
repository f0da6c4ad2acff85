"""However the chunks arrive, the episodes are those of the whole series, and each is announced once."""

import random
from datetime import timedelta

import pytest
from django.utils import timezone

from fitcheck.server.apps.drives import intake, live, queue, whole
from fitcheck.server.apps.drives.models import Drive, Episode, Progress
from fitcheck.server.jobs import processes
from tests.server.apps.drives import streams
from tests.server.apps.drives.streams import (
    announced,
    chunks_of,
    expected,
    heartbeats,
    opened,
    send,
    stored,
    work,
)
from tests.server.jobs import children

CHUNKS = chunks_of(heartbeats())


@pytest.fixture
def drive(world, monkeypatch):
    streams.without_a_child_process(monkeypatch)
    return opened(world)


def finish(drive, course=streams.ONE_SPELL):
    intake.close_drive(drive)
    work()
    drive.refresh_from_db()
    assert (drive.status, drive.due_at, drive.missing_chunks) == ("done", None, [])
    assert stored(drive) == expected(course)
    assert sorted(each["id"] for each in announced()) == sorted(str(each.pk) for each in drive.episodes.all())
    assert drive.duration_s == pytest.approx(sum(heartbeats(course)) / 1000)
    assert not Progress.objects.exists()


def until_the_alarm(drive, chunks):
    """Send chunks until an episode is going on, and return the rest."""
    for count, chunk in enumerate(chunks, 1):
        send(drive, [chunk])
        streams.stop_waiting()
        work()
        if drive.episodes.filter(end_s=None).exists():
            return chunks[count:]
    raise AssertionError("No alarm")


def test_an_episode_is_announced_as_it_begins_and_not_again(drive):
    rest = until_the_alarm(drive, CHUNKS)
    [event] = announced()
    assert (event["end_s"], event["live"], event["experimental"]) == (None, True, True)
    assert 13 * 60 < event["start_s"] < 18 * 60
    send(drive, rest)
    finish(drive)


@pytest.mark.parametrize("size", [13, 2000])
def test_the_size_of_chunks_does_not_matter_nor_whether_they_have_times(drive, size):
    send(drive, [chunk | {"start_s": None} for chunk in chunks_of(heartbeats(), size)])
    finish(drive)


@pytest.mark.parametrize("seed", range(2))
def test_chunks_shuffled_repeated_and_late(drive, seed):
    luck = random.Random(seed)
    for chunk in sorted(CHUNKS * 2, key=lambda chunk: chunk["number"] + luck.uniform(0, 6)):
        send(drive, [chunk])
        if luck.random() < 0.2:
            streams.stop_waiting()
        work()
    finish(drive)


def test_a_missing_chunk_is_waited_for_then_is_no_signal_until_it_comes_after_the_close(drive):
    lost = CHUNKS[3]
    send(drive, CHUNKS[:3] + CHUNKS[4:])
    work()
    drive.refresh_from_db()
    assert (drive.duration_s, announced()) == (pytest.approx(lost["start_s"]), [])
    streams.stop_waiting()
    work()
    assert len(announced()) == 1
    intake.close_drive(drive, len(CHUNKS))
    work()
    drive.refresh_from_db()
    inside_s = lost["start_s"] + 40
    assert (drive.status, drive.missing_chunks) == ("done", [3])
    assert any(start_s < inside_s < end_s for start_s, end_s in drive.no_signal)
    send(drive, [lost])
    finish(drive)
    assert not any(start_s < inside_s < end_s for start_s, end_s in drive.no_signal)


def test_an_episode_that_was_open_at_a_second_analysis_does_not_swallow_a_later_one(drive):
    first, late, *others = chunks_of(heartbeats(streams.TWO_SPELLS))
    rest = until_the_alarm(drive, [first, *others])
    send(drive, [late, *rest])
    finish(drive, streams.TWO_SPELLS)
    assert len(announced()) == 2


def test_an_episode_that_late_chunks_do_not_bear_out_is_withdrawn(drive):
    send(drive, chunks_of(heartbeats(streams.AWAKE), 2000))
    work()
    drive.episodes.create(detector="any", start_s=100, end_s=200)
    Progress.objects.all().delete()
    intake.close_drive(drive)
    work()
    assert (stored(drive), Episode.announced.count()) == ([], 1)


def test_a_worker_that_outlived_its_lease_writes_nothing(drive):
    send(drive, CHUNKS)
    [stale] = queue.live.claim()
    assert not live.turn()
    queue.live.expire_leases()
    work()
    before = Progress.objects.values().get()
    live.feed(stale)
    assert Progress.objects.values().get() == before
    finish(drive)


def test_a_chunk_and_a_close_that_come_while_a_worker_is_busy_are_not_overlooked(drive, monkeypatch):
    advance = live.advance

    def interrupted(*args, **options):
        monkeypatch.setattr(live, "advance", advance)
        send(drive, CHUNKS[1:])
        intake.close_drive(Drive.objects.get())
        return advance(*args, **options)

    monkeypatch.setattr(live, "advance", interrupted)
    send(drive, CHUNKS[:1])
    work()
    assert stored(drive) == expected()


def test_a_silent_drive_closes_itself_and_resumes_with_its_next_chunk(drive):
    rest = until_the_alarm(drive, CHUNKS)
    Drive.objects.update(heard_at=timezone.now() - timedelta(hours=2, minutes=1))
    queue.close_silent()
    work()
    drive.refresh_from_db()
    assert (drive.status, drive.closed_itself) == ("done", True)
    assert not drive.episodes.filter(end_s=None).exists()
    send(drive, rest[:1])
    work()
    drive.refresh_from_db()
    assert drive.status == "open"
    send(drive, rest[1:])
    finish(drive)


def test_a_drive_that_keeps_killing_its_worker_fails_and_keeps_its_chunks(drive):
    send(drive, CHUNKS)
    intake.close_drive(drive)
    for lane in (queue.live, queue.whole):
        for _ in range(3):
            assert lane.claim()
            lane.expire_leases()
        lane.sweep()
    drive.refresh_from_db()
    assert (drive.status, drive.failure, drive.chunks.count()) == ("failed", queue.GAVE_UP, len(CHUNKS))


def test_a_backlog_does_not_hold_up_another_driver(world, drive):
    other = opened(world, world.add_driver("8"))
    send(drive, CHUNKS)
    send(other, CHUNKS[:1])
    live.turn()
    assert list(Drive.objects.exclude(due_at=None)) == [drive]


def test_a_drive_that_hangs_is_stopped_at_its_deadline_however_often_it_renews(drive, monkeypatch):
    monkeypatch.setattr(whole, "call_once", processes.call_once)
    monkeypatch.setattr(whole.child, "answer", children.hang)
    monkeypatch.setattr(whole, "DEADLINE_S", 0.3)
    monkeypatch.setattr(processes, "HEARTBEAT_S", 0.02)
    send(drive, CHUNKS[:1])
    Progress.objects.all().delete()
    assert whole.turn()
    drive.refresh_from_db()
    assert (drive.status, drive.failure, drive.lease_until) == ("failed", whole.TOO_SLOW, None)
