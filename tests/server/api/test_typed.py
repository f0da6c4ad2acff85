"""Keys and values as people type them, over REST."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fitcheck.server.apps.checks.models import Check
from tests.fleet_fixtures import good_recording, work
from tests.server.api.calls import call, refusal


def sent(world, **body):
    reply = call(world.api(), "POST", "checks/", {"driver": "007", **body})
    assert reply.status_code == 202, reply.text
    work()
    return reply.json(), Check.objects.get(pk=reply.json()["id"])


def test_keys_count_in_any_case_and_the_rest_are_listed(world):
    reply, check = sent(world, KSS="9", Kind="POST_SHIFT", route=7)
    assert (check.verdict.outcome, check.kind, reply["ignored_keys"]) == ("unfit", "post_shift", ["route"])
    assert "ignored_keys" not in sent(world, kss=2)[0]


def test_a_form_is_read_the_same_way(world):
    form = {
        "Driver": "007",
        "KSS": 9,
        "Recording": SimpleUploadedFile("a", good_recording()),
        "rate_hz": "129,9 Hz",
    }
    check = Check.objects.get(pk=world.api().post("/api/v1/checks/", form).json()["id"])
    assert (check.inputs["kss"], check.upload.rate_hz) == (9, 129.9)


def test_the_time_zone_and_typed_times_are_honoured(world):
    night = [{"start": "2026-03-02 0.50", "end": "2026-03-02 04.10"}]
    _, check = sent(world, at="2026-03-02 5:40", time_zone="Asia/Tokyo", sleep=night)
    assert (check.at.isoformat(), check.verdict.outcome) == ("2026-03-01T20:40:00+00:00", "unfit")
    shift = {
        "driver": "007",
        "start": "2026-03-02 05.40",
        "end": "2026-03-02 14:00",
        "timeZone": "Asia/Tokyo",
    }
    assert call(world.api(), "POST", "shifts/", shift).json()["start"] == "2026-03-01T20:40:00Z"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"kss": 2, "sleepz": [1]}, "Did you mean 'sleeps'"),
        ({"kss": 2, "kind": "before"}, "pre_shift, post_shift"),
        ({"kss": 2, "time_zone": "CEST"}, "Europe/Vienna"),
    ],
)
def test_a_refusal_says_what_is_expected(world, body, words):
    reply = call(world.api(), "POST", "checks/", {"driver": "007", **body})
    assert refusal(reply) == (400, "invalid")
    assert words in reply.json()["detail"]


def test_a_refused_filter_lists_its_choices(world):
    assert "fit, caution" in world.api().get("/api/v1/checks/?verdict=good").json()["detail"]


def test_a_driver_is_deactivated_in_any_case(world):
    assert refusal(call(world.api(), "PATCH", "drivers/007/", {"activ": False})) == (400, "invalid")
    assert call(world.api(), "PATCH", "drivers/007/", {"Active": False}).json()["active"] is False


@pytest.mark.parametrize("forms", [("F\u00f6rare 1", "Fo\u0308rare\u00a01"), ("Run\u00a01", "Run 1")])
def test_ids_that_look_alike_name_one_driver(world, forms):
    api = world.api()
    first, second = (call(api, "PUT", f"drivers/{each}/", {"name": "Driver"}) for each in forms)
    assert (first.status_code, second.status_code, second.json()["id"]) == (201, 200, first.json()["id"])
    assert refusal(call(api, "POST", "drivers/", {"external_id": forms[1], "name": "Twin"})) == (
        409,
        "duplicate",
    )
