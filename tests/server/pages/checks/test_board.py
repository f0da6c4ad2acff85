import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from fitcheck.server.apps.checks.decisions import decide
from fitcheck.server.apps.checks.models import Readiness
from tests.server.apps.checks.crowd import add_crowd
from tests.server.apps.checks.test_readiness import ago


def board(world, headers=None, **query):
    return world.browser("manager").get(reverse("board", args=[world.depot.pk]), query, headers=headers)


def names(page):
    return re.findall(r'<th scope="row"><a [^>]+>([^<]+)', page.text)


def counts(page):
    return {group.value: count for group, count, *_ in page.context["tiles"]}


def test_flags_come_gravest_first_then_the_unchecked_then_the_fit(world):
    def checked(name, **fields):
        return world.assessed(world.add_driver(name, name=name), **fields)

    checked("Unfit", kss=9)
    checked("Caution", kss=7)
    checked("Unmeasured", recording=b"not a recording")
    decide(checked("Held", kss=9), "stood_down", "", "The manager")
    checked("Expired", at=ago(hours=15))
    world.assessed(checked("Retested", kss=7, at=ago(minutes=30)).driver, kss=3)
    checked("Fit")
    world.add_driver("gone", active=False)
    page = board(world)
    assert names(page) == [
        "Unfit",
        "Caution",
        "Unmeasured",
        "Held",
        world.driver.name,
        "Expired",
        "Retested",
        "Fit",
    ]
    assert counts(page) == {"decide": 3, "due": 0, "held": 1, "unchecked": 2, "retested": 1, "ready": 1}
    retested = board(world, show="retested")
    assert names(retested) == ["Retested"]
    assert re.search(r"Earlier:.*Caution", retested.text, re.DOTALL)


@pytest.mark.parametrize("kind", ["pre_shift", "post_shift"])
def test_a_flag_after_a_shift_is_not_hidden_by_a_retest(world, kind):
    world.assessed(kind="post_shift", kss=9, at=ago(minutes=30))
    assert "may be about to drive home" in board(world).text
    world.assessed(kind=kind)
    assert counts(board(world))["decide"] == 1


@pytest.mark.parametrize("search", ["åsa", "OBERG asa", "0042"])
def test_search_ignores_case_and_accents_and_leaves_the_counts_alone(world, search):
    world.add_driver("0042", name="Åsa Öberg")
    page = board(world, q=search)
    assert names(page) == ["Åsa Öberg"]
    assert counts(page)["unchecked"] == 2


def test_an_odd_address_still_gives_a_board(world):
    page = board(world, q="<b>\0", show="nonsense", page="-1")
    assert "No driver matches “&lt;b&gt;" in page.text
    assert names(board(world, show="unchecked", page="x")) == [world.driver.name]


def test_a_poll_is_answered_unchanged_until_something_happens(world):
    check = world.assessed(kss=9)

    def poll():
        return board(world, {"If-None-Match": board(world)["ETag"]}).status_code

    assert 304 in (poll(), poll())  # the minute may turn during one of them
    before = board(world)["ETag"]
    decide(check, "stood_down", "", "The manager")
    assert board(world, {"If-None-Match": before}).status_code == 200


def queries_of_board(world):
    client = world.browser("manager")
    with CaptureQueriesContext(connection) as queries:
        page = client.get(reverse("board", args=[world.depot.pk]))
    return page, [query["sql"] for query in queries]


def test_two_thousand_drivers_take_as_many_queries_as_twenty_and_are_paged(world):
    add_crowd(world, 20)
    _, few = queries_of_board(world)
    add_crowd(world, 1980)
    page, many = queries_of_board(world)
    assert len(many) == len(few) <= 18
    assert counts(page) == {"decide": 300, "due": 0, "held": 0, "unchecked": 1, "retested": 0, "ready": 1700}
    assert len(names(page)) == 25 + 1 + 25
    assert len(names(board(world, show="decide", page=6))) == 50


@pytest.mark.only_on("sqlite")
def test_no_query_of_the_board_scans_a_table(world):
    add_crowd(world, 20, days=2)
    with connection.cursor() as cursor:
        for sql in queries_of_board(world)[1]:
            steps = [row[-1] for row in cursor.execute(f"EXPLAIN QUERY PLAN {sql}").fetchall()]
            assert not [step for step in steps if re.search("^SCAN|check_by_fleet|check_by_depot", step)], sql


def test_after_a_new_policy_a_look_renews_only_some_and_calls_nobody_ready_unseen(world):
    add_crowd(world, 100)
    world.fleet.policy_settings = {"retest_minutes": 30}
    world.fleet.save()
    page = board(world)
    assert "catching up" in page.text
    assert counts(page)["decide"] == 15
    assert 0 < counts(page)["ready"] <= 25
    for _ in range(3):
        page = board(world)
    assert "catching up" not in page.text
    assert counts(page)["ready"] == 85


def test_a_crowded_board_shortens_every_group_but_the_flags(world):
    add_crowd(world, 400)
    for group, drivers in (("held", slice(0, 30)), ("due", slice(30, 60))):
        keys = list(Readiness.objects.filter(group="ready").values_list("pk", flat=True)[drivers])
        Readiness.objects.filter(pk__in=keys).update(group=group)
    shown = {section.group.value: len(section.rows) for section in board(world).context["sections"]}
    assert shown == {"decide": 25, "due": 10, "held": 10, "unchecked": 1, "ready": 10}
