from django.urls import reverse

from fitcheck.sleepiness import Policy

SIX_HOURS = {"at": "2026-03-02T09:00", "sleeps": [{"start": "2026-03-02T00:30", "end": "2026-03-02T06:30"}]}


def save(world, **changes):
    return world.browser("admin").post(reverse("policy"), Policy().to_json() | changes)


def test_a_stricter_policy_changes_new_verdicts_in_that_fleet_only(world, other_world):
    before = world.assessed(**SIX_HOURS)
    assert save(world, caution_sleep_24h=7).status_code == 302
    assert world.assessed(**SIX_HOURS).verdict.outcome == "caution"
    assert other_world.assessed(**SIX_HOURS).verdict.outcome == before.verdict.outcome == "fit"


def test_a_policy_that_contradicts_itself_is_refused_in_the_forms_words(world):
    assert "at least “Caution from”" in save(world, caution_p=0.8, unfit_p=0.5).text
    world.fleet.refresh_from_db()
    assert world.fleet.policy == Policy()
