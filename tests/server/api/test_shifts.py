from tests.server.api.calls import call, refusal, rows

NIGHT = {"driver": "007", "start": "2026-03-28T22:00", "end": "2026-03-29T06:00"}


def test_a_shift_is_read_on_the_depots_clock_across_a_clock_change(world):
    shift = call(world.api(), "POST", "shifts/", NIGHT).json()
    assert (shift["start"], shift["end"]) == ("2026-03-28T21:00:00Z", "2026-03-29T04:00:00Z")


def test_a_shift_is_planned_moved_and_cancelled_by_the_fleets_own_id(world):
    api = world.api()
    assert call(api, "PUT", "shifts/run/12/", NIGHT).status_code == 201
    assert call(api, "PUT", "shifts/run/12/", {**NIGHT, "end": "2026-03-29T05:00Z"}).status_code == 200
    assert [(s["external_id"], s["end"]) for s in rows(api, "shifts/")] == [
        ("run/12", "2026-03-29T05:00:00Z")
    ]
    assert refusal(call(api, "POST", "shifts/", {**NIGHT, "external_id": "run/12"})) == (409, "duplicate")
    assert call(api, "DELETE", "shifts/run/12/").status_code == 204
    assert refusal(call(api, "GET", "shifts/run/12/")) == (404, "not_found")


def test_since_includes_its_moment_and_before_does_not(world):
    api = world.api()
    call(api, "POST", "shifts/", NIGHT)
    assert len(rows(api, "shifts/", since="2026-03-28T22:00+01:00", driver="007")) == 1
    assert rows(api, "shifts/", before="2026-03-28T22:00+01:00") == []


def test_pages_of_tied_rows_lose_and_repeat_nothing_when_one_is_removed(world):
    api = world.api()
    planned = {call(api, "POST", "shifts/", NIGHT).json()["id"] for _ in range(7)}
    page = call(api, "GET", "shifts/?limit=2").json()
    seen = [shift["id"] for shift in page["results"]]
    call(api, "DELETE", f"shifts/{seen[0]}/")
    while page["next"]:
        page = api.get(page["next"]).json()
        seen += [shift["id"] for shift in page["results"]]
    assert sorted(seen) == sorted(planned)
