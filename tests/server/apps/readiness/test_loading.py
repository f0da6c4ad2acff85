import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from django.db import connection, transaction

from fitcheck.server.apps.checks.models import Check, Readiness
from fitcheck.server.apps.checks.readiness import loading, store
from tests.server.apps.readiness.dispatch import in_hours, night
from tests.servers import eventually


@pytest.mark.parametrize("seed", range(3))
def test_leaving_out_the_checks_that_have_run_out_changes_no_answer(world, rest, wait, monkeypatch, seed):
    chance, left_out, still_relevant = random.Random(seed), [], loading._still_relevant

    def counting(recent, now):
        left_out.append(len(recent) - len(kept := still_relevant(recent, now)))
        return kept

    def row_when_loading(choose):
        monkeypatch.setattr(loading, "_still_relevant", choose)
        store.refresh(world.driver.pk)
        return Readiness.objects.values().get()

    for step in range(12):
        dated_h = chance.choice([0, 0, -0.5, -13.9])
        sleeps = chance.choice([None, night(chance.choice([3, 8]), woke_h_ago=1 - dated_h)])
        kind, kss = chance.choice(["pre_shift", "pre_shift", "post_shift"]), chance.choice([2, 2, 7, 9])
        check = rest.check(kind=kind, kss=kss, sleeps=sleeps, at=in_hours(dated_h))
        if step > 8:
            rest.try_to_decide(check, chance.choice(["cleared", "rest_and_retest", "stood_down"]))
        for _ in range(2):
            assert row_when_loading(counting) == row_when_loading(lambda recent, _now: recent)
            wait(hours=chance.choice([0, 0.35, 4.1, 13.9]))
    assert Check.objects.count() == 12
    assert any(left_out)


@pytest.mark.only_on("postgresql")
@pytest.mark.django_db(transaction=True)
def test_whoever_waited_for_a_drivers_lock_sees_the_policy_saved_meanwhile(world):
    def rest_minutes():
        with closing(connection), transaction.atomic():
            return store.lock(world.driver.pk)[0].fleet.policy.retest_minutes

    with ThreadPoolExecutor(1) as pool, transaction.atomic(), connection.cursor() as cursor:
        store.lock(world.driver.pk)
        world.fleet.policy_settings = {"retest_minutes": 60}
        world.fleet.save()
        waiting = pool.submit(rest_minutes)
        eventually(lambda: cursor.execute("SELECT 1 FROM pg_locks WHERE NOT granted").fetchone())
    assert waiting.result() == 60
