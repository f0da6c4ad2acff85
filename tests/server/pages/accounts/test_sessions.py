import time

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from fitcheck.server.apps.accounts import sessions
from tests.server.pages.accounts.people import is_in, sign_in, with_password

SCRIPT = {"Accept": "*/*"}


@pytest.fixture
def wait(monkeypatch):
    now = [time.time()]
    monkeypatch.setattr(sessions, "time", lambda: now[0])
    return lambda minutes: now.__setitem__(0, now[0] + 60 * minutes)


@pytest.fixture
def screen(world, wait):
    return world.browser(with_password(world.users["admin"]))


@pytest.fixture
def board(world):
    return reverse("board", args=[world.depot.pk])


def test_an_hour_without_use_ends_a_session_and_the_page_says_so(screen, wait):
    wait(59)
    assert is_in(screen)
    wait(61)
    for _ in range(2):  # a refresh in the background, then the reload that it sets off
        assert "Your session has ended" in screen.get(reverse("account"), follow=True).text
    sign_in("ours-admin", client=screen)
    assert is_in(screen)


@pytest.mark.parametrize("on_the_wall", [True, False])
def test_no_session_outlasts_fourteen_hours(screen, wait, board, on_the_wall):
    replies = []
    for _ in range(16):
        wait(55)
        reply = screen.get(board, headers=SCRIPT) if on_the_wall else screen.get(reverse("account"))
        replies.append(reply.status_code)
    assert replies == [200] * 15 + [302]


def test_an_unattended_board_opens_nothing_else_even_after_a_reload(screen, wait, board):
    for _ in range(2):
        wait(40)
        screen.get(board, headers=SCRIPT)
    assert screen.get(board).status_code == 200
    assert not is_in(screen)


def test_a_board_that_was_not_on_screen_expires(screen, wait, board):
    wait(61)
    assert screen.get(board, headers=SCRIPT).status_code == 302


def test_another_page_that_refreshes_itself_keeps_nothing_alive(screen, wait):
    for status in (200, 302):
        wait(40)
        assert screen.get(reverse("tablets"), headers=SCRIPT).status_code == status


def test_a_board_writes_once_a_minute(screen, wait, board):
    with CaptureQueriesContext(connection) as queries:
        for _ in range(20):
            wait(5 / 60)
            screen.get(board, headers=SCRIPT)
    assert sum(query["sql"].startswith(("UPDATE", "INSERT")) for query in queries) == 1


def test_a_form_sent_too_late_leads_back_to_its_page(screen, wait):
    wait(61)
    reply = screen.post(reverse("logout"), headers={"Referer": "http://testserver/account/"})
    page = screen.get(reply.url)
    assert page.context["next"] == "http://testserver/account/"


def test_reactivation_does_not_bring_a_session_back(world, screen):
    person = world.users["manager"]
    theirs = world.browser(person)
    for person.is_active in (False, True):
        person.save()
    assert (is_in(theirs), is_in(screen)) == (False, True)
