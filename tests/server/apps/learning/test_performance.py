from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from fitcheck.server.apps.checks.models import Check, Verdict
from fitcheck.server.apps.checks.rates import Rate
from fitcheck.server.apps.learning import performance as module
from fitcheck.server.apps.learning.performance import performance
from fitcheck.sleepiness import shipped_model
from tests.server.pages.trends.history import add_check

VERSION = shipped_model().version


def judged(driver, kss, estimate, p_sleepy=0.01, outcome="fit", days_ago=1, version=VERSION):
    at = timezone.now() - timedelta(days=days_ago)
    check = add_check(driver, at.isoformat(), outcome, inputs={"kss": kss} if kss else {})
    result = {"kss_estimate": estimate, "kss_low": estimate - 1, "kss_high": estimate + 1}
    Verdict.objects.filter(pk=check.pk).update(result=result | {"p_sleepy": p_sleepy}, model_version=version)


@pytest.fixture
def crew(world):
    """Five women of 45. Each rates 3, 3, 7 and 7, and is estimated at 3, 3, 7 and 5."""
    born = timezone.now().year - 45
    drivers = [world.add_driver(str(number), sex="female", birth_year=born) for number in range(5)]
    for driver in drivers:
        for kss, estimate, outcome in ((3, 3, "fit"), (3, 3, "fit"), (7, 7, "caution"), (7, 5, "fit")):
            judged(driver, kss, estimate, 0.3, outcome)
    return drivers


def test_error_and_calibration_follow_from_arithmetic(world, crew):
    accuracy = performance(world.fleet, VERSION).accuracy
    assert (accuracy.rmse, accuracy.mean_rmse, accuracy.bias) == pytest.approx((1, 2, -0.5))
    assert (accuracy.gain_low, accuracy.gain_high) == pytest.approx((1, 1))
    assert accuracy.covered == Rate(15, 20)
    [band] = accuracy.calibration
    assert (band.name, band.rate, band.predicted_percent) == ("20 to 40 %", Rate(10, 20), pytest.approx(30))
    assert "is better than guessing" in world.browser("admin").get(reverse("models")).text


def test_a_group_of_few_drivers_is_withheld_however_many_its_checks(world, crew):
    man = world.add_driver("m", sex="male", birth_year=timezone.now().year - 60)
    for _ in range(25):
        judged(man, None, 8, outcome="unfit")
    judged(world.driver, None, 3)
    found = performance(world.fleet, VERSION)
    assert [(group.name, group.rate) for group in found.by_sex] == [("Female", Rate(5, 20)), ("Male", None)]
    assert [(g.name, g.rate) for g in found.by_age] == [("40 to 49", Rate(5, 20)), ("60 or over", None)]
    assert [group.rate for group in found.by_depot] == [Rate(30, 46)]


def test_only_this_fleets_recent_verdicts_by_this_model_count(world, other_world, crew):
    judged(crew[0], 9, 1, days_ago=91)
    judged(crew[0], 9, 1, version="another")
    judged(other_world.driver, 9, 1)
    assert performance(world.fleet, VERSION).checks == 20


def test_the_work_is_one_query_of_bounded_size(world, crew, monkeypatch, django_assert_num_queries):
    monkeypatch.setattr(module, "MOST_CHECKS", 7)
    with django_assert_num_queries(1):
        found = performance(world.fleet, VERSION)
    assert (Check.objects.count(), found.checks, found.accuracy) == (20, 7, None)


def test_an_admin_enters_what_the_groups_need(world):
    given = {"birth_year": 1980, "sex": "male", "height_cm": 181, "weight_kg": 82.5}
    known = {"name": "A", "external_id": "007", "depot": world.depot.pk, "active": "on"}
    world.browser("admin").post(reverse("driver-edit", args=[world.driver.pk]), known | given)
    assert world.fleet.drivers.values(*given).get() == given
