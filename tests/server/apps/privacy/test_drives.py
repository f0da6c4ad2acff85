import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fitcheck.recordings import read
from fitcheck.server.apps.drives import intake, live, queue
from fitcheck.server.apps.drives.models import Chunk, Drive, DriveFile
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.privacy import retention
from fitcheck.server.apps.privacy.erasure import erase
from tests.server.apps.drives import streams
from tests.server.apps.drives.streams import AWAKE, as_file, driven, expected, heartbeats, stored
from tests.server.apps.privacy.history import ago, downloaded, tables_holding


@pytest.fixture
def drives(world, monkeypatch):
    """One streamed, with an episode, and one uploaded."""
    streams.without_a_child_process(monkeypatch)
    streamed = driven(world)
    recording = SimpleUploadedFile("rr.txt", as_file(heartbeats(AWAKE)))
    fields = {"driver": "007", "started_at": ago(1).isoformat(), "recording": recording}
    reply = world.api().post("/api/v1/drives/", fields, headers={"Idempotency-Key": "a"})
    streams.work()
    return streamed, Drive.objects.get(pk=reply.json()["id"])


def test_the_download_holds_every_interval_and_episode(world, drives):
    files = downloaded(world.browser("driver"), world.driver)
    chunks, episodes = (
        [json.loads(line) for line in files[f"data/drive-{name}.jsonl"].splitlines()]
        for name in ("chunks", "episodes")
    )
    assert [each for chunk in chunks for each in chunk["rr_ms"]] == list(heartbeats())
    assert streams.spans(episodes) == expected()
    [uploaded] = (data for name, data in files.items() if name.startswith("drives/"))
    assert read(uploaded).rr.rr_ms.tolist() == pytest.approx(heartbeats(AWAKE))


def test_erasure_leaves_no_drive_even_one_that_a_worker_holds(world, drives):
    under_way = streams.opened(world)
    first, *others = streams.chunks_of(heartbeats())
    streams.send(under_way, [first])
    streams.work()
    streams.send(under_way, others)
    [held] = queue.live.claim()
    ids = [text for drive in (*drives, under_way) for text in (str(drive.pk), drive.pk.hex)]
    assert {"events_event", "api_idempotentreply", "drives_progress"} <= tables_holding(*ids)
    erase(world.driver, world.users["admin"])
    live.feed(held)
    assert tables_holding(*ids) == set()


def test_intervals_go_with_recordings_and_episodes_with_checks(world, drives):
    streamed, _ = drives
    for days, kept in ((29.9, True), (30.1, False)):
        Drive.objects.update(received_at=ago(days))
        retention.apply_some()
        assert (Chunk.objects.exists(), DriveFile.objects.exists()) == (kept, kept)
    with pytest.raises(RefusedError, match="retention"):
        intake.add_chunk(streamed, 5, [800])
    assert stored(streamed) == expected()
    Drive.objects.update(received_at=ago(731))
    retention.apply_some()
    assert not Drive.objects.exists()


def test_a_drive_that_no_worker_takes_for_a_week_loses_its_expired_intervals(world):
    streams.send(streams.opened(world), list(streams.chunks_of(heartbeats()))[:1])
    for waited_days, kept in ((6, True), (8, False)):
        Drive.objects.update(received_at=ago(31), closed_at=ago(31), due_at=ago(waited_days))
        retention.apply_some()
        assert Chunk.objects.exists() == kept
    assert Drive.objects.get().status == "failed"
