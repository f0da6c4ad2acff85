from playwright.sync_api import expect

from tests.browser.fixtures import assert_accessible, downloaded


def test_a_new_driver_uploads_and_both_screens_show_the_verdict_without_reloading(sign_in, tmp_path):
    board = sign_in("manager")
    row = board.get_by_role("row").filter(has_text="Driver 41").last  # an episode of theirs would stand above
    expect(row).to_contain_text("Not checked")

    page = sign_in("newdriver")
    with page.expect_download() as download:
        page.get_by_role("link", name="ECG and pulse wave").click()
    page.get_by_label("Recording").set_input_files(downloaded(download, tmp_path))
    page.get_by_role("button", name="Send the check").click()

    expect(page.get_by_role("heading", name="Fit", exact=True)).to_be_visible()
    expect(page.locator("main")).to_contain_text("baseline: learning, 1 of 5", ignore_case=True)
    expect(page.get_by_role("row").filter(has_text="Pulse arrival time")).to_contain_text("ms")
    expect(row).to_contain_text("Fit")
    assert_accessible(page)
    assert_accessible(board)
