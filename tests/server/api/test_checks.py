import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fitcheck.recordings import MAX_BYTES
from fitcheck.server.apps.checks.models import Check
from fitcheck.simulator import simulate
from tests.fleet_fixtures import good_recording, work


def send(api, recording=None, headers=None, **fields):
    file = SimpleUploadedFile("file", good_recording() if recording is None else recording)
    return api.post("/api/v1/checks/", {"driver": "007", "recording": file, **fields}, headers=headers)


def result(api, reply):
    work()
    return api.get(f"/api/v1/checks/{reply.json()['id']}/").json()


def test_a_check_is_queued_then_done(world):
    api = world.api()
    reply = send(api)
    assert (reply.status_code, reply.json()["status"], reply.json()["verdict"]) == (202, "queued", None)
    done = result(api, reply)
    assert (done["status"], done["verdict"]) == ("done", "fit")
    assert 1 <= done["kss_low"] < done["kss_estimate"] < done["kss_high"] <= 9
    assert "rmssd" not in json.dumps(done)


def test_case_fields_travel_in_the_multipart_body_in_the_depots_time(world):
    api = world.api()
    sleeps = json.dumps(
        [
            {"start": "2026-03-01T02:00", "end": "2026-03-01T05:00"},
            {"start": "2026-03-02T02:00", "end": "2026-03-02T05:00"},
        ]
    )
    done = result(api, send(api, at="2026-03-02T05:40", sleeps=sleeps, reaction_ms=[312, 298, 455], kss=4))
    assert (done["at"], done["verdict"]) == ("2026-03-02T04:40:00Z", "unfit")
    assert Check.objects.get().inputs["reaction_ms"] == [312, 298, 455]


def test_the_sender_can_supply_the_rate_that_a_file_lacks(world):
    api = world.api()
    bare = "ecg\n" + "\n".join(f"{value:.4f}" for value in simulate(rate_hz=250).ecg)
    assert result(api, send(api, bare.encode()))["verdict"] == "inconclusive"
    assert result(api, send(api, bare.encode(), rate_hz=250))["verdict"] == "fit"


def test_a_sender_cannot_supply_measurements(world):
    api = world.api()
    body = {"driver": "007", "kss": 3, "measurements": {"status": "ok"}, "heart_exempt": True}
    result(api, api.post("/api/v1/checks/", body, content_type="application/json"))
    check = Check.objects.get()
    assert check.measurements is None
    assert not check.case.heart_exempt


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("driver", "nobody"),
        ("driver", "a\x00b"),
        ("kss", 10),
        ("kind", "lunch"),
        ("at", "yesterday"),
        ("at", "2099-01-01T05:00"),
        ("sleeps", "all night"),
        ("sleeps", '[{"start": "2026-03-02T05:00", "end": "2026-03-01T22:00"}]'),
        ("reaction_ms", "[NaN]"),
        ("rate_hz", "nan"),
        ("rate_hz", -5),
    ],
)
def test_a_bad_field_is_named_and_nothing_is_stored(world, field, value):
    reply = send(world.api(), **{field: value})
    assert (reply.status_code, reply["Content-Type"]) == (400, "application/problem+json")
    assert list(reply.json()["errors"]) == [field]
    assert not Check.objects.exists()


def test_a_file_over_the_limit_is_a_413(world):
    reply = send(world.api(), b"8" * (MAX_BYTES + 1))
    assert (reply.status_code, reply.json()["code"]) == (413, "too_large")


def test_a_repeat_with_the_same_idempotency_key_is_the_same_check(world):
    api, headers = world.api(), {"Idempotency-Key": "one"}
    first, second = send(api, headers=headers), send(api, headers=headers)
    assert (second.status_code, second.json()) == (202, first.json())
    assert Check.objects.get().upload.data == good_recording()


def test_the_same_key_with_another_recording_is_refused(world):
    api, headers = world.api(), {"Idempotency-Key": "one"}
    send(api, headers=headers)
    reply = send(api, good_recording(1), headers=headers)
    assert (reply.status_code, reply.json()["code"]) == (422, "idempotency_key_reused")


def test_fleets_do_not_share_idempotency_keys(world, other_world):
    ours, theirs = (
        send(w.api(), headers={"Idempotency-Key": "one"}).json()["id"] for w in (world, other_world)
    )
    assert ours != theirs
