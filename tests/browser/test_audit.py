from playwright.sync_api import expect

from tests.browser.fixtures import assert_accessible


def test_an_admin_finds_their_own_export_in_the_log_on_a_phone(sign_in):
    page = sign_in("admin")
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.request.get("/fleet/audit/?format=csv").ok
    page.goto("/fleet/")
    page.get_by_role("link", name="Audit log").click()
    page.get_by_label("What").select_option("exported")
    page.get_by_role("button", name="Filter").click()
    expect(page.get_by_role("row").filter(has_text="of: audit log")).to_contain_text("Demo admin")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert_accessible(page)
