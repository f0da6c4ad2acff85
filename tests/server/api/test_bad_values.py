"""Values that a database cannot hold. test_postgres.py runs these on PostgreSQL too."""

import pytest

from tests.server.api.calls import call, refusal

TEXTS = ["a\x00b", "\ud800", "x" * 3000, {"a": 1}]
NUMBERS = [10**30, -(10**400), "nan", "1e999", [1]]
TIMES = [*TEXTS, "0001-01-01T00:00+14:00", "9999-12-31T23:59-12:00", "10000-01-01T00:00Z", 10**30]
IDS = [*TEXTS, 10**60, -1]
DRIVER = {"external_id": "8", "name": "A"}
SHIFT = {"driver": "007", "start": "2026-03-02T06:00", "end": "2026-03-02T14:00"}
SLEEPS = [[{"start": time, "end": time}] for time in TIMES]
BODIES = {
    "drivers/": (
        DRIVER,
        {"name external_id badge sex": TEXTS, "birth_year height_cm weight_kg": NUMBERS, "depot": IDS},
    ),
    "depots/": ({"name": "A", "time_zone": "UTC"}, {"name": TEXTS, "time_zone": [*TEXTS, "localtime"]}),
    "shifts/": (SHIFT, {"driver external_id": TEXTS, "start end": [*TIMES, "2026-03-02"]}),
    "checks/": (
        {"driver": "007", "kss": 3},
        {
            "driver device channel kind signal": TEXTS,
            "kss rate_hz false_starts": NUMBERS,
            "at shift_end": TIMES,
            "sleeps": SLEEPS,
            "reaction_ms": [[number] for number in NUMBERS],
        },
    ),
    "decisions/": ({"action": "stood_down", "decided_by": "A"}, {"reason decided_by": TEXTS, "check": IDS}),
}


@pytest.mark.parametrize("path", BODIES)
def test_a_bad_value_in_a_body_is_a_400(world, path):
    api, (good, spoilers) = world.api(), BODIES[path]
    good = {**good, "check": str(world.assessed().pk)}
    for names, values in spoilers.items():
        for name in names.split():
            for value in values:
                assert call(api, "POST", path, {**good, name: value}).status_code == 400, (name, value)
    assert call(api, "POST", path, good).status_code in (201, 202)


@pytest.mark.parametrize("path", ["checks/", "shifts/", "decisions/"])
def test_a_bad_filter_is_a_400(world, path):
    api = world.api()
    for name in ("driver", "depot", "since", "before", "cursor", "limit"):
        for value in ("a%00b", "%ED%A0%80", "9" * 5000, "0001-01-01T00:00%2B14:00", "2026-03-02T05:00"):
            assert refusal(call(api, "GET", f"{path}?{name}={value}")) == (400, "invalid"), (name, value)


@pytest.mark.parametrize("reference", ["a%00b", "x" * 101, "%20a"])
def test_a_bad_id_in_an_address_finds_and_creates_nothing(world, reference):
    api = world.api()
    for path, body in (("drivers", {"name": "A"}), ("shifts", SHIFT)):
        assert refusal(call(api, "GET", f"{path}/{reference}/")) == (404, "not_found")
        assert refusal(call(api, "PUT", f"{path}/{reference}/", body)) == (400, "invalid")


@pytest.mark.parametrize("body", [b"{", b"[]", b"\xff", b'{"kss": NaN}', b"[" * 10**5, b"9" * 5000], ids=len)
def test_a_body_that_is_no_json_object_is_a_400(world, body):
    reply = world.api().generic("POST", "/api/v1/checks/", body, "application/json")
    assert refusal(reply) == (400, "parse_error")


@pytest.mark.parametrize("charset", ["hex", "utf-16", "unicode_escape", "idna"])
@pytest.mark.parametrize("form", ["application/x-www-form-urlencoded", "multipart/form-data; boundary=b"])
def test_a_form_in_an_odd_charset_is_a_400(world, form, charset):
    body = b'--b\r\nContent-Disposition: form-data; name="kind"\r\n\r\n\\ud800\xff\r\n--b--\r\n'
    reply = world.api().generic("POST", "/api/v1/checks/", body, f"{form}; charset={charset}")
    assert refusal(reply)[0] == 400
