from pathlib import Path

import pytest
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.db import connection
from django.test import Client
from django.urls import reverse

from fitcheck.server.apps.audit.models import Act, Entry
from fitcheck.server.apps.checks import assessment, queue
from fitcheck.server.apps.checks.models import Check, Verdict
from fitcheck.server.apps.idempotency.models import IdempotentReply
from fitcheck.server.apps.privacy import secure_delete
from fitcheck.server.apps.privacy.erasure import erase
from tests.fleet_fixtures import World, good_recording
from tests.server.apps.privacy.history import (
    IDENTIFIERS,
    STAFF_NUMBER,
    USERNAME,
    tables_holding,
    upload,
    well_known_driver,
)
from workers import tasks


def confirm(browser, driver, typed=None):
    fields = {"staff_number": driver.external_id if typed is None else typed}
    return browser.post(reverse("driver-erase", args=[driver.pk]), fields, follow=True)


def test_nothing_of_an_erased_driver_is_left_but_ids_in_the_audit_log(world):
    driver = well_known_driver(world)
    ids = [form for row in (driver, driver.user, driver.checks.get()) for form in (row.pk.hex, str(row.pk))]
    own = world.browser(driver.user)
    Client().post(reverse("login"), {"username": USERNAME.upper(), "password": "forgotten"})
    session = own.session.session_key
    assert AccessAttempt.objects.exists()
    assert all(tables_holding(text) for text in IDENTIFIERS)
    assert "The driver is erased." in confirm(world.browser("admin"), driver).text
    assert tables_holding(*IDENTIFIERS) == set()
    assert not AccessAttempt.objects.exists()
    assert tables_holding(*ids) == {"audit_entry"}
    assert not Session.objects.filter(pk=session).exists()
    assert own.get("/").url.startswith(reverse("login"))
    entry = Entry.objects.get(act=Act.ERASED)
    assert (entry.actor_id, entry.driver_id) == (world.users["admin"].pk, driver.pk)


def test_colleagues_lose_nothing(world):
    check = upload(world.api(), world.driver, good_recording())
    colleague = world.browser("driver")
    erase(well_known_driver(world), world.users["admin"])
    assert colleague.get(reverse("check", args=[check.pk])).status_code == 200
    assert IdempotentReply.objects.get().body["id"] == str(check.pk)


def test_it_takes_the_fleet_s_admin_and_the_right_staff_number(world, other_world):
    assert "Nothing was erased" in confirm(world.browser("admin"), world.driver, "7").text
    for role in ("manager", "reviewer", "driver"):
        assert confirm(world.browser(role), world.driver).status_code == 403
    assert confirm(other_world.browser("admin"), world.driver).status_code == 404
    assert world.fleet.drivers.contains(world.driver)


def test_erasing_twice_counts_once(world):
    for _ in range(2):
        erase(world.driver, world.users["admin"])
    assert Entry.objects.filter(act=Act.ERASED).count() == 1


def test_checks_in_flight_end_quietly(transactional_db, monkeypatch):
    world = World("ours")
    running, waiting = world.queued(), world.queued()
    assess = assessment.assess

    def erase_meanwhile(*arguments):
        erase(world.driver, world.users["admin"])
        return assess(*arguments)

    monkeypatch.setattr(assessment, "assess", erase_meanwhile)
    for check in (running, waiting):
        tasks.assess_check.run(str(check.pk))
    queue.small.sweep()
    assert (Check.objects.count(), Verdict.objects.count()) == (0, 0)


@pytest.mark.parametrize("largest_bytes", [secure_delete.LARGEST_REWRITE_BYTES, 0], ids=["small", "large"])
@pytest.mark.only_on("sqlite")
def test_no_deleted_bytes_linger_in_sqlite_s_files(transactional_db, monkeypatch, largest_bytes):
    monkeypatch.setattr(secure_delete, "LARGEST_REWRITE_BYTES", largest_bytes)
    world = World("ours")
    driver = well_known_driver(world)
    traces = [*(text.encode() for text in IDENTIFIERS), bytes(driver.checks.get().upload.deflated)[60:90]]
    database = Path(connection.settings_dict["NAME"])

    def on_disk():
        content = b"".join(path.read_bytes() for path in database.parent.glob(f"{database.name}*"))
        return [trace for trace in traces if trace in content]

    assert on_disk() == traces
    confirm(world.browser("admin"), driver, STAFF_NUMBER)
    assert on_disk() == []
