"""The tablet changes its language in place."""

from tests.browser.tablet_steps import PIN, make_fleets, pair_with, press, see
from tests.browser.widgets import strict_page


def test_the_next_driver_does_not_inherit_a_language(chromium, demo):
    fleets = make_fleets(demo, {"languages": {}})
    with strict_page(chromium, base_url=demo.url) as page:
        pair_with(page, demo, fleets["languages"])
        press(page, "Deutsch")
        see(page, "Check starten")
        page.keyboard.type("A17\n")
        see(page, "PIN eingeben")
        page.keyboard.type(f"{PIN}\n")
        see(page, "Hallo, Test Driver")
        press(page, "Polski")
        see(page, "Dzień dobry, Test Driver")
        press(page, "Anuluj")
        see(page, "Start your check")
