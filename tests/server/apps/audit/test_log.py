"""These also run on PostgreSQL, from test_postgres.py."""

from datetime import timedelta

import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from fitcheck.server.apps.audit import expiry, triggers
from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.audit.models import Entry
from fitcheck.server.apps.privacy import retention

STATEMENTS = ["UPDATE audit_entry SET act = 'decided'", "DELETE FROM audit_entry"]
BY_VENDOR = {
    "sqlite": "REPLACE INTO audit_entry SELECT * FROM audit_entry",
    "postgresql": "TRUNCATE audit_entry",
}


def assert_guarded(fleet):
    entry = record(fleet, Act.EXPORTED)
    for statement in (*STATEMENTS, BY_VENDOR[connection.vendor]):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            connection.cursor().execute(statement)
    assert Entry.objects.get(pk=entry.pk).act == "exported"


def test_the_model_and_its_querysets_refuse_to_change_an_entry(world):
    entry = record(world.fleet, Act.EXPORTED)
    for attempt in (
        entry.save,
        entry.delete,
        Entry(pk=entry.pk, fleet_id=world.fleet.pk).save,
        Entry.objects.all().delete,
        lambda: Entry.objects.update(act="decided"),
        lambda: Entry.objects.bulk_update([entry], ["act"]),
    ):
        with pytest.raises(TypeError, match="append-only"), transaction.atomic():
            attempt()


def test_the_migrated_database_refuses_too(world):
    assert_guarded(world.fleet)


def test_migrating_puts_lost_triggers_back(transactional_db, world):
    record(world.fleet, Act.EXPORTED)
    triggers.remove("default")
    connection.cursor().execute(STATEMENTS[0])
    call_command("migrate", verbosity=0)
    assert_guarded(world.fleet)


def test_a_flush_empties_the_log_and_leaves_it_guarded(transactional_db, world):
    record(world.fleet, Act.EXPORTED)
    call_command("flush", interactive=False, inhibit_post_migrate=True)
    assert not Entry.objects.exists()
    assert_guarded(world.fleet)


@pytest.mark.parametrize("text", ["Åsa Öberg", "asa@example.com", ["slept badly"], {"Åsa": 1}, "ok\n"])
def test_free_text_is_refused(world, text):
    with pytest.raises(ValueError, match="no other text"):
        record(world.fleet, Act.ERASED, note=text)


@pytest.mark.parametrize(("days", "left"), [(0, 3), (365, 1)])
def test_entries_expire_only_by_the_setting_and_the_log_stays_guarded(world, settings, days, left):
    settings.AUDIT_DAYS = days
    for age in (364, 366, 4000):
        Entry.objects.create(fleet_id=world.fleet.pk, at=timezone.now() - timedelta(days=age))
    retention.apply_some()
    assert Entry.objects.count() == left
    expiry.delete_expired(list(Entry.objects.values_list("pk", flat=True)))
    assert Entry.objects.count() == left
    assert_guarded(world.fleet)


def test_an_expiry_that_fails_leaves_the_log_guarded(world):
    with pytest.raises(OSError, match="full"), triggers.allowing_deletion():
        raise OSError("The disk is full.")
    assert_guarded(world.fleet)
