from django.urls import reverse

from fitcheck.server.apps.events import endpoints
from fitcheck.server.apps.events.models import Attempt
from tests.server.apps.events.conftest import deliver, register
from tests.server.apps.events.test_feed import happen
from tests.server.apps.privacy.history import tables_holding

NEW_KEY = "another" * 10


def test_a_secret_is_stored_encrypted_and_signs_while_the_old_key_is_known(world, receiver, settings):
    _, secret = register(world, receiver.url)
    assert tables_holding(secret.removeprefix("whsec_")) == set()
    settings.SECRET_KEY, settings.SECRET_KEY_FALLBACKS = NEW_KEY, [settings.SECRET_KEY]
    happen(world, "a")
    deliver()
    assert [call.verified(secret)["data"]["label"] for call in receiver.calls] == ["a"]


def test_without_the_key_nothing_is_sent_until_the_secret_is_replaced(world, receiver, settings):
    endpoint, _ = register(world, receiver.url)
    settings.SECRET_KEY = NEW_KEY
    event = happen(world, "a")
    deliver()
    assert receiver.calls == []
    assert "secret key has changed" in Attempt.objects.get().error
    assert "cannot be read" in world.browser("admin").get(reverse("webhook", args=[endpoint.pk])).text

    secret = endpoints.rotate(world.users["admin"], endpoint)
    endpoints.send(endpoint, event)
    deliver()
    assert [call.verified(secret)["data"]["label"] for call in receiver.calls] == ["a"]
    assert endpoint.secrets.count() == 1
