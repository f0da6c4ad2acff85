from playwright.sync_api import expect

from tests.browser.fixtures import assert_accessible, downloaded
from tests.server.pages.office.roster.files import saved, workbook


def test_an_admin_imports_a_workbook_and_downloads_the_pins(sign_in, tmp_path):
    rows = [["Fahrer"], ["Personalnummer", "Name", "Vorname"], [98, "Müller", "Jörg"], [None, "Ohne", "Eva"]]
    book = workbook(Fahrer=rows)
    book["Fahrer"]["A3"].number_format = "0000000"
    page = sign_in("admin")
    page.goto("/fleet/roster/")
    file = {"name": "hr.xlsx", "mimeType": "application/octet-stream", "buffer": saved(book)}
    page.get_by_label("Roster file").set_input_files(file)
    page.get_by_role("button", name="Show the preview").click()
    expect(page.get_by_role("row", name="Eva Ohne")).to_contain_text("There is no staff number.")
    expect(page.get_by_role("row", name="Jörg Müller")).to_contain_text("0000098")
    page.get_by_text("Columns and options").click()
    assert_accessible(page)

    page.get_by_role("button", name="Import 1 driver").dblclick()
    expect(page.get_by_text("1 added, 0 changed")).to_be_visible()
    assert_accessible(page)
    pin = page.locator(".slips .pin").inner_text()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PINs").click()
    line = downloaded(download, tmp_path).read_text(encoding="utf-8-sig").splitlines()[1]
    assert line.startswith("'0000098,Jörg Müller,")
    assert line.endswith(pin)
