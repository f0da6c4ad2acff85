"""Handing a check in, the rest before a retest, and what a visit may read."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from fitcheck.server.apps.checks.decisions import decide
from fitcheck.server.apps.checks.models import Action
from fitcheck.server.apps.checks.readiness.store import readiness_for
from fitcheck.simulator import csv_file, noise_file, simulate
from tests.fleet_fixtures import good_recording, work
from tests.server.pages.tablet.conftest import Device, give_badge

FROM_THE_SIMULATED_STRAP = b"# Simulated recording\ntime_s,rr_ms\n0.900,900.391\n"


def test_a_check_sent_twice_counts_once(world, device):
    visit = device.visit()
    first, second = device.hand_in(visit), device.hand_in(visit)
    assert first.json() == second.json() == {"id": str(world.driver.checks.get().pk)}
    assert device.result(visit, first.json()["id"]).json() == {"pending": True}


def test_a_check_that_arrives_late_keeps_the_time_at_which_it_was_taken(world, device, wait):
    visit, taken = device.visit(), timezone.now() + timedelta(seconds=180)
    wait(hours=5)
    device.hand_in(visit, elapsed_s=180)
    check = world.driver.checks.get()
    assert abs(check.at - taken) < timedelta(minutes=1)
    assert check.tablet == device.tablet


def test_a_retest_waits_for_the_rest_and_both_attempts_stay_visible(device, wait):
    assert "Rest first" in device.check(kss=9)["html"]
    wait(minutes=19)
    too_soon = device.visit()
    assert "Rest first" in too_soon["html"]
    wait(minutes=3)
    assert device.hand_in(too_soon).json()["code"] == "resting", "it is the start that counts"
    assert device.check()["html"].count('<th scope="row">') == 2


def test_a_second_check_is_held_until_the_first_has_its_verdict(device):
    first, second = device.visit(), device.visit()
    device.hand_in(first, kss=9)
    assert device.hand_in(second).status_code == 409
    work()
    assert device.hand_in(second).json()["code"] == "resting"


def test_a_managers_order_to_rest_starts_the_rest_anew(world, device, wait):
    device.check(kss=9)
    wait(minutes=15)
    order = decide(world.driver.checks.get(), Action.REST_AND_RETEST, "", "The manager")
    world.driver.checks.get().decisions.filter(pk=order.pk).update(created_at=timezone.now())
    wait(minutes=15)
    assert device.hand_in(device.visit()).json()["code"] == "resting"


def test_a_check_after_the_shift_needs_no_rest_and_does_not_end_one(world, device):
    device.check(kss=9)
    assert "Rest before you drive home" in device.check(kind="post_shift", kss=9)["html"]
    device.check(kind="post_shift")
    assert device.hand_in(device.visit()).json()["code"] == "resting"
    assert not readiness_for(world.driver).ready


def test_a_failed_measurement_is_tried_again_at_once_as_a_new_attempt(world, device):
    result = device.check(recording=noise_file())
    assert result["again"] == ["recording"]
    assert device.hand_in(result).status_code == 202
    assert world.driver.checks.count() == 2


@pytest.mark.parametrize(
    "answers",
    [{"kss": 10}, {"sleeps": "{"}, {"sleeps": [1]}, {"reaction_ms": ["x"]}, {"elapsed_s": "nan"}],
)
def test_a_bad_answer_is_refused_by_name(world, device, answers):
    reply = device.hand_in(device.visit(), **answers)
    assert reply.status_code == 400
    assert reply.json()["field"].startswith(*answers)
    assert not world.driver.checks.exists()


def test_a_pass_reads_only_its_drivers_checks_on_its_own_tablet(world, device):
    give_badge(world.add_driver("8"), badge="B8")
    visit, next_visit = device.visit(), device.visit("B8")
    check_id = device.hand_in(visit).json()["id"]
    elsewhere = Device(world.depot.tablets.create(name="Yard"))
    for asker, proof in [(device, next_visit), (elsewhere, visit), (device, {"pass": visit["ticket"]})]:
        assert asker.result(proof, check_id).status_code == 404
        assert asker.comment(proof, check_id, "Not mine").status_code == 404
    assert device.hand_in({"ticket": visit["pass"]}).json()["code"] == "bad_ticket"


def test_a_comment_from_the_tablet_is_saved_once_and_reaches_the_manager(world, device):
    visit = device.visit()
    check_id = device.hand_in(visit).json()["id"]
    work()
    assert device.comment(visit, check_id, " ").json()["message"] == "Write your comment first."
    for _ in range(2):
        assert device.comment(visit, check_id, "The strap <slipped>").json()["saved"]
    assert world.browser("manager").get(f"/checks/{check_id}/").text.count("The strap &lt;slipped&gt;") == 1


def test_a_real_fleet_refuses_the_simulated_strap_by_every_route(world, device):
    def fields():
        return {"driver": "007", "recording": SimpleUploadedFile("strap.csv", FROM_THE_SIMULATED_STRAP)}

    assert "Use a simulated strap" not in device.client.get("/tablet/").text
    for reply in [
        device.hand_in(device.visit(), recording=FROM_THE_SIMULATED_STRAP),
        world.browser("driver").post("/checks/new/", fields()),
        world.api().post("/api/v1/checks/", fields()),
    ]:
        assert "Record with a real sensor" in reply.text
    assert not world.driver.checks.exists()


def test_the_demo_fleet_takes_the_simulated_strap(world, device):
    world.fleet.is_demo = True
    world.fleet.save()
    assert "Use a simulated strap" in device.client.get("/tablet/").text
    assert device.hand_in(device.visit(), recording=FROM_THE_SIMULATED_STRAP).status_code == 202


def test_a_real_fleet_takes_the_simulators_sample_files(world):
    for recording in (good_recording(), csv_file(simulate(seed=0)), noise_file()):
        assert recording.startswith(b"# Simulated")
        assert world.queued(recording=recording).upload.data == recording
