"""A driver with something in every table, and ways to look at what is left."""

import io
import zipfile
from datetime import timedelta
from uuid import uuid4

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.urls import reverse
from django.utils import timezone

from fitcheck.server.apps.alerts.models import Alert
from fitcheck.server.apps.checks.baselines import change_baseline
from fitcheck.server.apps.checks.duties import record_duty
from fitcheck.server.apps.checks.models import Check
from fitcheck.server.apps.events import feed
from fitcheck.server.apps.events.models import Delivery
from tests.fleet_fixtures import good_recording, work

NAME, STAFF_NUMBER, BADGE, USERNAME = "Quillon Varnhagen", "ZX-448811", "BADGE-990177", "qvarnhagen"
COMMENT, REASON, MEDICINE = "Neighbours drilled all night", "Yawned at the gate", "Started bisoprolol"
IDENTIFIERS = (*NAME.split(), STAFF_NUMBER, BADGE, USERNAME, COMMENT, REASON, MEDICINE)


def ago(days):
    return timezone.now() - timedelta(days=days)


def aged(check, days):
    Check.objects.filter(pk=check.pk).update(received_at=ago(days))
    return check


def upload(api, driver, data, name="rr.txt", **fields):
    fields |= {"driver": str(driver.pk), "recording": SimpleUploadedFile(name, data)}
    reply = api.post("/api/v1/checks/", fields, headers={"Idempotency-Key": str(Check.objects.count())})
    assert reply.status_code == 202, reply.text
    work()
    return Check.objects.get(pk=reply.json()["id"])


def well_known_driver(world):
    api = world.api()
    world.fleet.webhooks.create(url="https://dispatch.invalid/", types=["check.completed"])
    person = {"external_id": STAFF_NUMBER, "name": NAME}
    api.post("/api/v1/drivers/", person, "application/json", headers={"Idempotency-Key": STAFF_NUMBER})
    driver = world.fleet.drivers.get(external_id=STAFF_NUMBER)
    driver.user = world.fleet.users.create(username=USERNAME, name=NAME, role="driver", password="hash-1")
    driver.badge, driver.pin_hash = BADGE, "hash-2"
    driver.save()
    check = upload(api, driver, good_recording(), kss=9)
    world.browser(driver.user).post(reverse("comment", args=[check.pk]), {"text": COMMENT})
    decision = {"action": "stood_down", "reason": REASON}
    world.browser("manager").post(reverse("decide", args=[check.pk]), decision)
    assert check.decisions.exists()
    Alert.objects.get_or_create(duty_check=check, user=world.users["manager"])
    change_baseline(driver, "reset", MEDICINE, world.users["reviewer"])
    driver.shifts.create(fleet=world.fleet, start=ago(1), end=ago(0.7))
    drive = driver.drives.create(fleet=world.fleet, depot=driver.depot, started_at=ago(1))
    drive.chunks.create(number=0, rr_ms=[800, 810])
    drive.episodes.create(detector="any", start_s=900, end_s=960)
    service = world.fleet.connections.create(service="open-wearables", url="https://service.invalid")
    service.tracker_links.create(driver=driver, remote_id=uuid4(), provider="oura")
    service.driver_links.create(driver=driver, remote_id="1", active=True)
    feed.number_some()
    Delivery.objects.get(event__driver=driver).attempts.create(http_status=204)
    record_duty(driver, ago(0.7), ago(0.01))  # too late for the verdict
    driver.tracker_periods.create(asleep=False, start=ago(1), end=ago(0.5))
    return driver


def downloaded(browser, driver):
    reply = browser.get(reverse("driver-download", args=[driver.pk]))
    with zipfile.ZipFile(io.BytesIO(reply.getvalue())) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def tables_holding(*texts):
    """The names of the tables in which any of `texts` stands, in any column."""
    found = set()
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f'SELECT * FROM "{table}"')
            dump = repr(cursor.fetchall())
            found |= {table for text in texts if text in dump}
    return found
