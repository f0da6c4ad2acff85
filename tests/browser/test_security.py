import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from fitcheck.server.apps.accounts.sessions import BEGUN
from tests.browser.fixtures import assert_accessible
from tests.server.pages.accounts.authenticator import code_for
from tests.server.pages.accounts.people import PASSWORD, with_password


@pytest.fixture
def manager(live_server, world):
    return with_password(world.users["manager"])


@pytest.fixture
def page(live_server, manager, chromium, monkeypatch):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # the test ages a session while Playwright runs
    return chromium.new_context(base_url=live_server.url).new_page()


def give_password(page, password=PASSWORD):
    page.get_by_label("User name").fill("ours-manager")
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()


def test_a_manager_turns_on_two_steps_and_signs_in_again_when_the_board_expires(page):
    page.goto("/account/")
    give_password(page)
    page.get_by_role("link", name="Turn it on").click()
    expect(page.get_by_role("img", name="QR code")).to_be_visible()
    assert_accessible(page)
    key = page.locator(".totp-key").inner_text()
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_label("six digits").fill(code_for(key))
    page.get_by_role("button", name="Turn it on").click()
    expect(page.locator(".recovery-codes li")).to_have_count(10)

    page.goto("/")
    expect(page.locator("#board")).to_be_visible()
    session = Session.objects.get()
    Session.objects.save(session.pk, {**session.get_decoded(), BEGUN: 0}, session.expire_date)
    expect(page.get_by_text("Your session has ended")).to_be_visible()
    expect(page.locator("#board")).to_have_count(0)

    give_password(page)
    page.get_by_label("Code").fill(code_for(key, 1))
    assert_accessible(page)
    page.get_by_role("button", name="Sign in").click()
    expect(page.locator("#board")).to_be_visible()
