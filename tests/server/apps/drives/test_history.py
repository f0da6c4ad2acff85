"""What a drive takes from the driver's checks and earlier drives, and gives to the fleet's training."""

from datetime import timedelta

import pytest
from django.utils import timezone

from fitcheck.monitoring import Profile, load_detector
from fitcheck.monitoring.autoencoder.weights import shipped_weights
from fitcheck.server.apps.checks.baselines import change_baseline
from fitcheck.server.apps.drives import weights
from tests.fleet_fixtures import good_recording
from tests.server.apps.drives.streams import AWAKE, driven, heartbeats

SHORT = ((0, 78), (1, 78))


def ago(hours):
    return timezone.now() - timedelta(hours=hours)


def profile(drive):
    return Profile.from_json(drive.profile["electrical"])


def test_a_drive_starts_from_the_baseline_of_the_checks(world):
    for day in range(6):
        check = world.assessed(recording=good_recording(day), at=ago(24 * (5 - day) + 1).isoformat())
    drive = driven(world, SHORT)
    assert drive.duty_check == check
    assert profile(drive).checks.to_json() == check.verdict.context["heart"]
    assert load_detector("heart_rate").known(profile(drive))
    assert drive.profile["optical"]["checks"] is None


def test_baseline_and_threshold_carry_to_the_same_drivers_next_drive_until_a_reset(world):
    first = driven(world, AWAKE, started_at=ago(24))
    second = driven(world, SHORT, started_at=ago(1))
    assert load_detector().known(profile(first)) is None
    assert load_detector().known(profile(second)).to_json() == first.learned["electrical"][first.detector]
    assert not profile(driven(world, SHORT, driver=world.add_driver("8"))).baselines
    change_baseline(world.driver, "reset", "New medicine", world.users["reviewer"])
    assert not profile(driven(world, SHORT)).baselines


@pytest.mark.parametrize("doubt", ["early episode", "sleepy check"])
def test_a_drive_that_may_have_begun_drowsy_teaches_nothing(world, doubt):
    if doubt == "sleepy check":
        world.assessed(kss=9, at=ago(25).isoformat())
    first = driven(world, AWAKE, started_at=ago(24))
    if doubt == "early episode":
        first.episodes.create(detector="any", start_s=700, end_s=710)
    assert first.learned
    assert not profile(driven(world, SHORT)).baselines


def test_only_quiet_drives_after_a_fit_check_count_as_awake(world, other_world):
    driven(world, AWAKE, driver=world.add_driver("unchecked"))
    assert world.assessed().verdict.outcome == "fit"
    driven(world)
    driven(world, AWAKE)
    [(driver, [stream])] = weights.awake_streams(world.fleet).items()
    assert (driver, tuple(stream.rr_ms)) == (str(world.driver.pk), heartbeats(AWAKE))
    assert weights.awake_streams(other_world.fleet) == {}


def test_adopted_weights_judge_the_fleets_later_drives(world, other_world):
    weights.adopt_weights(world.fleet, shipped_weights())
    ours, theirs = driven(world, SHORT), driven(other_world, SHORT)
    assert (ours.status, ours.detector, bool(ours.weights)) == ("done", "autoencoder", True)
    assert theirs.weights is None
