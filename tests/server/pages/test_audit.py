import csv
import io
from datetime import datetime

import pytest
from django.urls import reverse

from fitcheck.server.apps.audit.log import Act, record, record_view
from fitcheck.server.apps.audit.models import Entry
from tests.server.pages.office.pages import get


def acts(world, **query):
    return [line.entry.act for line in get(world, "audit", **query).context["lines"]]


def exported(world, **query):
    content = b"".join(get(world, "audit", format="csv", **query).streaming_content)
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def test_each_filter_narrows_the_log_and_no_other_fleet_shows(world, other_world):
    record(world.users["manager"], Act.DECIDED, driver=world.driver)
    record(world.users["driver"], Act.DOWNLOADED_DRIVER, driver=world.driver)
    record(world.fleet, Act.ISSUED_KEY)
    record(other_world.users["admin"], Act.ERASED, driver=other_world.driver)
    assert acts(world) == ["issued_key", "downloaded_driver", "decided"]
    assert acts(world, act="decided") == acts(world, actor=world.users["manager"].pk) == ["decided"]
    assert acts(world, actor="system") == ["issued_key"]
    assert acts(world, actor="driver") == ["downloaded_driver"]
    assert acts(world, driver="007") == ["downloaded_driver", "decided"]
    assert acts(world, driver=other_world.driver.pk) == []


def test_days_are_those_of_the_depot(world):
    at = datetime.fromisoformat("2026-03-01T23:30Z")  # half past midnight in Stockholm
    Entry.objects.create(fleet_id=world.fleet.pk, at=at, act="erased", actor_kind="system")
    assert acts(world, start="2026-03-02", end="2026-03-02") == ["erased"]
    assert acts(world, end="2026-03-01") == []


@pytest.mark.parametrize(
    "query",
    [
        {"driver": "nobody"},
        {"driver": "\0"},
        {"actor": "x"},
        {"start": "0001-01-01"},
        {"start": "2026-03-02", "end": "2026-03-01"},
    ],
)
def test_a_bad_filter_is_explained_and_exports_nothing(world, query):
    page = get(world, "audit", format="csv", **query)
    assert (page.status_code, "errorlist" in page.text) == (400, True)
    assert not Entry.objects.exists()


def test_the_page_is_paged_and_the_export_is_whole_and_logged(world):
    for _ in range(60):
        record(world.users["manager"], Act.DECIDED)
    assert (len(acts(world)), len(acts(world, page=2))) == (50, 10)
    assert len(exported(world, act="decided", page=2)) == 60
    assert Entry.objects.first().details == {"what": "audit_log"}


def test_the_export_keeps_names_as_text_and_spells_out_a_change(world):
    key = world.fleet.keys.create(name="=1+1")
    record(key, Act.CHANGED_LOGIN, before={"depots": None}, after={"depots": [world.depot.pk]})
    (row,) = exported(world, act="changed_login")
    assert (row["actor"], row["details"]) == ("'=1+1", "depots: none → Depot ours")


def test_after_an_erasure_the_log_is_whole_and_names_nobody_erased(world):
    login, driver_id = world.users["driver"], world.driver.pk
    record_view(login, world.driver)
    record(world.users["admin"], Act.CHANGED_LOGIN, driver=world.driver, subject=login)
    world.driver.delete()
    login.delete()
    page, rows = get(world, "audit", driver=driver_id), exported(world, driver=driver_id)
    assert [(row["actor"], row["driver"], row["staff_number"]) for row in rows] == [
        ("The admin", "Erased driver", ""),
        ("Erased log-in", "Erased driver", ""),
    ]
    for name in (world.driver.name, login.name, login.username):
        assert name not in page.text + str(rows)


def test_a_driver_alone_is_told_who_has_seen_their_physiology(world):
    reviewer, address = world.users["reviewer"], reverse("driver", args=[world.driver.pk])
    record_view(reviewer, world.driver)
    record(reviewer, Act.DOWNLOADED_DRIVER, driver=world.driver)
    record_view(world.fleet.keys.create(name="Clinic"), world.driver)
    record_view(world.add_user("stranger", "reviewer"), world.add_driver("008"))
    record(world.users["manager"], Act.DECIDED, driver=world.driver)
    page = world.browser("driver").get(address)
    assert [(viewer.name, viewer.role, viewer.times) for viewer in page.context["viewers"]] == [
        ("Clinic", "API key", 1),
        ("The reviewer", "Health reviewer", 2),
    ]
    assert "Clinic" in page.text
    assert "Clinic" not in world.browser("manager").get(address).text
