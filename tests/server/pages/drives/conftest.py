import json
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from fitcheck.server.apps.drives import intake, live, switch


def turn_on(world):
    switch.turn(world.fleet, True, world.users["admin"])


def drive_of(driver, minutes_ago=60, **fields):
    """As a worker would have left it."""
    drive = intake.open_drive(driver, timezone.now() - timedelta(minutes=minutes_ago))
    for name, value in fields.items():
        setattr(drive, name, value)
    drive.save()
    return drive


class Phone:
    def __init__(self, client):
        self.client = client
        self.urls = client.post(reverse("driving-start")).json()

    def sync(self, *chunks, **fields):
        return self.client.post(self.urls["sync_url"], {"chunks": json.dumps(chunks), **fields})

    def news(self):
        while live.turn():
            pass
        return self.sync().json()["news"]


@pytest.fixture
def phone(world):
    turn_on(world)
    return Phone(world.browser("driver"))
