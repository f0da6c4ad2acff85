import pytest
from django.utils import timezone

from tests.server.pages.trends.history import add_check, driver_in

AT, MARCH = "2026-03-02T05:00Z", {"start": "2026-03-01", "end": "2026-03-31"}
BOTH = pytest.mark.parametrize("address", ["/trends/", "/trends/checks.csv"])


@pytest.mark.parametrize(("role", "checks"), [("manager", 1), ("admin", 2), ("reviewer", 2)])
def test_a_manager_counts_only_their_own_depots(world, other_world, role, checks):
    for driver in (world.driver, driver_in(world, "Asia/Tokyo"), other_world.driver):
        add_check(driver, timezone.now().isoformat())
    page = world.browser(role).get("/trends/")
    assert page.context["total"].checks == checks
    assert ("Asia/Tokyo" in page.text) is (role != "manager")


def test_the_depot_filter_narrows_the_counts(world):
    tokyo = driver_in(world, "Asia/Tokyo")
    add_check(tokyo, AT, "unfit")
    add_check(world.driver, AT)
    page = world.browser("admin").get("/trends/", {**MARCH, "depot": tokyo.depot_id})
    assert [(row.name, row.rate.count, row.rate.of) for row in page.context["depots"]] == [
        ("Asia/Tokyo", 1, 1)
    ]


@BOTH
def test_drivers_and_other_depots_are_out_of_reach(world, other_world, address):
    assert world.browser("driver").get(address).status_code == 403
    for depot in (driver_in(world, "UTC").depot_id, other_world.depot.pk, "\0"):
        assert world.browser("manager").get(address, {"depot": depot}).status_code == 404


@BOTH
@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"start": "soon"}, "Enter a valid date"),
        ({"start": "2026-03-02", "end": "2026-03-01"}, "ends before it starts"),
        ({"start": "0001-01-01"}, "Check the year"),
        ({"end": "9999-12-31"}, "Check the year"),
    ],
)
def test_a_bad_period_is_explained(world, address, query, message):
    page = world.browser("manager").get(address, query)
    assert page.status_code == 400
    assert message in page.text


def test_one_failure_in_one_check_gets_no_rate_and_does_not_head_the_list(world):
    for name, good, bad in (("New", 0, 1), ("Sound", 20, 0), ("<b>Worn", 15, 5)):
        tablet = world.depot.tablets.create(name=name)
        for outcome in ["fit"] * good + ["inconclusive"] * bad:
            add_check(world.driver, AT, outcome, tablet=tablet)
    page = world.browser("manager").get("/trends/", MARCH)
    assert [row.name for row in page.context["tablets"]] == ["<b>Worn", "Sound", "New"]
    assert all(text in page.text for text in ("25.0 %", "5 of 20", "1 of 1"))
    assert "100.0 %" not in page.text
    assert "<b>" not in page.text


def test_empty_pages_say_why(world):
    assert "No checks in this period" in world.browser("manager").get("/trends/").text
    add_check(world.driver, timezone.now().isoformat())
    world.users["manager"].depots.clear()
    assert "You have no depot yet" in world.browser("manager").get("/trends/").text
