import csv

from playwright.sync_api import expect

from tests.browser.fixtures import assert_accessible, downloaded

# Headless Chromium shows no notifications and has no speaker, so both are counted.
NOTE_ALERTS = """() => {
  Object.assign(window, { notified: [], notes: 0 });
  window.Notification = class {
    static permission = "granted";
    static requestPermission() {}
    constructor(title) { notified.push(title); }
  };
  OscillatorNode.prototype.start = () => notes++;
  OscillatorNode.prototype.stop = () => {};
}"""


def test_a_manager_finds_a_flag_is_refused_without_a_reason_and_decides(demo, sign_in):
    dispatch = demo.dispatch()
    driver = dispatch.add_driver("night-owl")
    page = sign_in("manager")
    search = page.get_by_role("searchbox")
    search.fill("night-owl")
    rows = page.locator("tbody tr")
    expect(rows).to_have_count(1)
    expect(rows).to_contain_text("Not checked")

    page.evaluate(NOTE_ALERTS)
    page.get_by_role("button", name="Alert me").click()
    page.wait_for_function("() => notes")
    search.focus()
    page.evaluate("notes = 0")
    assert dispatch.post("checks/", data={"driver": driver, "kss": 9}).status_code == 202
    expect(rows).to_contain_text("Unfit")
    assert page.evaluate("[notified.slice(0, 1), notes > 0]") == [["A driver needs a decision"], True]
    expect(search).to_have_value("night-owl")
    expect(search).to_be_focused()

    rows.get_by_role("link", name="Decide").click()
    page.get_by_label("Cleared").check()
    page.get_by_role("button", name="Record the decision").click()
    expect(page.get_by_text("Give a reason for clearing")).to_be_in_viewport()
    assert_accessible(page)
    assert not dispatch.get(f"drivers/{driver}/readiness/")["ready"]

    page.get_by_label("Reason").fill("Yard duties only.")
    page.get_by_role("button", name="Record the decision").click()
    expect(page.get_by_text("Recorded for Driver night-owl: Cleared.")).to_be_visible()
    assert dispatch.get(f"drivers/{driver}/readiness/")["ready"]

    page.locator("#tile-ready").click()
    page.get_by_role("link", name="Driver night-owl", exact=True).click()
    expect(page.get_by_text("Yard duties only.")).to_be_visible()


def test_the_managers_pages_are_accessible_in_both_themes_and_fit_a_phone(sign_in):
    page = sign_in("manager")
    flag = page.locator("tr.flagged").first
    page.set_viewport_size({"width": 390, "height": 664})
    expect(flag.get_by_role("link", name="Decide")).to_be_in_viewport()
    links = [link.get_attribute("href") for link in (flag.locator("th a"), flag.locator(".button"))]
    for address in (page.url, *links, "/trends/"):
        page.goto(address)
        for theme, width in (("light", 1280), ("dark", 390)):
            page.emulate_media(color_scheme=theme)
            page.set_viewport_size({"width": width, "height": 800})
            assert_accessible(page)
            assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_manager_narrows_the_trends_to_a_depot_and_exports_what_they_count(sign_in, tmp_path):
    page = sign_in("manager")
    page.get_by_role("link", name="Trends").click()
    page.get_by_label("Depot", exact=True).select_option(label="West depot")
    page.get_by_role("button", name="Show").click()
    expect(page.get_by_role("rowheader", name="North depot")).to_have_count(0)
    counted = int(page.locator(".headlines strong").first.inner_text())
    with page.expect_download() as download:
        page.get_by_role("button", name="Export as CSV").click()
    with downloaded(download, tmp_path).open(encoding="utf-8-sig", newline="") as file:
        assert [row["depot"] for row in csv.DictReader(file)] == ["West depot"] * counted
