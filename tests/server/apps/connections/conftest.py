from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from fitcheck.server.apps.connections import queue, services
from tests.server.apps.connections import mocks
from tests.server.apps.events.conftest import network  # noqa: F401 (sockets reach only our own mocks)
from workers import tasks

SETTINGS = {
    "samsara": {"token": mocks.SECRET, "logs": "both", "staff_number_key": "payrollId"},
    "geotab": {"username": "service@example.invalid", "password": mocks.SECRET, "database": "fleet"},
    "open-wearables": {"key": mocks.SECRET},
}


@pytest.fixture
def serve(network, settings, monkeypatch):  # noqa: F811
    settings.WEBHOOK_ALLOWED_HOSTS = ["127.0.0.1"]
    for module in (services.samsara, services.geotab):
        monkeypatch.setattr(module, "GAP_S", 0)

    def start(kind):
        mock = network.stack.enter_context(kind())
        network.ours.add(mock.server_address)
        return mock

    return start


@pytest.fixture
def ago():
    now = timezone.now().replace(microsecond=0)
    return lambda hours: now - timedelta(hours=hours)


class Admin:
    """An admin on the page of one connection."""

    def __init__(self, world, service, url):
        self.world, self.service, self.url, self.browser = world, service, url, world.browser("admin")
        self.save()

    @property
    def connection(self):
        return self.world.fleet.connections.get(service=self.service)

    def post(self, route, **data):
        return self.browser.post(reverse(route, args=[self.service]), data, follow=True)

    def page(self):
        return self.browser.get(reverse("connection", args=[self.service])).text

    def save(self, **changes):
        fields = {"url": self.url, "depot": self.world.depot.pk, "imports_roster": True}
        return self.post("connection", **fields | SETTINGS[self.service] | changes)

    def accept(self):
        return self.post("connection-preview", confirm=self.post("connection-preview").context["plan"].stamp)

    def sync(self):
        self.post("connection-sync")
        work()
        return self.connection


def work():
    """The workers' tasks, without their threads."""
    while due := [each for each in (queue.connections, queue.trackers, queue.revocations) if each.due()]:
        getattr(tasks, due[0].task).run()


def spans(rows):
    return list(rows.order_by("start").values_list("start", "end"))
