"""A watched drive is a duty."""

import pytest

from tests.server.apps.drives.streams import AWAKE, driven


def test_a_finished_drive_is_logged_as_a_duty(world, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        drive = driven(world, AWAKE)
    [duty] = world.driver.duties.all()
    assert (duty.source, duty.start) == ("drive", drive.started_at)
    assert (duty.end - duty.start).total_seconds() == pytest.approx(12 * 60, abs=5)
