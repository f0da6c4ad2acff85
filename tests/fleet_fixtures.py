"""A small fleet in the test database, and ways to act in it."""

from datetime import timedelta
from functools import cache

import pytest
from django.test import Client
from django.utils import timezone

from fitcheck.server.apps.checks import intake, queue
from fitcheck.server.apps.checks.assessment import assess_check
from fitcheck.server.apps.checks.models import Check
from fitcheck.server.apps.fleets.keys import issue_key
from fitcheck.server.apps.fleets.models import Fleet, Role
from fitcheck.simulator import rr_file, simulate
from workers.app import app


@cache
def good_recording(seed=0):
    return rr_file(simulate(seed=seed))


def work():
    """Assess every pending check, in place of the broker and its workers."""
    while queue.small.run(assess_check) or queue.large.run(assess_check):
        pass


def messages(name):
    """Take what has been enqueued on the in-process broker's queue, and count it."""
    with app.connection() as broker:
        return broker.default_channel.queue_purge(name)


class World:
    """A fleet with one depot, one driver and a log-in for each role."""

    def __init__(self, slug):
        self.fleet = Fleet.objects.create(slug=slug, name=f"Fleet {slug}")
        self.depot = self.fleet.depots.create(name=f"Depot {slug}", time_zone="Europe/Stockholm")
        self.users = {role.value: self.add_user(role.value, role) for role in Role}
        self.users["manager"].depots.add(self.depot)
        self.driver = self.add_driver("007", user=self.users["driver"])

    def add_user(self, name, role):
        return self.fleet.users.create(username=f"{self.fleet.slug}-{name}", name=f"The {name}", role=role)

    def add_driver(self, external_id, **fields):
        fields = {"depot": self.depot, "name": f"Driver {self.fleet.slug} {external_id}", **fields}
        return self.fleet.drivers.create(external_id=external_id, **fields)

    def browser(self, user):
        client = Client()
        client.force_login(self.users[user] if isinstance(user, str) else user)
        return client

    def api(self, scopes=("read", "write")):
        return Client(headers={"Authorization": f"Bearer {issue_key(self.fleet, 'Test', scopes)}"})

    def queued(self, driver=None, recording=..., **fields):
        recording = good_recording() if recording is ... else recording
        return intake.submit(driver or self.driver, intake.Submission(fields, recording))

    def assessed(self, driver=None, recording=..., **fields):
        check = self.queued(driver, recording, **fields)
        work()
        return Check.objects.get(pk=check.pk)


@pytest.fixture
def world(db):
    return World("ours")


@pytest.fixture
def other_world(db):
    return World("theirs")


@pytest.fixture
def wait(monkeypatch):
    """Move Django's clock on."""

    def move_on(**length):
        now = timezone.now
        monkeypatch.setattr(timezone, "now", lambda: now() + timedelta(**length))

    return move_on
