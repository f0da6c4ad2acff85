import json
import time
from datetime import timedelta

import pytest
from django.utils import timezone
from jsonschema import Draft4Validator

from fitcheck.server.apps.connections import services
from fitcheck.server.apps.privacy.erasure import erase
from tests.server.apps.connections import mocks
from tests.server.apps.connections.conftest import Admin, spans, work
from tests.server.apps.privacy.history import downloaded, tables_holding


@pytest.fixture
def samsara(serve, world):
    mock = serve(mocks.Samsara)
    mock.person("1", "007", world.driver.name)
    return mock


@pytest.fixture
def admin(world, samsara):
    return Admin(world, "samsara", samsara.url)


def roster(world):
    return dict(world.fleet.drivers.values_list("external_id", "active"))


def test_nothing_is_synced_before_the_preview_is_accepted(world, samsara, admin):
    north = world.fleet.depots.create(name="North", time_zone="UTC")
    samsara.person("2", "008", "Ada New", tag="north")
    samsara.person("3", "", "No Number")
    samsara.person("4", "009", "Long Gone", active=False)
    admin.sync()
    assert not samsara.calls
    assert "The connection works." in admin.post("connection-test").text
    counts = admin.post("connection-preview").context["counts"]
    assert counts == {"add": 1, "same": 1, "error": 1, "skip": 1, "change": 0}
    assert roster(world) == {"007": True}
    admin.accept()
    assert roster(world) == {"007": True, "008": True}
    assert north.drivers.get().name == "Ada New"
    assert "1 person was left out" in admin.page()


def test_a_preview_that_is_out_of_date_saves_nothing(world, samsara, admin):
    stamp = admin.post("connection-preview").context["plan"].stamp
    samsara.person("2", "008", "Ada New")
    assert "Nothing was saved" in admin.post("connection-preview", confirm=stamp).text
    assert admin.connection.awaits_approval


def test_only_a_named_leaver_is_deactivated(world, samsara, admin):
    samsara.person("2", "008", "Ada New")
    admin.accept()
    del samsara.drivers["2"]
    samsara.person("1", "renumbered", world.driver.name, active=False)
    admin.sync()
    assert roster(world) == {"007": False, "008": True}
    assert not world.fleet.users.get(role="driver").is_active


def test_a_sync_does_not_bring_back_a_driver_whom_an_admin_deactivated(world, admin):
    admin.accept()
    world.fleet.drivers.update(active=False)
    assert not admin.sync().error
    assert roster(world) == {"007": False}


def test_a_second_account_takes_over_only_under_the_same_name(world, samsara, admin):
    admin.accept()
    samsara.person("1", "007", world.driver.name, active=False)
    samsara.person("2", "007", "Somebody Else")
    assert admin.sync().left_out == 1
    assert world.driver.telematics_links.get().remote_id == "1"
    samsara.person("2", "007", world.driver.name)
    assert admin.sync().left_out == 0
    assert world.driver.telematics_links.get().remote_id == "2"
    assert roster(world) == {"007": True}


def test_logs_alone_leave_the_roster_as_it_is(world, samsara, admin, ago):
    samsara.person("1", "007", "Another Spelling", active=False)
    samsara.person("2", "008", "Ada New")
    samsara.log("1", "driving", ago(5), ago(4))
    admin.save(imports_roster=False)
    admin.accept()
    work()
    assert list(world.fleet.drivers.values_list("name", "active")) == [(world.driver.name, True)]
    assert spans(world.driver.duties) == [(ago(5), ago(4))]


def test_duties_follow_late_edited_and_deleted_logs(world, samsara, admin, ago):
    statuses = ["onDuty", "driving", "sleeperBed", "personalConveyance", "offDuty", "yardMove"]
    for hour, status in enumerate(statuses):
        samsara.log("1", status, ago(20 - hour), ago(19 - hour))
    for hour, state in enumerate(["WORK", "DRIVING", "BREAK/REST", "AVAILABILITY", "UNKNOWN"]):
        samsara.activity("1", state, ago(10 - hour), ago(9 - hour))
    admin.accept()
    work()
    assert spans(world.driver.duties) == [
        (ago(a), ago(b)) for a, b in [(20, 18), (17, 16), (15, 14), (10, 8)]
    ]
    samsara.hos.clear()
    samsara.log("1", "driving", ago(150), ago(148))
    admin.sync()
    assert spans(world.driver.duties) == [(ago(150), ago(148)), (ago(10), ago(8))]


@pytest.mark.parametrize(
    "fault",
    [(500, b"upstream error"), (200, b"<html>"), (200, {"data": 1}), (302, {}), (401, {"message": "no"})],
)
def test_a_failure_halfway_changes_nothing_and_is_shown(world, samsara, admin, ago, fault):
    samsara.log("1", "driving", ago(5), ago(4))
    admin.accept()
    good = admin.sync().synced_at
    samsara.hos.clear()
    samsara.faults = [None, None, None, fault]  # two lists of drivers and the hours of service get through
    failed = admin.sync()
    assert (failed.synced_at, failed.failures) == (good, 1)
    assert failed.error in admin.page().replace("&#x27;", "'")
    assert spans(world.driver.duties) == [(ago(5), ago(4))]
    assert roster(world) == {"007": True}
    assert not admin.sync().error


def test_a_short_retry_after_is_waited_for_and_a_long_one_frees_the_worker(samsara, admin):
    admin.accept()
    samsara.faults, began = [(429, {}, ("Retry-After", "0.25"))], time.monotonic()
    assert not admin.sync().error
    assert time.monotonic() - began >= 0.25
    samsara.faults = [(429, {}, ("Retry-After", "7200"))]
    assert admin.sync().due_at > timezone.now() + timedelta(seconds=7100)


def test_calls_are_paced(samsara, admin, monkeypatch):
    monkeypatch.setattr(services.samsara, "GAP_S", 0.1)
    began = time.monotonic()
    admin.post("connection-test")
    assert time.monotonic() - began >= 0.1 * (len(samsara.calls) - 1) > 0


def test_a_cursor_that_never_ends_is_an_error(samsara, admin):
    samsara.faults = [(200, {"data": [], "pagination": {"endCursor": "a", "hasNextPage": True}})] * 3
    assert "same page twice" in admin.post("connection-preview").text


def test_the_token_is_nowhere_to_be_read(world, samsara, admin, caplog):
    admin.accept()
    samsara.faults = [(400, {"message": mocks.SECRET})]
    admin.sync()
    files = downloaded(world.browser("driver"), world.driver)
    assert files["data/telematics-links.jsonl"]
    assert mocks.SECRET not in admin.page() + admin.save(logs="wrong").text + caplog.text + repr(files)
    assert not tables_holding(mocks.SECRET)


def test_a_stored_token_is_kept_but_does_not_follow_a_new_address(admin):
    admin.accept()
    admin.save(token="")
    assert not admin.sync().error
    assert "Enter this again" in admin.save(token="", url="https://elsewhere.invalid").text
    admin.save(url="https://elsewhere.invalid")
    assert admin.connection.awaits_approval


def test_a_new_secret_key_asks_for_the_credentials(admin, settings):
    admin.accept()
    settings.SECRET_KEY = "another" * 10
    work()
    assert "Enter the credentials again" in admin.connection.error


def test_a_host_that_is_not_allowed_is_not_called(samsara, admin, settings):
    settings.WEBHOOK_ALLOWED_HOSTS = []
    assert "Use https" in admin.save().text
    admin.save(url=samsara.url.replace("http", "https"))
    assert "Refused: not a public https host" in admin.post("connection-test").text
    assert not samsara.calls


def test_an_erased_leaver_does_not_come_back(world, samsara, admin):
    admin.accept()
    samsara.person("1", "007", world.driver.name, active=False)
    erase(world.driver, world.users["admin"])
    assert not admin.sync().driver_links.exists()
    assert roster(world) == {}


@pytest.mark.parametrize("name", ["samsara-2021-official.swagger.json", "samsara-2024-copy.openapi.json"])
def test_the_mock_and_our_requests_follow_samsaras_schema(data, name, samsara, admin, ago):
    if not (file := data / "integrations" / name).exists():
        pytest.skip("needs Samsara's schemas: set FITCHECK_DATASETS to a folder with integrations/")
    spec = json.loads(file.read_text(encoding="utf-8"))
    samsara.person("2", "008", "Long Gone", active=False)
    for status in ("driving", "onDuty", "sleeperBed", "offDuty", "yardMove", "personalConveyance"):
        samsara.log("1", status, ago(3), ago(2) if status != "offDuty" else None)
    for state in ("WORK", "DRIVING", "BREAK/REST", "AVAILABILITY", "UNKNOWN"):
        samsara.activity("1", state, ago(2), ago(1))
    admin.accept()
    work()
    assert len({request.route for request, _reply in samsara.calls}) == 3
    for request, reply in samsara.calls:
        operation = spec["paths"][request.route]["get"]
        required = {each["name"] for each in operation["parameters"] if each.get("required")}
        assert required <= set(request.query) <= {each["name"] for each in operation["parameters"]}
        answer = operation["responses"]["200"]
        schema = answer.get("content", {}).get("application/json", answer)["schema"]
        validator = Draft4Validator(spec | schema)
        validator.validate(reply)
        assert not validator.is_valid(reply | {"data": "nonsense"})
