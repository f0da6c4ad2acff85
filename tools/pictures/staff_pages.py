"""Pictures of the pages that managers, health reviewers and admins use."""

from pathlib import Path

from playwright.sync_api import Browser, Locator, Page

from tests.browser.tablet_steps import press
from tools.pictures.demo import Demo

WINDOW = {"width": 1200, "height": 800}
SCALE = 1.5  # sharp on a dense screen, at half the bytes of 2
MARGIN_PX = 12


def take(browser: Browser, demo: Demo, folder: Path) -> None:
    page = _signed_in(browser, demo, "manager")
    page.goto("/depots/")
    _follow(page.get_by_role("navigation", name="Depots").get_by_role("link", name="North depot"))
    _shoot(page, folder / "board.png", down_to=page.locator("#board section").nth(1))
    _follow(page.locator("tr.flagged a.button").first)
    _shoot(page, folder / "check.png", down_to=page.locator("#result .card", has_text="Record the decision"))
    page.goto("/planning/")
    _shoot(page, folder / "week.png", down_to=page.locator(".week tbody tr").nth(4), margin_px=0)
    page.close()

    page = _signed_in(browser, demo, "reviewer")
    page.goto("/depots/?q=Driver 17")  # one of the few whose recordings hold an ECG and a pulse wave
    _follow(page.locator("#board tbody a.button").first)
    _follow(page.get_by_role("link", name="See the signals and all values"))
    _shoot(page, folder / "signals.png", down_to=page.locator(".columns.level").first)
    page.close()

    page = _signed_in(browser, demo, "admin")
    page.goto("/fleet/")
    _shoot(page, folder / "setup.png", down_to=page.locator("ol.set-up"))
    page.close()


def _signed_in(browser: Browser, demo: Demo, username: str) -> Page:
    page = browser.new_page(base_url=demo.url, viewport=WINDOW, device_scale_factor=SCALE)
    page.goto("/login/")
    page.get_by_label("User name").fill(username)
    page.get_by_label("Password").fill(demo.passwords[username])
    press(page, "Sign in")
    page.get_by_role("button", name="Sign out").wait_for()
    return page


def _follow(link: Locator) -> None:
    """Unlike a click, this waits for the page to load and leaves the pointer over nothing."""
    link.page.goto(link.get_attribute("href"))


def _shoot(page: Page, path: Path, down_to: Locator, margin_px: int = MARGIN_PX) -> None:
    """From the top of the page, so that the demo's "simulated" banner is in every picture."""
    bottom = down_to.evaluate("part => part.getBoundingClientRect().bottom + scrollY")
    clip = {"x": 0, "y": 0, "width": WINDOW["width"], "height": bottom + margin_px}
    page.screenshot(path=path, clip=clip, full_page=True, animations="disabled")
