"""A prepared query must answer as the ORM does, for every call and not only the first."""

from datetime import UTC, datetime, timedelta, timezone

from fitcheck import prepared
from fitcheck.server.apps.checks.models import Check
from fitcheck.server.apps.fleets.models import Driver

NOON = datetime(2026, 3, 2, 12, tzinfo=UTC)


@prepared.select
def named(fleet_id, name):
    return Driver.objects.select_related("depot").filter(fleet=fleet_id, name=name)


@prepared.select
def locked_until(moment):
    return Driver.objects.filter(pin_locked_until=moment).values_list("pk", flat=True)


@prepared.update
def measure(check_id, measurements):
    return Check.objects.filter(pk=check_id), {"measurements": measurements}


def test_each_call_gets_its_own_values_and_text_stays_text(world, django_assert_num_queries):
    odd = world.add_driver("008")
    Driver.objects.filter(pk=odd.pk).update(name="O'Neill %s")
    assert named(world.fleet.pk, "nobody") == []
    with django_assert_num_queries(1):
        [found] = named(world.fleet.pk, "O'Neill %s")
        assert (found, found.depot, found.created_at) == (odd, odd.depot, odd.created_at)


def test_times_compare_as_instants_and_none_as_null(world):
    Driver.objects.filter(pk=world.driver.pk).update(pin_locked_until=NOON)
    assert locked_until(NOON.astimezone(timezone(timedelta(hours=9)))) == [world.driver.pk]
    assert locked_until(NOON + timedelta(microseconds=1)) == []
    assert set(locked_until(None)) == set(
        Driver.objects.exclude(pk=world.driver.pk).values_list("pk", flat=True)
    )


def test_an_update_stores_json_and_counts_its_rows(world):
    check = world.assessed()
    for value in ({"hrv": {"rmssd_ms": 31.5, "lf_hf": None}}, {}, None):
        assert measure(check.pk, value) == 1
        assert Check.objects.get(pk=check.pk).measurements == value
    assert Check.objects.filter(pk=check.pk, measurements__isnull=True).exists()
    assert measure(world.driver.pk, {}) == 0
