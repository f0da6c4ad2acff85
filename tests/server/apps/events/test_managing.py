import re

import pytest

from fitcheck.server.apps.audit.models import Entry
from fitcheck.server.apps.events.models import Endpoint
from fitcheck.server.apps.idempotency.models import IdempotentReply
from tests.server.apps.events.conftest import deliver, register
from tests.server.apps.events.receiver import status
from tests.server.apps.events.test_feed import happen, labels, read

WEBHOOKS, PAGE, URL = "/api/v1/webhooks/", "/fleet/webhooks/", "https://hooks.test/in?token=private"

ALL_TYPES = ["check.completed", "decision.recorded", "drowsiness.detected", "readiness.changed"]


def post(api, path, headers=None, **body):
    return api.post(path, body, content_type="application/json", headers=headers)


def test_managing_a_webhook_is_audited_and_touches_no_network(world, network):
    api = world.api()
    made = post(api, WEBHOOKS, url=URL).json()
    assert (made["types"], made["active"]) == (ALL_TYPES, True)
    one = f"{WEBHOOKS}{made['id']}/"
    assert post(api, f"{one}test/").status_code == 202
    assert post(api, f"{one}rotate/").json()["secret"] != made.pop("secret")
    assert api.get(WEBHOOKS).json()["results"] == [api.get(one).json()] == [made]
    assert api.patch(one, {"active": False}, content_type="application/json").json() == made | {
        "active": False
    }
    assert api.delete(one).status_code == 204
    assert api.get(one).status_code == 404

    details = [entry.details for entry in Entry.objects.filter(act="changed_webhook").order_by("id")]
    assert [each["change"] for each in details] == ["registered", "rotated_secret", "changed", "deleted"]
    assert {each["host"] for each in details} == {"hooks.test"}
    assert not re.search("private|whsec", str(details))
    assert network.lookups == network.connections == []


def test_a_form_body_registers_an_active_webhook_for_every_type(world):
    made = world.api().post(WEBHOOKS, {"url": URL}).json()
    assert (made["types"], made["active"]) == (ALL_TYPES, True)


def test_a_repeated_request_happens_once_and_its_secret_is_not_stored(world):
    api = world.api()
    first, again = (post(api, WEBHOOKS, {"Idempotency-Key": "a"}, url=URL).json() for _ in range(2))
    assert first["secret"].startswith("whsec_")
    assert again == first | {"secret": None}
    rotations = [post(api, f"{WEBHOOKS}{first['id']}/rotate/", {"Idempotency-Key": "b"}) for _ in range(2)]
    assert [bool(reply.json()["secret"]) for reply in rotations] == [True, False]
    assert Endpoint.objects.get().secrets.count() == 2
    assert "whsec_" not in str(list(IdempotentReply.objects.values()))


@pytest.mark.parametrize("scopes", [["read"], ["write"], ["read", "health"]])
def test_webhooks_need_both_read_and_write(world, scopes):
    api = world.api(scopes)
    assert (api.get(WEBHOOKS).status_code, post(api, WEBHOOKS, url=URL).status_code) == (403, 403)


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"url": "http://hooks.test/"}, "url"),
        ({"url": URL, "types": []}, "types"),
        ({"url": URL, "types": ["check.started"]}, "types"),
    ],
)
def test_a_bad_webhook_is_refused_by_field(world, body, field):
    reply = post(world.api(), WEBHOOKS, **body)
    assert reply.status_code == 400
    assert list(reply.json()["errors"]) == [field]
    assert not Endpoint.objects.exists()


def test_a_fleet_has_each_address_once_and_ten_at_most(world):
    api = world.api()
    statuses = [post(api, WEBHOOKS, url=f"{URL}{number}").status_code for number in (0, *range(11))]
    assert statuses == [201, 409, *[201] * 9, 400]


def test_a_test_is_signed_tried_once_and_kept_out_of_the_feed(world, receiver):
    api, (endpoint, secret) = world.api(), register(world, receiver.url)
    receiver.answer = status(500)
    post(api, f"{WEBHOOKS}{endpoint.pk}/test/")
    deliver()
    assert receiver.calls[0].verified(secret)["type"] == "webhook.test"
    [logged] = api.get(f"{WEBHOOKS}{endpoint.pk}/deliveries/").json()["results"]
    assert (logged["status"], logged["attempts"][0]["http_status"]) == ("failed", 500)
    assert labels(read(api)) == []


def test_a_replay_repeats_the_event_and_its_id_but_no_other_fleets(world, other_world, receiver):
    api, (endpoint, secret) = world.api(), register(world, receiver.url)
    replay, event = f"{WEBHOOKS}{endpoint.pk}/replay/", happen(world)
    deliver()
    assert post(api, replay, event=event.pk).json()["status"] == "pending"
    post(api, replay, event=event.pk)
    assert post(api, replay, event=happen(other_world).pk).status_code == 400
    assert post(other_world.api(), replay, event=event.pk).status_code == 404
    deliver()
    first, second = receiver.calls
    assert first.verified(secret) == second.verified(secret)
    assert first.headers["webhook-id"] == second.headers["webhook-id"]


def test_replaying_an_event_before_it_is_numbered_sends_it_once(world, receiver):
    endpoint, secret = register(world, receiver.url)
    post(world.api(), f"{WEBHOOKS}{endpoint.pk}/replay/", event=happen(world).pk)
    deliver()
    assert [call.verified(secret)["number"] for call in receiver.calls] == [2]  # 1 is the new driver


def test_the_page_shows_a_secret_once_and_a_reload_makes_no_other(world):
    admin, form = world.browser("admin"), {"url": URL, "types": ["check.completed"]}
    assert "whsec_" in admin.post(PAGE, form).text
    assert "A webhook with this address exists." in admin.post(PAGE, form).text
    one = f"{PAGE}{Endpoint.objects.get().pk}/"
    shown = admin.get(one).text
    assert "whsec_" not in shown
    rotation = {"replaces": re.search(r'name="replaces" value="(\d+)"', shown)[1]}
    assert "whsec_" in admin.post(f"{one}rotate/", rotation).text
    assert "already replaced" in admin.post(f"{one}rotate/", rotation, follow=True).text
    assert Endpoint.objects.get().secrets.count() == 2
