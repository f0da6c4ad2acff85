import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fitcheck.server.apps.audit.models import Act, Entry
from fitcheck.server.apps.drives import switch
from fitcheck.server.apps.drives.models import Chunk, Drive
from tests.server.api.calls import call, refusal, rows
from tests.server.apps.drives import streams
from tests.server.apps.drives.streams import (
    announced,
    as_file,
    chunks_of,
    expected,
    heartbeats,
    opened,
    spans,
    work,
)

CHUNK = {"number": 0, "rr_ms": [800, 810.5]}


@pytest.fixture
def api(world, monkeypatch):
    streams.without_a_child_process(monkeypatch)
    switch.turn(world.fleet, True, world.users["admin"])
    return world.api()


@pytest.fixture
def path(world):
    return f"drives/{opened(world).pk}/"


def upload(api, data, headers=None, **fields):
    fields = {"driver": "007", "started_at": "2026-03-02T06:00", **fields}
    return api.post(
        "/api/v1/drives/", {"recording": SimpleUploadedFile("a", data), **fields}, headers=headers
    )


def test_it_is_off_until_the_fleet_turns_it_on_and_a_drive_can_still_be_closed(world, other_world):
    api = world.api()
    opened(other_world)
    assert refusal(call(api, "POST", "drives/", {"driver": "007"})) == (409, "monitoring_off")
    path = f"drives/{opened(world).pk}/"
    switch.turn(world.fleet, False, world.users["admin"])
    assert refusal(call(api, "POST", f"{path}chunks/", CHUNK)) == (409, "monitoring_off")
    assert api.post(f"/api/v1/{path}close/").status_code == 200
    assert Entry.objects.filter(fleet_id=world.fleet.pk, act=Act.SWITCHED_MONITORING).count() == 2


def test_a_drive_from_opening_to_its_episodes(world, api):
    check = world.assessed()
    made = call(api, "POST", "drives/", {"driver": "007"})
    assert (made.status_code, made.json()["status"], made.json()["check"]) == (201, "open", str(check.pk))
    path, receipts = f"drives/{made.json()['id']}/", []
    for chunk in chunks_of(heartbeats()):
        receipts.append(call(api, "POST", f"{path}chunks/", chunk).json())
        work()
    assert receipts[0] == {"experimental": True, "number": 0, "drowsy": False}
    assert any(receipt["drowsy"] for receipt in receipts)
    assert call(api, "POST", f"{path}close/", {"chunks": len(receipts)}).json()["status"] == "analysing"
    work()
    drive = call(api, "GET", path).json()
    assert (drive["status"], drive["experimental"], spans(drive["episodes"])) == ("done", True, expected())
    assert rows(api, "drives/", driver="007", status="done") == [drive]
    assert rows(api, "drives/", status="open") == []


def test_an_upload_gives_the_same_episodes_and_happens_once(api):
    first, again = (upload(api, as_file(heartbeats()), {"Idempotency-Key": "a"}) for _ in range(2))
    assert (first.status_code, again.json()) == (202, first.json())
    work()
    [drive] = rows(api, "drives/")
    assert (drive["source"], drive["started_at"]) == ("file", "2026-03-02T05:00:00Z")
    assert spans(drive["episodes"]) == expected()
    assert announced() == drive["episodes"]
    assert not drive["episodes"][0]["live"]
    assert refusal(call(api, "POST", f"drives/{drive['id']}/chunks/", CHUNK)) == (409, "drive_closed")


@pytest.mark.parametrize(
    ("data", "fields", "cause"),
    [
        (b"", {}, "no data"),
        (as_file([1000, 1010] * 26_000), {}, "14 hours"),
        (b"ecg\n" + b"0.5\n" * 9000, {"rate_hz": 250, "signal": "ecg"}, "Nothing could be watched"),
    ],
    ids=["empty", "too long", "flat"],
)
def test_a_file_that_cannot_be_watched_fails_and_never_reads_as_a_drive_without_episodes(
    api, data, fields, cause
):
    upload(api, data, **fields)
    work()
    [drive] = rows(api, "drives/")
    assert drive["status"] == "failed"
    assert cause in drive["failure"]


def test_a_repeated_chunk_changes_nothing_and_other_content_is_refused(api, path):
    assert [call(api, "POST", f"{path}chunks/", CHUNK).status_code for _ in range(2)] == [201, 200]
    assert refusal(call(api, "POST", f"{path}chunks/", CHUNK | {"rr_ms": [900]})) == (409, "chunk_conflict")
    assert (Chunk.objects.get().rr_ms, Drive.objects.get().chunks_received) == (CHUNK["rr_ms"], 1)


def test_closing_with_a_count_names_the_missing_chunks_and_takes_only_those(api, path):
    call(api, "POST", f"{path}chunks/", CHUNK | {"number": 1})
    assert refusal(call(api, "POST", f"{path}close/", {"chunks": 1})) == (400, "invalid")
    assert call(api, "POST", f"{path}close/", {"chunks": 3}).json()["missing_chunks"] == [0, 2]
    assert call(api, "POST", f"{path}chunks/", CHUNK).status_code == 201
    assert refusal(call(api, "POST", f"{path}chunks/", CHUNK | {"number": 3})) == (409, "drive_closed")


def test_a_bad_chunk_is_refused_by_the_name_of_its_field(api, path):
    bad = {
        "number": [-1, 1.5, 10**9, None],
        "rr_ms": ["800", [-1], ["NaN"], [10**400], [None], [800] * 2001, [0.81, 0.79, 0.8]],
        "start_s": [-1, "NaN", "Infinity"],
    }
    for field, values in bad.items():
        for value in values:
            reply = call(api, "POST", f"{path}chunks/", CHUNK | {field: value})
            assert (reply.status_code, list(reply.json().get("errors", ()))) == (400, [field]), value
    assert refusal(call(api, "POST", f"{path}chunks/", CHUNK | {"start_s": 50_400})) == (409, "drive_closed")
    assert not Chunk.objects.exists()


def test_who_and_when_may_not_be_watched(world, api):
    world.add_driver("gone", active=False)
    world.add_driver("exempt", heart_exempt=True)
    for body, code in [
        ({"driver": "gone"}, "driver_inactive"),
        ({"driver": "exempt"}, "heart_exempt"),
        ({"driver": "007", "started_at": "2999-01-01T00:00"}, "invalid"),
        ({"driver": "007", "started_at": "0001-01-01T00:00"}, "invalid"),
    ]:
        assert refusal(call(api, "POST", "drives/", body))[1] == code
    assert not Drive.objects.exists()
