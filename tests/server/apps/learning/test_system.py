"""A real server and a real training run, driven from a browser."""

import re
from datetime import UTC, datetime, timedelta
from random import Random

import pytest
from playwright.sync_api import expect

from fitcheck.sleepiness import shipped_model
from tests.browser.fixtures import assert_accessible
from tests.servers import PATIENCE_S, Installation

pytestmark = pytest.mark.slow

DRIVERS, DAYS = 12, 10


def hand_in(dispatch, driver, days_ago, slept_h, **fields):
    at = datetime.now(UTC).replace(hour=10, minute=0) - timedelta(days=days_ago)
    woke = at - timedelta(hours=3)
    sleeps = [{"start": (woke - timedelta(hours=slept_h)).isoformat(), "end": woke.isoformat()}]
    reply = dispatch.post(
        "checks/", json={"driver": driver, "at": at.isoformat(), "sleeps": sleeps, **fields}
    )
    assert reply.status_code == 202, reply.text
    return reply.json()["id"]


def fill_history(dispatch):
    """Drivers who feel a short night far more than the shipped model expects."""
    chance = Random(0)
    for number in range(DRIVERS):
        driver = dispatch.add_driver(str(number))
        for days_ago in range(DAYS + 1, 1, -1):
            slept_h, kss = chance.choice([(5.5, 7), (7, 4), (8.5, 1)])
            last = hand_in(dispatch, driver, days_ago, slept_h, kss=kss + chance.randint(0, 1))
    return dispatch.result(last)


def test_an_admin_trains_promotes_and_rolls_back(tmp_path, chromium, migrated):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    # At the lowest priority, tests that run alongside would starve the run. test_runs.py shows the priority.
    (scratch / "sitecustomize.py").write_text("import os\nos.nice = int\n")
    with Installation(tmp_path, TMPDIR=str(scratch), PYTHONPATH=str(scratch)) as site:
        made = site.start_from(migrated).run("setup", "--fleet", "acme", "--time-zone", "UTC")
        site.serve()
        dispatch = site.dispatch("acme")
        old = fill_history(dispatch)

        def newcomer(name):
            return dispatch.result(hand_in(dispatch, dispatch.add_driver(name), 1, 5.5))

        page = chromium.new_context(base_url=site.url, viewport={"width": 390, "height": 800}).new_page()
        page.goto("/login/?next=/fleet/")
        page.get_by_label("User name").fill("acme-admin")
        page.get_by_label("Password").fill(re.search(r"Password: +(\S+)", made.stdout)[1])
        page.get_by_role("button", name="Sign in").click()
        page.get_by_role("link", name="Models").click()
        page.get_by_role("button", name="Train on").click()
        expect(page.get_by_text("A run is under way")).to_be_visible()
        during = newcomer("during")

        expect(page.get_by_text("A run is under way")).to_be_hidden(timeout=3000 * PATIENCE_S)
        assert page.get_by_text("Past verdicts it would change").count(), site.web.log.read_text()
        assert not list(scratch.glob("fitcheck-training-*"))
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert_accessible(page)
        report = page.request.get(page.get_by_role("link", name="full report").get_attribute("href")).text()
        assert "On drivers left out" in report
        assert not re.search("driver-[0-9a-f]{16}", report)

        page.get_by_role("button", name="Promote").first.click()
        expect(page.get_by_text("The model is promoted")).to_be_visible()
        promoted = newcomer("promoted")
        page.get_by_role("button", name="Roll back").click()
        expect(page.get_by_text("The earlier model is back")).to_be_visible()
        after = newcomer("after")

        assert during["model_version"] == after["model_version"] == shipped_model().version
        assert promoted["model_version"] != after["model_version"]
        assert promoted["kss_estimate"] > after["kss_estimate"]
        assert dispatch.result(old["id"]) == old
        assert len(site.run("export", "--fleet", "acme").stdout.splitlines()) == DRIVERS * DAYS + 3
