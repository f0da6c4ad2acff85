"""The requests that the phone in the cab makes."""

import time

import pytest
from django.urls import reverse

from fitcheck.server.apps.accounts import sessions
from fitcheck.server.apps.drives import switch
from fitcheck.server.apps.drives.models import Chunk, Drive
from fitcheck.simulator import simulate


def chunk(number, rr_ms=(800, 810), **more):
    return {"number": number, "rr_ms": list(rr_ms), **more}


def test_the_news_goes_from_learning_to_judging_to_no_signal(phone):
    rr_ms = simulate(seconds=1200).rr_ms.round().tolist()
    phone.sync(chunk(0, rr_ms[:25]))
    news = phone.news()
    assert (news["judging"], news["no_signal"]) == (False, False)
    phone.sync(chunk(1, rr_ms[25:]))
    assert phone.news() == {
        "analysed_s": pytest.approx(sum(rr_ms) / 1000),
        "judging": True,
        "no_signal": False,
        "episode": None,
    }
    phone.sync(chunk(2, [250, 2900, 400] * 60))
    news = phone.news()
    assert (news["judging"], news["no_signal"]) == (False, True)


def test_a_lost_answer_doubles_nothing_and_a_total_closes_the_drive(phone):
    for _ in range(2):
        assert "news" in phone.sync(chunk(0), chunk(1), total=2).json()
    assert Chunk.objects.count() == 2
    assert not Drive.objects.get().is_open


@pytest.mark.parametrize(
    "fields",
    [
        {"chunks": "["},
        {"chunks": "{}"},
        {"chunks": "[1]"},
        {"chunks": "[{}]"},
        {"chunks": '[{"number": 0, "rr_ms": [NaN]}]'},
        {"total": "many"},
        {"total": "-1"},
    ],
)
def test_what_cannot_be_read_is_refused_in_words(phone, fields):
    reply = phone.sync(**fields)
    assert reply.status_code == 400
    assert reply.json()["refusal"]


def test_chunks_before_a_refused_one_are_kept(phone):
    assert phone.sync(chunk(0), chunk(1, [-5])).status_code == 400
    assert [each.number for each in Chunk.objects.all()] == [0]


def test_turning_it_off_tells_a_phone_on_the_road(world, phone):
    switch.turn(world.fleet, False, world.users["admin"])
    assert "has it off" in phone.sync(chunk(0)).json()["refusal"]


def test_a_real_fleet_takes_no_simulated_strap(phone):
    assert "Use a simulated strap" not in phone.client.get(reverse("driving")).text
    assert phone.client.post(reverse("driving-start"), {"simulated": "true"}).status_code == 400


@pytest.fixture
def wait(monkeypatch):
    now = [time.time()]
    monkeypatch.setattr(sessions, "time", lambda: now[0])
    return lambda hours: now.__setitem__(0, now[0] + 3600 * hours)


def test_the_log_in_outlasts_a_dead_zone_and_the_usual_limit_but_not_the_longest_drive(phone, wait):
    replies = []
    for hours in (3, 11.5, 1):
        wait(hours)
        replies.append(phone.sync().status_code)
    assert replies == [200, 200, 302]


@pytest.mark.parametrize(("route", "status"), [("driving", 200), ("account", 302), ("new-check", 302)])
def test_a_drive_holds_no_other_page_open(phone, wait, route, status):
    wait(2)
    assert phone.client.get(reverse(route)).status_code == status


def test_the_hold_ends_with_the_drive(phone, wait):
    phone.sync(total=0)
    wait(2)
    assert phone.client.get(reverse("driving")).status_code == 302
