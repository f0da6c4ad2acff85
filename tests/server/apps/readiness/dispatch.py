"""One driver, as a dispatch system handles them over REST."""

from datetime import timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from tests.fleet_fixtures import work

QUICK, SLOW = [300] * 30, [900] * 30


def in_hours(hours):
    return (timezone.now() + timedelta(hours=hours)).isoformat()


def night(hours, woke_h_ago=1):
    return [{"start": in_hours(-woke_h_ago - hours), "end": in_hours(-woke_h_ago)}]


class Dispatch:
    def __init__(self, world, driver="007"):
        self.client, self.driver, self.cursor, self.copy = world.api(), driver, 0, {}

    def call(self, method, path, body=None):
        return getattr(self.client, method)(f"/api/v1/{path}", body, content_type="application/json")

    def check(self, **fields):
        reply = self.call("post", "checks/", {"driver": self.driver, **fields})
        assert reply.status_code == 202, reply.text
        work()
        return self.client.get(f"/api/v1/checks/{reply.json()['id']}/").json()

    def upload(self, recording, **fields):
        fields |= {"driver": self.driver, "recording": SimpleUploadedFile("file", recording)}
        check = self.client.post("/api/v1/checks/", fields).json()["id"]
        work()
        return self.client.get(f"/api/v1/checks/{check}/").json()

    def try_to_decide(self, check, action, **fields):
        body = {"check": check["id"], "action": action, "decided_by": "The manager", "reason": "We talked."}
        return self.call("post", "decisions/", body | fields)

    def decide(self, check, action):
        reply = self.try_to_decide(check, action)
        assert reply.status_code == 201, reply.text

    def plan(self, start, end):
        reply = self.call("put", "shifts/today/", {"driver": self.driver, "start": start, "end": end})
        assert reply.status_code in (200, 201), reply.text

    @property
    def readiness(self):
        return self.client.get(f"/api/v1/drivers/{self.driver}/readiness/").json()

    @property
    def state(self):
        return self.readiness["state"]

    @property
    def not_cleared(self):
        """Of the one open flag."""
        readiness = self.readiness
        assert (readiness["ready"], readiness["state"]) == (False, "needs_decision")
        return readiness["open_flags"][0]["not_cleared"]

    def from_the_feed(self):
        """The readiness that the feed alone has told of."""
        page = self.client.get("/api/v1/events/", {"cursor": self.cursor, "limit": 1000}).json()
        self.cursor = page["cursor"]
        self.copy |= {e["driver"]: e["data"] for e in page["results"] if e["type"] == "readiness.changed"}
        return next(each for each in self.copy.values() if each["external_id"] == self.driver)
