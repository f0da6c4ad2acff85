import pytest
from django.urls import reverse

from fitcheck.server.apps.checks.trackers import store_tracker
from fitcheck.server.apps.connections import queue, tracker_links, tracker_sync
from fitcheck.server.apps.connections.models import Revocation, TrackerLink
from fitcheck.server.apps.privacy.erasure import erase
from fitcheck.sleepiness.sleeps import Span
from fitcheck.sleepiness.tracker import Tracker
from tests.server.apps.connections import mocks
from tests.server.apps.connections.conftest import Admin, spans, work
from tests.server.apps.privacy.history import tables_holding


def press(world, route, **data):
    return world.browser("driver").post(reverse(route), data, follow=True).text


def periods(world, asleep):
    return spans(world.driver.tracker_periods.filter(asleep=asleep))


@pytest.fixture
def service(world, serve, ago):
    """The driver has linked a ring and consented. It has seen one night."""
    mock = serve(mocks.OpenWearables)
    Admin(world, "open-wearables", mock.url)
    work()
    assert "https://oura.invalid/consent" in press(world, "tracker-link", provider="oura")
    [mock.user] = mock.consents
    mock.consents[mock.user].append("oura")
    mock.sleeps = [(ago(32), ago(24))]
    work()
    assert periods(world, asleep=True) == mock.sleeps
    return mock


def test_the_service_learns_no_name(world, service):
    assert [request.body for request, _reply in service.calls if request.command == "POST"] == [{}]
    assert "Last synced" in world.browser("driver").get(reverse("tracker")).text


def test_wear_waits_for_the_sleep_that_follows_it(world, service, ago, wait):
    service.pulses = [ago(quarter / 4) for quarter in range(40, 0, -1)]
    wait(hours=4)
    work()
    assert periods(world, asleep=False) == [(ago(32), ago(24))]
    service.sleeps.append((ago(4), ago(1)))
    wait(minutes=11)
    work()
    assert periods(world, asleep=False) == [(ago(32), ago(24)), (ago(10), ago(1))]
    service.sleeps.pop()  # deleted in the tracker's app
    wait(minutes=11)
    work()
    assert periods(world, asleep=False) == periods(world, asleep=True) == [(ago(32), ago(24))]


def test_a_sync_with_no_new_sleep_reads_no_pulse(service, wait):
    service.calls.clear()
    wait(minutes=11)
    work()
    assert [request.route.rpartition("/")[2] for request, _reply in service.calls] == ["connections", "sleep"]


@pytest.mark.parametrize("route", ["tracker-unlink", "tracker-decline"])
def test_a_driver_can_leave_while_the_service_is_down(world, service, wait, route):
    service.faults = [(503, b"down")]
    press(world, route)
    work()
    assert not TrackerLink.objects.exists()
    assert not world.driver.tracker_periods.exists()
    assert service.consents[service.user] == ["oura"]
    wait(minutes=2)
    work()
    assert service.consents[service.user] == []


def test_a_sync_that_is_overtaken_by_unlinking_stores_nothing(world, service, ago):
    service.sleeps.append((ago(8), ago(1)))
    tracker_links.sync_soon(world.driver)

    def overtaken(link):
        tracker_links.unlink(world.driver)
        tracker_sync.sync_tracker(link)

    assert queue.trackers.run(overtaken)
    assert not world.driver.tracker_periods.exists()


def test_erasure_withdraws_the_consent_and_leaves_no_link(world, service):
    erase(world.driver, world.users["admin"])
    work()
    assert service.consents[service.user] == []
    assert not Revocation.objects.exists()
    assert not tables_holding(service.user, service.user.replace("-", ""))


def test_a_leaver_is_unlinked(world, service, wait):
    world.fleet.drivers.update(active=False)
    wait(minutes=11)
    work()
    assert service.consents[service.user] == []


def test_a_link_that_fails_keeps_the_earlier_one(world, service):
    service.faults = [(500, b"")]
    assert "not answering" in press(world, "tracker-link", provider="polar")
    assert "Choose one of the makes" in press(world, "tracker-link", provider="../users")
    service.faults = [None, (200, {"authorization_url": "javascript:void(0)"})]
    assert "javascript:" not in press(world, "tracker-link", provider="polar")
    assert TrackerLink.objects.get().provider == "oura"


def test_declining_needs_no_connection(world, ago):
    store_tracker(world.driver, Tracker(sleeps=(Span(ago(9), ago(1)),)))
    assert "You have declined" in press(world, "tracker-decline")
    assert not world.driver.tracker_periods.exists()
    assert "Decline any tracker" in press(world, "tracker-allow")
