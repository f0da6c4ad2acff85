import zipfile

from playwright.sync_api import expect

from tests.browser.fixtures import assert_accessible, downloaded


def test_an_admin_is_warned_before_shortening_retention(sign_in):
    page = sign_in("admin")
    page.goto("/fleet/retention/")
    assert_accessible(page)
    page.get_by_label("Keep raw recordings").fill("1")
    page.get_by_role("button", name="Save the periods").click()
    expect(page.get_by_text("past the 1-day period")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("link", name="Cancel").click()
    expect(page.get_by_label("Keep raw recordings")).to_have_value("30")


def test_a_driver_downloads_their_data(sign_in, tmp_path):
    page = sign_in("driver")
    page.get_by_role("link", name="My history").first.click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download all my data").click()
    with zipfile.ZipFile(downloaded(download, tmp_path)) as packed:
        assert "Verdict: Fit" in packed.read("checks.txt").decode()


def test_an_admin_erases_a_driver(sign_in):
    admin = sign_in("admin")
    admin.goto("/fleet/drivers/new/")
    admin.get_by_label("Name", exact=True).fill("Leaver <b>Lind</b>")
    admin.get_by_label("Staff number").fill("L-77")
    admin.locator("select[name=depot]").select_option(index=1)
    admin.locator("main .button.primary").click()
    admin.goto("/fleet/drivers/?q=L-77")
    driver_id = admin.get_by_role("link", name="Leaver").first.get_attribute("href").split("/")[-2]

    admin.goto(f"/fleet/drivers/{driver_id}/")
    admin.locator(f"a[href='/fleet/drivers/{driver_id}/erase/']").click()
    expect(admin.get_by_role("heading", name="Erase Leaver <b>Lind</b>?")).to_be_visible()
    assert_accessible(admin)
    admin.get_by_label("type the staff number").fill("L-77")
    admin.get_by_role("button", name="Erase for good").click()
    expect(admin.get_by_text("The driver is erased.")).to_be_visible()
    assert admin.goto(f"/drivers/{driver_id}/").status == 404
