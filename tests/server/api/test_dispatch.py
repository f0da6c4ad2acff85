"""Checks, decisions and readiness, as dispatch sees them."""

import re

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fitcheck.server.apps.audit.models import Entry
from tests.server.api.calls import call, refusal, rows


def decide(api, check, **body):
    body = {"check": str(check.pk), "action": "cleared", "decided_by": "Night manager", **body}
    return call(api, "POST", "decisions/", body)


def test_clearing_a_flag_needs_a_person_and_a_reason_and_is_audited(world):
    api, check = world.api(), world.assessed(kss=9)
    assert list(decide(api, check, reason="Yard work", decided_by=" ").json()["errors"]) == ["decided_by"]
    assert list(decide(api, check).json()["errors"]) == ["reason"]
    assert not call(api, "GET", "drivers/007/readiness/").json()["ready"]
    decision = decide(api, check, reason="Yard work").json()
    readiness = call(api, "GET", "drivers/007/readiness/").json()
    assert (readiness["ready"], readiness["verdict"], readiness["decision"]) == (True, "unfit", decision)
    assert rows(api, "decisions/", driver="007") == [decision]
    assert Entry.objects.get(act="decided").actor_id == world.fleet.keys.get().pk


def test_a_decision_that_would_not_count_is_refused(world, other_world):
    api, earlier, running = world.api(), world.assessed(), world.queued()
    assert refusal(decide(api, earlier)) == (409, "superseded")
    assert refusal(decide(api, running)) == (409, "still_assessing")
    assert refusal(decide(other_world.api(), earlier)) == (400, "invalid")


def test_checks_are_listed_last_first_and_filtered(world, other_world):
    other_world.assessed()
    fit, unfit = world.assessed(), world.assessed(world.add_driver("8"), kss=9)
    queued, api = world.queued(kind="post_shift"), world.api()
    for query, expected in [
        ({"limit": 1}, [queued, unfit, fit]),
        ({"verdict": "unfit"}, [unfit]),
        ({"status": "queued"}, [queued]),
        ({"driver": "007", "kind": "pre_shift"}, [fit]),
    ]:
        assert [check["id"] for check in rows(api, "checks/", **query)] == [str(c.pk) for c in expected]


def test_a_depots_readiness_fails_safe(world):
    world.assessed()
    world.assessed(world.add_driver("expired"), at="2026-03-02T05:40")
    world.assessed(retesting := world.add_driver("running"))
    world.queued(retesting)
    world.add_driver("unchecked")
    results = call(world.api(), "GET", f"depots/{world.depot.pk}/readiness/").json()["results"]
    assert [(row["external_id"], row["ready"], row["verdict"]) for row in results] == [
        ("007", True, "fit"),
        ("expired", False, None),
        ("running", False, None),
        ("unchecked", False, None),
    ]


@pytest.mark.parametrize("path", ["depots/{}/readiness/", "checks/", "decisions/", "drivers/"])
def test_more_drivers_take_no_more_queries(world, path):
    api, counts = world.api(), []
    for numbers in ("1", "234"):
        for number in numbers:
            decide(api, world.assessed(world.add_driver(number), None, kss=9), action="stood_down")
        with CaptureQueriesContext(connection) as queries:
            assert call(api, "GET", path.format(world.depot.pk)).json()["results"]
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_physiology_needs_the_health_scope_and_each_read_is_audited(world):
    path = f"checks/{world.assessed(recording=steady_rr()).pk}/physiology/"
    for scopes in (["read", "write"], ["health"]):
        assert refusal(call(world.api(scopes), "GET", path)) == (403, "missing_scope")
    health = world.api(["read", "health"])
    for _ in range(2):
        assert call(health, "GET", path).json()["measurements"]["hrv"]["mean_hr_bpm"] == pytest.approx(
            60, abs=1
        )
    assert Entry.objects.filter(act="viewed_physiology", driver_id=world.driver.pk).count() == 2


@pytest.mark.parametrize("irregular", [False, True])
def test_no_other_reply_holds_physiology_whatever_the_scope(world, irregular):
    check = world.assessed(recording=irregular_rr() if irregular else steady_rr())
    assert (check.measurements["reason"] == "irregular_rhythm") is irregular
    api = world.api(["read", "health"])
    for path in ("checks/", f"checks/{check.pk}/", "drivers/007/readiness/", "drivers/007/"):
        assert not re.search(r"rmssd|sdnn|hrv|bpm|\d ms|irregular|rhythm", call(api, "GET", path).text, re.I)


def steady_rr():
    """Beats 1,000 ms apart on average, swaying with the breath."""
    return rr_file(1000 + 30 * np.sin(np.arange(130) * 1.4) + np.random.default_rng(0).normal(0, 8, 130))


def irregular_rr():
    return rr_file(np.random.default_rng(0).uniform(450, 1150, 170))


def rr_file(rr_ms):
    return "\n".join(f"{interval:.0f}" for interval in rr_ms).encode()
