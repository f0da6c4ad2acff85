"""A drive streamed to a real server, through a crash, to a real webhook receiver."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.server.apps.drives.served import set_up
from tests.server.apps.drives.streams import as_file, chunks_of, expected, heartbeats, spans
from tests.server.apps.events.receiver import Receiver
from tests.servers import Dispatch, Installation, eventually

pytestmark = pytest.mark.slow

CHUNKS = chunks_of(heartbeats())
BEFORE_THE_ALARM = 8


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        yield receiver


class Strap:
    def __init__(self, site, key, receiver):
        self.api, self.receiver = Dispatch(site.url, key), receiver
        self.api.add_driver("a")
        self.secret = self.api.post("webhooks/", json={"url": receiver.url}).json()["secret"]
        self.path = f"drives/{self.api.post('drives/', json={'driver': 'a'}).json()['id']}/"

    def send(self, chunks):
        """Each twice, and all at once."""
        twice = [chunk for chunk in chunks for _ in range(2)]
        with ThreadPoolExecutor(6) as pool:
            replies = list(pool.map(lambda chunk: self.api.post(f"{self.path}chunks/", json=chunk), twice))
        assert sorted(reply.status_code for reply in replies) == [200] * len(chunks) + [201] * len(chunks)

    def finished(self, path):
        eventually(lambda: self.api.get(path)["status"] in ("done", "failed"))
        return self.api.get(path)

    def hear_the_alarm_and_close(self):
        event = eventually(lambda: self.receiver.calls)[0].verified(self.secret)
        assert (event["type"], event["external_id"]) == ("drowsiness.detected", "a")
        self.api.post(f"{self.path}close/", json={"chunks": len(CHUNKS)})
        drive = self.finished(self.path)
        assert (spans(drive["episodes"]), drive["chunks_received"]) == (expected(), len(CHUNKS))
        assert [episode["id"] for episode in drive["episodes"]] == [event["data"]["id"]]
        episodes = [
            each for each in self.api.get("events/")["results"] if each["type"] != "readiness.changed"
        ]
        assert len(episodes) == len(self.receiver.calls) == 1


def test_on_one_machine_a_crash_loses_nothing_and_an_upload_agrees(tmp_path, receiver, migrated):
    with Installation(tmp_path, FITCHECK_WEBHOOK_ALLOWED_HOSTS="127.0.0.1") as site:
        key = set_up(site.start_from(migrated))
        site.serve()
        strap = Strap(site, key, receiver)
        strap.send(CHUNKS[:BEFORE_THE_ALARM])
        site.web.kill()
        site.serve()
        strap.send(CHUNKS[BEFORE_THE_ALARM:])
        strap.hear_the_alarm_and_close()

        fields = {"driver": "a", "started_at": "2026-03-02T06:00"}
        upload = strap.api.post("drives/", data=fields, files={"recording": as_file(heartbeats())}).json()
        assert spans(strap.finished(f"drives/{upload['id']}/")["episodes"]) == expected()


def test_with_separate_workers_a_broker_that_is_down_loses_nothing(
    tmp_path, receiver, postgres_server, redis_server
):
    services = {"DATABASE_URL": postgres_server.new_database(), "REDIS_URL": redis_server.url}
    with Installation(tmp_path, FITCHECK_WEBHOOK_ALLOWED_HOSTS="127.0.0.1", **services) as site:
        key = set_up(site)
        site.start("worker", "--concurrency", "2")
        site.serve()
        strap = Strap(site, key, receiver)
        strap.send(CHUNKS[:BEFORE_THE_ALARM])
        redis_server.stop()
        strap.send(CHUNKS[BEFORE_THE_ALARM:])
        redis_server.start()
        strap.hear_the_alarm_and_close()
