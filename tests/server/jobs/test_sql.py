from datetime import timedelta

import pytest
from django.utils import timezone

from fitcheck.server.apps.checks.models import Check, LateConflict, Readiness, Upload, Verdict
from fitcheck.server.apps.fleets.models import Driver, Fleet
from fitcheck.server.jobs import sql

CHECKS = """FROM checks_check JOIN fleets_fleet ON fleets_fleet.id = fleet_id
    JOIN checks_verdict ON checks_verdict.duty_check_id = checks_check.id
    JOIN checks_upload ON checks_upload.duty_check_id = checks_check.id
    LEFT JOIN checks_lateconflict ON checks_lateconflict.duty_check_id = checks_check.id
    WHERE checks_check.id IN (%(ids)s)"""


def values(instance):
    found = [getattr(instance, field.attname) for field in instance._meta.concrete_fields]
    return [(type(value), value) for value in found]


def test_rows_come_as_the_orm_gives_them(world, django_assert_num_queries):
    expected = Check.objects.select_related("fleet", "verdict", "upload").get(pk=world.assessed(kss=3).pk)
    with django_assert_num_queries(1):
        [check] = sql.select((Check, Fleet, Verdict, Upload, LateConflict), CHECKS, ids=[expected.pk])
        assert not hasattr(check, "late_conflict")
        assert values(check) == values(expected)
        for relation in ("fleet", "verdict", "upload"):
            assert values(getattr(check, relation)) == values(getattr(expected, relation))
    assert sql.select((Check,), CHECKS, ids=[]) == []


@pytest.mark.parametrize("name", ["'; DROP TABLE fleets_driver; --", "100% %(name)s :name $1 ?", "Åsa 😀"])
def test_text_stays_text(world, name):
    driver = Driver(fleet=world.fleet, depot=world.depot, external_id="new", name=name)
    sql.insert([driver])
    assert values(Driver.objects.get(pk=driver.pk)) == values(driver)
    assert sql.rows("SELECT external_id FROM fleets_driver WHERE name = %(name)s", name=name) == [("new",)]


def test_a_time_is_compared_as_an_instant_whatever_its_zone(world):
    created = world.driver.created_at
    statement = "SELECT created_at FROM fleets_driver WHERE created_at >= %(since)s"
    in_tokyo = created.astimezone(timezone.get_fixed_timezone(540))
    assert sql.rows(statement, since=in_tokyo) == [(created,)]
    assert sql.rows(statement, since=in_tokyo + timedelta(microseconds=1)) == []


def test_an_insert_can_replace_a_row(world):
    row = Readiness.objects.get()
    row.flags, row.rank = [{"check": "x"}], 2.5
    sql.insert([row], replace=True)
    assert values(Readiness.objects.get()) == values(row)
