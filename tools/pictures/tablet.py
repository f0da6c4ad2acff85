"""Pictures of one check on the depot's tablet, with the demo's simulated strap and a faked clock."""

import sys
from pathlib import Path

from playwright.sync_api import Browser

from tests.browser.fake_strap import take_reaction_test
from tests.browser.tablet_steps import GO, press, see
from tools.pictures.demo import Demo

SCREEN = {"width": 600, "height": 798}  # a small tablet, upright, so that five fit across a printed sheet


def take(browser: Browser, demo: Demo, folder: Path) -> None:
    page = browser.new_page(viewport=SCREEN, device_scale_factor=1.5)

    def shoot(step: str) -> None:
        page.mouse.move(0, 0)
        page.screenshot(path=folder / f"tablet-{step}.png", animations="disabled")

    page.clock.install()
    page.goto(demo.pairing_link)
    press(page, "Pair this tablet")
    see(page, "Start your check")
    page.keyboard.type(demo.badge)
    shoot("badge")
    page.keyboard.press("Enter")
    see(page, "Enter your PIN")
    page.keyboard.type(f"{demo.pin}\n")

    press(page, "Before my shift")
    page.get_by_role("button", name="Yes, these times").wait_for()
    shoot("sleep")
    press(page, "Yes, these times")
    press(page, "That is right")
    page.locator("[name=kss][value='3']").check()
    shoot("rating")
    with page.expect_response("**/provisional/"):
        press(page, "Next")

    press(page, "Use a simulated strap")
    page.clock.run_for(8000)
    page.get_by_role("button", name="Start the test").wait_for()
    shoot("sitting")
    take_reaction_test(page, reaction_ms=290)

    result = page.locator(".verdict h1").inner_text().strip()
    if result != GO:
        sys.exit(f'The manual shows "{GO}", but the tablet said "{result}". Try again in the daytime.')
    shoot("result")
    page.close()
