"""A data folder that the first release has been serving, taken over by this code."""

import io
import re
import subprocess
import tarfile

import pytest
import requests

from tests import CHECKOUT
from tests.fleet_fixtures import good_recording
from tests.servers import Installation

pytestmark = pytest.mark.slow

FIRST_RELEASE = "6b6746d"


@pytest.fixture
def released(tmp_path):
    packed = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=CHECKOUT, capture_output=True)
    if packed.returncode:
        pytest.skip("needs the repository's history")
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extraction_filter = lambda member, _: member  # git has just made it
        archive.extractall(tmp_path / "released")
    return tmp_path / "released"


def post(browser, url, page, **fields):
    browser.get(page)
    return browser.post(url, fields, headers={"X-CSRFToken": browser.cookies["csrftoken"]})


def test_a_login_a_tablet_a_key_and_a_waiting_check_all_carry_on(tmp_path, released, redis_server):
    # With Redis and no worker, the check stays in the queue.
    with (
        Installation(tmp_path, PYTHONPATH=str(released), REDIS_URL=redis_server.url) as site,
        requests.Session() as manager,
        requests.Session() as tablet,
    ):
        assert site.run("--version").stdout == "fitcheck 0.1.0\n"
        printed = site.serve("--demo").log.read_text()
        login = f"{site.url}/login/"
        post(manager, login, login, username="manager", password=site.passwords["manager"])
        link, code = re.search(r"http\S+\?code=(\S+)", printed).group(0, 1)
        post(tablet, link, link, code=code)
        dispatch = site.dispatch()
        check = dispatch.upload(dispatch.add_driver("upgraded"), good_recording())
        assert dispatch.get(f"checks/{check}/")["status"] == "queued"
        site.web.kill()

        site.env |= {"PYTHONPATH": str(CHECKOUT), "REDIS_URL": ""}
        assert site.run("--version").stdout != "fitcheck 0.1.0\n"
        site.serve()
        assert dispatch.result(check)["verdict"] == "fit"
        assert dispatch.get("drivers/upgraded/readiness/")["ready"] is True
        board = manager.get(site.url)
        assert ("/depots/" in board.url, "Needs a decision" in board.text) == (True, True)
        badge, pin = re.search(r"badge (\S+)  PIN (\d+)", printed).groups()
        visit = post(tablet, f"{site.url}/tablet/sign-in/", f"{site.url}/tablet/", number=badge, pin=pin)
        assert "ticket" in visit.json()
