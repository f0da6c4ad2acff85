from datetime import timedelta

import pytest
from django.utils import timezone

from tests.server.apps.connections import mocks
from tests.server.apps.connections.conftest import Admin, spans, work
from tests.server.apps.privacy.history import tables_holding


@pytest.fixture
def geotab(serve):
    mock = serve(mocks.Geotab)
    mock.person("b1", "007")
    return mock


@pytest.fixture
def admin(world, geotab):
    admin = Admin(world, "geotab", geotab.url)
    admin.accept()
    return admin


def test_the_roster_is_read_past_short_pages_with_its_leavers(world, geotab, admin):
    leaver = world.add_driver("010")
    geotab.person("b2", "008")
    geotab.person("b3", "009")
    geotab.person("b4", leaver.external_id, until="2020-01-01T00:00:00.000Z")
    work()
    found = dict(world.fleet.drivers.values_list("external_id", "active"))
    assert found == {"007": True, "008": True, "009": True, "010": False}


def test_a_status_lasts_until_the_next_and_follows_edits(world, geotab, admin, ago):
    geotab.log({"id": "b1"}, "D", ago(20))
    geotab.log({"id": "b1"}, "Certify", ago(19))
    geotab.log({"id": "b1"}, "OFF", ago(18.5), isIgnored=True)
    berth = geotab.log("b1", "SB", ago(18))
    geotab.log("b1", "PC", ago(10))
    geotab.log("b1", "OFF", ago(9))
    geotab.log("UnknownDriverId", "D", ago(8))
    work()
    assert spans(world.driver.duties) == [(ago(20), ago(18)), (ago(10), ago(9))]
    berth["state"] = "Inactive"
    geotab.log("b1", "SB", ago(17))
    admin.sync()
    assert spans(world.driver.duties) == [(ago(20), ago(17)), (ago(10), ago(9))]


def test_a_session_is_kept_encrypted_until_it_expires(geotab, admin):
    admin.sync()
    assert geotab.sign_ins == 1
    assert not tables_holding(geotab.session, mocks.SECRET, "service@example.invalid")
    geotab.session = None
    assert not admin.sync().error
    assert geotab.sign_ins == 2


def test_a_wrong_password_is_tried_once_an_hour(geotab, admin):
    admin.save(password="wrong")
    work()
    assert geotab.sign_ins == 2
    assert "credentials were refused" in admin.connection.error
    assert admin.connection.due_at > timezone.now() + timedelta(minutes=59)


def test_errors_inside_a_200_are_errors(geotab, admin):
    geotab.faults = [mocks.geotab_error("OverLimitException", ("Retry-After", "0"))]
    assert not admin.sync().error
    geotab.faults = [mocks.geotab_error("ArgumentException")]
    assert "Geotab refused" in admin.sync().error
    assert not tables_holding(mocks.SECRET)


def test_the_host_that_geotab_names_is_used_if_it_passes_the_guard(geotab, admin, serve, network):
    other = serve(mocks.Geotab)
    geotab.path, other.session = f"127.0.0.1:{other.server_port}", "simulated-session-2"
    admin.save()
    assert "The connection works." in admin.post("connection-test").text
    other.calls.clear()
    network.names["private.test"] = ["127.0.0.1"]
    geotab.path = f"private.test:{other.server_port}"
    admin.save()
    assert "Refused: not a public https host" in admin.post("connection-test").text
    assert not other.calls
