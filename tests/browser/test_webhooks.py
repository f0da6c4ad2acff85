import re

from playwright.sync_api import expect

from tests.browser.test_office import see, send
from tests.fleet_fixtures import good_recording
from tests.server.apps.events.receiver import Receiver, status
from tests.servers import Installation, eventually


def test_an_admin_adds_a_webhook_sees_a_verdict_arrive_and_sends_it_again(chromium, tmp_path, migrated):
    with Receiver() as receiver, Installation(tmp_path, FITCHECK_WEBHOOK_ALLOWED_HOSTS="127.0.0.1") as server:
        server.start_from(migrated)
        password = re.search(r"Password: +(\S+)", server.run("setup", "--fleet", "north").stdout)[1]
        server.serve()
        page = chromium.new_page()
        page.goto(f"{server.url}/fleet/webhooks/")
        send(page, "Sign in", {"User name": "north-admin", "Password": password})
        see(page, "Webhooks")
        page.get_by_label("readiness changes").uncheck()
        send(page, "Add the webhook", {"Address": receiver.url})
        see(page, "The signing secret")
        secret = page.locator(".secret").inner_text()
        page.get_by_role("link", name="Done").click()

        def shows(text):
            page.reload()  # this fails while a form's answer is still loading
            return page.get_by_text(text, exact=True).count()

        receiver.answer = status(500)
        with page.expect_navigation():
            send(page, "Send a test", {})
        eventually(lambda: shows("HTTP 500"))

        receiver.answer = status(204)
        dispatch = server.dispatch("north")
        check_id = dispatch.upload(dispatch.add_driver("1"), good_recording())
        eventually(lambda: shows("Delivered"))
        see(page, "Webhook")
        with page.expect_navigation():
            send(page, "Send again", {})
        eventually(lambda: shows("Delivered") == 2)
        assert [call.verified(secret)["data"].get("id") for call in receiver.calls] == [
            None,
            check_id,
            check_id,
        ]

        page.on("dialog", lambda dialog: dialog.accept())
        send(page, "Delete the webhook", {})
        expect(page.get_by_text("No webhooks yet.")).to_be_visible()
        assert secret not in server.web.log.read_text()
