import pytest
from django.urls import reverse

from fitcheck.server.apps.audit.models import Entry
from fitcheck.server.apps.checks import intake
from fitcheck.server.apps.checks.assessment import reproduce
from fitcheck.server.apps.checks.current_model import current_model
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.pages.tablet.reaction_need import weigh
from fitcheck.sleepiness import shipped_model
from tests.fleet_fixtures import good_recording
from tests.server.apps.learning.runs import finished_run

SHIPPED = shipped_model().version


@pytest.fixture
def admin(world):
    return world.browser("admin")


def promote(admin, run, candidate="better"):
    return admin.post(reverse("models-promote", args=[run.pk]), {"candidate": candidate}, follow=True).text


def roll_back(admin, promotion):
    return admin.post(reverse("models-roll-back", args=[promotion.pk]), follow=True).text


def version(world):
    world.fleet.refresh_from_db()
    return current_model(world.fleet).version


def test_each_verdict_keeps_the_model_of_its_time(world, other_world, admin):
    before = world.assessed().verdict
    promote(admin, finished_run(world.fleet))
    during, elsewhere = world.assessed().verdict, other_world.assessed().verdict
    roll_back(admin, world.fleet.promotions.get())
    after = world.assessed().verdict

    verdicts = [before, during, elsewhere, after]
    assert [verdict.model_version for verdict in verdicts] == [SHIPPED, "test-9", SHIPPED, SHIPPED]
    assert during.result["p_sleepy"] > 0.9 > after.result["p_sleepy"]
    assert [reproduce(verdict).to_json() for verdict in verdicts] == [v.result for v in verdicts]
    entries = Entry.objects.filter(act__endswith="_model", actor_id=world.users["admin"].pk).order_by("id")
    assert [(entry.act, entry.details["before"], entry.details["after"]) for entry in entries] == [
        ("promoted_model", {"model": SHIPPED}, {"model": "test-9"}),
        ("rolled_back_model", {"model": "test-9"}, {"model": SHIPPED}),
    ]


def test_the_tablets_provisional_result_uses_the_fleets_model(world, admin):
    def borderline():
        submission = intake.Submission({"at": "2025-06-02T10:00", "kss": 3}, good_recording())
        return weigh(Driver.objects.get(pk=world.driver.pk), submission).take_test

    assert not borderline()
    promote(admin, finished_run(world.fleet, steps=3))
    assert borderline()


def test_a_model_is_read_once(world, admin, django_assert_num_queries):
    promote(admin, finished_run(world.fleet))
    version(world)
    with django_assert_num_queries(0):
        assert current_model(world.fleet) is current_model(world.fleet)


@pytest.mark.parametrize("name", ["worse", "unknown", "", "\x00"])
def test_only_an_offered_candidate_can_be_promoted(world, admin, name):
    assert "not on offer" in promote(admin, finished_run(world.fleet), name)
    assert version(world) == SHIPPED


def test_a_run_that_was_compared_with_another_model_is_refused(world, admin):
    first, second = finished_run(world.fleet, 1), finished_run(world.fleet, 2)
    promote(admin, first)
    assert "has changed since this run" in promote(admin, second)
    assert version(world) == "test-1"


def test_rolling_back_goes_one_step_however_often_it_is_clicked(world, admin):
    for steps in (1, 2):
        promote(admin, finished_run(world.fleet, steps))
    second, first = world.fleet.promotions.all()
    roll_back(admin, second)
    assert "nothing was rolled back" in roll_back(admin, second)
    assert version(world) == "test-1"
    roll_back(admin, first)
    assert version(world) == SHIPPED


def test_the_page_compares_the_candidates_and_offers_only_the_better(world, admin):
    run = finished_run(world.fleet)
    page = admin.get(reverse("models")).text
    assert "7 of 100" in page
    assert "It is no better than chance." in page
    assert "It needs a pulse wave." in page
    assert 'value="better"' in page
    assert 'value="worse"' not in page
    report = admin.get(reverse("models-report", args=[run.pk]))
    assert (report.text, report["Content-Security-Policy"][:8]) == ("<h1>Report</h1>", "sandbox;")
