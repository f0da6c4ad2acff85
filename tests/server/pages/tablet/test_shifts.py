from datetime import datetime, timedelta

from django.utils import timezone

from tests.server.apps.checks.test_shifts import plan


def test_the_planned_end_is_offered(world, device):
    shift = plan(world.driver, 0.5, length_h=5)
    assert datetime.fromisoformat(device.visit()["shift_end"]) == shift.end


def test_an_end_that_would_pass_during_the_check_is_moved_on(world, device):
    plan(world.driver, -7.99)
    assert datetime.fromisoformat(device.visit()["shift_end"]) > timezone.now() + timedelta(minutes=40)
