import pytest
from django.test import Client
from django.utils import timezone

from tests.server.api.calls import call, refusal, rows


def create(api, **body):
    return api.post("/api/v1/drivers/", body, content_type="application/json")


@pytest.mark.parametrize("external_id", ["0042", "2024/017", "11111111-2222-3333-4444-555555555555"])
def test_a_new_driver_is_found_by_either_id_and_is_not_ready(world, external_id):
    api = world.api()
    made = create(api, external_id=external_id, name="A driver")
    assert made.status_code == 201
    for reference in (made.json()["id"], external_id):
        found = api.get(f"/api/v1/drivers/{reference}/readiness/").json()
        assert found["external_id"] == external_id
        assert (found["ready"], found["verdict"], found["decision"], found["valid_until"]) == (
            False,
            None,
            None,
            None,
        )


def test_an_external_id_is_unique_in_its_fleet(world):
    reply = create(world.api(), external_id="007", name="Another")
    assert (reply.status_code, reply.json()["code"]) == (409, "duplicate")


def test_a_driver_cannot_be_put_in_another_fleets_depot(world, other_world):
    assert create(world.api(), external_id="8", name="A", depot=str(other_world.depot.pk)).status_code == 400


def test_a_read_key_cannot_write(world):
    reply = create(world.api(["read"]), external_id="8", name="A")
    assert (reply.status_code, reply.json()["code"]) == (403, "missing_scope")


def test_a_revoked_or_missing_key_is_a_401(world):
    api = world.api()
    world.fleet.keys.update(revoked_at=timezone.now())
    for client in (api, Client()):
        reply = client.get("/api/v1/drivers/007/readiness/")
        assert (reply.status_code, reply["WWW-Authenticate"]) == (401, "Bearer")


def test_an_upsert_adds_then_changes_and_keeps_what_is_left_out(world):
    api = world.api()
    first = call(api, "PUT", "drivers/2024/017/", {"name": "Before", "badge": "B1"})
    second = call(api, "PUT", "drivers/2024/017/", {"name": "After"})
    assert (first.status_code, second.status_code) == (201, 200)
    assert second.json() == {**first.json(), "name": "After", "external_id": "2024/017", "badge": "B1"}
    assert call(api, "GET", "drivers/2024/017/").json() == second.json()


def test_a_deactivated_driver_is_not_ready_and_cannot_sign_in(world):
    api = world.api()
    world.assessed()
    assert call(api, "GET", "drivers/007/readiness/").json()["ready"]
    call(api, "PATCH", "drivers/007/", {"active": False})
    assert call(api, "GET", "drivers/007/readiness/").json()["state"] == "inactive"
    assert not world.fleet.users.get(role="driver").is_active
    assert (len(rows(api, "drivers/", active="false")), rows(api, "drivers/", active="true")) == (1, [])


def test_a_form_that_leaves_out_active_deactivates_nobody(world):
    assert world.api().post("/api/v1/drivers/", {"external_id": "8", "name": "A"}).json()["active"]


def test_two_drivers_cannot_give_the_same_number_at_the_tablet(world):
    assert refusal(create(world.api(), external_id="8", name="A", badge="007")) == (409, "duplicate")


def test_body_measures_are_stored_and_never_given_back(world):
    made = create(world.api(), external_id="8", name="A", weight_kg=81.5, birth_year=1980)
    assert set(made.json()) == {"id", "external_id", "name", "depot", "badge", "active"}
    assert world.fleet.drivers.get(external_id="8").weight_kg == 81.5


def test_a_driver_moves_to_a_new_depot(world):
    api = world.api()
    depot = call(api, "POST", "depots/", {"name": "Östra", "time_zone": "Europe/Oslo"}).json()["id"]
    call(api, "PATCH", "drivers/007/", {"depot": depot})
    assert [driver["external_id"] for driver in rows(api, "drivers/", depot=depot)] == ["007"]
    assert rows(api, "drivers/", depot=world.depot.pk) == []
    assert refusal(call(api, "PATCH", f"depots/{world.depot.pk}/", {"name": "östra"})) == (409, "duplicate")
