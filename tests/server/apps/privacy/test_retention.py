from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from fitcheck.server.apps.alerts.models import Alert
from fitcheck.server.apps.audit.models import Act, Entry
from fitcheck.server.apps.checks.assessment import reproduce
from fitcheck.server.apps.checks.baselines import change_baseline
from fitcheck.server.apps.checks.models import Check, Upload, Verdict
from fitcheck.server.apps.events.models import Attempt, Delivery, Event
from fitcheck.server.apps.idempotency.models import IdempotentReply
from fitcheck.server.apps.privacy import retention
from fitcheck.server.apps.privacy.models import Retention
from tests.fleet_fixtures import World, good_recording, messages, work
from tests.server.apps.privacy.history import aged, ago
from workers import tasks


def with_recordings():
    return set(Upload.objects.values_list("pk", flat=True))


def periods(world):
    kept = Retention.of(world.fleet)
    return kept.recording_days, kept.check_days


def test_by_default_recordings_go_after_30_days_and_checks_after_two_years(world):
    fresh, old, older, _ = (aged(world.assessed(), days) for days in (29.9, 30.1, 729, 731))
    retention.apply_some()
    assert with_recordings() == {fresh.pk}
    assert set(Verdict.objects.values_list("pk", flat=True)) == {fresh.pk, old.pk, older.pk}
    for route in ("check", "physiology"):
        assert world.browser("driver").get(reverse(route, args=[old.pk])).status_code == 200


def test_each_fleet_has_its_own_periods(world, other_world):
    Retention.objects.create(fleet=world.fleet, recording_days=2)
    _, theirs = aged(world.assessed(), 3), aged(other_world.assessed(), 3)
    retention.apply_some()
    assert with_recordings() == {theirs.pk}


def test_a_pending_check_keeps_its_recording_however_old(world):
    check = aged(world.queued(), 1000)
    retention.apply_some()
    work()
    assert Check.objects.get(pk=check.pk).measurements["status"] == "ok"


def test_baselines_and_verdicts_survive_the_deletion_of_recordings(world):
    keeps, loses = world.add_driver("keeps"), world.add_driver("loses")
    for day in range(6):
        case = {"at": f"2026-01-0{day + 1}T08:00", "recording": good_recording(day)}
        world.assessed(keeps, **case)
        last = aged(world.assessed(loses, **case), 40)
    retention.apply_some()
    assert not Upload.objects.filter(duty_check__driver=loses).exists()
    assert reproduce(last.verdict).to_json() == last.verdict.result
    kept, lost = (world.assessed(driver, at="2026-01-07T08:00").verdict for driver in (keeps, loses))
    assert lost.context["heart"]["count"] == 6
    assert (lost.context, lost.result) == (kept.context, kept.result)


def test_a_reset_outlasts_the_checks_it_set_aside_and_an_exemption_keeps_its_reason(world):
    reset, spent, exempt = (world.add_driver(name) for name in "abc")
    world.assessed(reset, at=ago(900).isoformat())
    for driver, action in ((reset, "reset"), (spent, "reset"), (exempt, "exempt")):
        change_baseline(driver, action, "Medication", world.users["reviewer"])
        driver.baseline_changes.update(created_at=ago(800))
    retention.apply_some()
    assert [driver.baseline_changes.count() for driver in (reset, spent, exempt)] == [1, 0, 1]


def test_working_records_go_after_their_fixed_periods(world):
    for name, off in (("kept", -0.1), ("gone", 0.1)):
        IdempotentReply.objects.create(fleet=world.fleet, key=name, created_at=ago(1 + off))
        Session.objects.create(session_key=name, expire_date=ago(off))
        world.driver.shifts.create(fleet=world.fleet, external_id=name, start=ago(91), end=ago(90 + off))
        user = world.add_user(name, "manager")
        Alert.objects.create(duty_check=world.queued(), user=user, due_at=None, created_at=ago(30 + off))
    retention.apply_some()
    left = [IdempotentReply.objects.get().key, Session.objects.get().pk]
    assert [*left, world.driver.shifts.get().external_id] == ["kept"] * 3
    assert Alert.objects.get().user.name == "The kept"


def test_events_and_webhook_logs_go_after_30_days_unless_they_are_being_replayed(world):
    endpoint = world.fleet.webhooks.create(url="https://dispatch.invalid/", types=[])
    for name, days, due_at in (("recent", 29, None), ("old", 31, None), ("replayed", 31, ago(0))):
        event = world.driver.events.create(fleet=world.fleet, type=name, data={}, created_at=ago(days))
        endpoint.deliveries.create(event=event, due_at=due_at, created_at=ago(days)).attempts.create()
    endpoint.deliveries.create(due_at=None, created_at=ago(31))  # a test message, which has no event
    retention.apply_some()
    assert {event.type for event in Event.objects.all()} == {"recent", "replayed", "readiness.changed"}
    assert (Delivery.objects.count(), Attempt.objects.count()) == (2, 2)


@pytest.mark.parametrize(("active", "days"), [(False, 30.1), (False, 400), (True, 32.1)])
def test_work_that_waits_keeps_no_event_delivery_or_alert(world, active, days):
    endpoint = world.fleet.webhooks.create(url="https://dispatch.invalid/", types=[], active=active)
    event = world.driver.events.create(fleet=world.fleet, type="old", data={}, created_at=ago(days))
    endpoint.deliveries.create(event=event)  # replayed just now
    for each in (event, None):
        endpoint.deliveries.create(event=each, created_at=ago(days)).attempts.create()
    Alert.objects.create(duty_check=world.queued(), user=world.users["manager"], created_at=ago(days))
    retention.apply_some()
    assert not Event.objects.filter(type="old").exists()
    assert (Delivery.objects.count(), Attempt.objects.count(), Alert.objects.count()) == (0, 0, 0)


def test_a_check_that_no_worker_takes_for_a_week_fails_once_its_recording_has_expired(world):
    young, expired, _ = (aged(world.queued(), days) for days in (29, 31, 731))
    Check.objects.update(lease_until=ago(8))
    retention.apply_some()
    assert dict(Check.objects.values_list("pk", "status")) == {young.pk: "queued", expired.pk: "failed"}
    assert with_recordings() == {young.pk}


def test_recordings_are_deleted_a_few_at_a_time(world):
    for _ in range(11):
        aged(world.queued(), 40)
    Check.objects.update(status="failed", lease_until=None)
    with CaptureQueriesContext(connection) as queries:
        retention.apply_some()
    assert sum(query["sql"].startswith('DELETE FROM "checks_upload"') for query in queries) == 3
    assert not with_recordings()


def test_two_workers_can_apply_retention_at_once(transactional_db, monkeypatch):
    monkeypatch.setattr(retention, "ROWS_PER_BATCH", 2)
    world = World("ours")
    kept = world.assessed()
    for _ in range(8):
        aged(world.assessed(), 800)

    def worker():
        try:
            retention.apply_some()
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        for run in [pool.submit(worker) for _ in range(2)]:
            run.result()
    assert list(Check.objects.all()) == [kept]
    assert with_recordings() == {kept.pk}


def test_shortening_says_what_it_will_delete_and_waits_for_confirmation(world, other_world):
    for days in (1, 10, 100):
        aged(world.assessed(), days)
    aged(other_world.assessed(), 100)
    admin, shorter = world.browser("admin"), {"recording_days": 7, "check_days": 90}
    page = admin.post(reverse("retention"), shorter).text
    assert "2 raw recordings past the 7-day period" in page
    assert "1 check past the 90-day period" in page
    assert periods(world) == (30, 730)
    admin.post(reverse("retention"), {**shorter, "confirmed": ""})
    assert periods(world) == (7, 90)
    entry = Entry.objects.get(act=Act.CHANGED_RETENTION)
    assert entry.details == {"before": {"recording_days": 30, "check_days": 730}, "after": shorter}
    retention.apply_some()
    assert (world.fleet.checks.count(), world.fleet.checks.filter(upload__isnull=False).count()) == (2, 1)


def test_lengthening_is_saved_at_once(world):
    world.browser("admin").post(reverse("retention"), {"recording_days": 60, "check_days": 730})
    assert periods(world) == (60, 730)


@pytest.mark.parametrize("days", [(0, 730), (30, 89), (200, 100), (30, 10**12), ("", 730), ("a\0", 1.5)])
def test_impossible_periods_are_refused(world, days):
    fields = {"recording_days": days[0], "check_days": days[1], "confirmed": ""}
    assert "errorlist" in world.browser("admin").post(reverse("retention"), fields).text
    assert periods(world) == (30, 730)


def test_a_task_deletes_for_one_turn_and_enqueues_the_rest(
    world, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(retention, "TURN_S", -1)
    monkeypatch.setattr(retention, "ROWS_PER_BATCH", 1)
    monkeypatch.setattr(
        retention.secure_delete, "flush", lambda: None
    )  # it cannot run inside the test's transaction
    for _ in range(2):
        world.assessed(recording=None, kss=3)
    Check.objects.update(received_at=timezone.now() - timedelta(days=4000))
    messages("jobs")
    for left in (1, 0):
        with django_capture_on_commit_callbacks(execute=True):
            tasks.apply_retention.run()
        assert (Check.objects.count(), messages("jobs")) == (left, left)
