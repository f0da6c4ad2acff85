"""A paired tablet, spoken to as its page does."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from fitcheck.server.apps.accounts.pairing import start_pairing
from fitcheck.server.apps.fleets.pins import set_pin
from tests.fleet_fixtures import good_recording, work

BADGE, PIN = "A17", "482913"


def give_badge(driver, badge=BADGE, pin=PIN):
    driver.badge = badge
    set_pin(driver, pin)
    driver.save()
    return driver


class Device:
    def __init__(self, tablet):
        self.tablet, self.client = tablet, Client()
        assert self.client.post("/tablet/pair/", {"code": start_pairing(tablet)}).status_code == 302
        tablet.refresh_from_db()

    def sign_in(self, number=BADGE, pin=PIN):
        return self.client.post("/tablet/sign-in/", {"number": number, "pin": pin})

    def visit(self, number=BADGE):
        reply = self.sign_in(number)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def hand_in(self, visit, **answers):
        return self.client.post("/tablet/checks/", _form(**answers), headers={"X-Ticket": visit["ticket"]})

    def provisional(self, visit, **answers):
        return self.client.post("/tablet/provisional/", _form(**answers), headers={"X-Pass": visit["pass"]})

    def result(self, visit, check_id):
        return self.client.get(f"/tablet/checks/{check_id}/", headers={"X-Pass": visit["pass"]})

    def comment(self, visit, check_id, text):
        url = f"/tablet/checks/{check_id}/comment/"
        return self.client.post(url, {"text": text}, headers={"X-Pass": visit["pass"]})

    def check(self, **answers):
        """A whole visit. Gives the result's screen."""
        visit = self.visit()
        reply = self.hand_in(visit, **answers)
        assert reply.status_code == 202, reply.text
        work()
        return self.result(visit, reply.json()["id"]).json()


def _form(recording=..., **answers):
    fields = {"elapsed_s": 180, "kind": "pre_shift", "kss": 2, **answers}
    fields = {name: json.dumps(value) if isinstance(value, list) else value for name, value in fields.items()}
    if recording is not None:
        fields["recording"] = SimpleUploadedFile("blob", good_recording() if recording is ... else recording)
    return fields


@pytest.fixture
def device(world):
    give_badge(world.driver)
    return Device(world.depot.tablets.create(name="Gate", model="Slate 10"))
