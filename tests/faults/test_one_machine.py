"""Faults on one machine, where `fitcheck serve` is also the worker and the broker."""

import resource
from contextlib import contextmanager

import pytest

from tests.faults.site import Site, check_bad_files_fail_alone, check_large_files_delay_no_other_check
from tests.server.apps.events.receiver import Receiver
from tests.servers import eventually


@pytest.fixture(scope="module")
def site(tmp_path_factory, migrated):
    with Receiver() as receiver, Site(tmp_path_factory.mktemp("embedded"), receiver) as site:
        site.start_from(migrated).found()
        site.serve()
        site.connect()
        yield site


@contextmanager
def full_disk(process):
    """The system refuses every write of this process to a file."""
    _, most = before = resource.prlimit(process.popen.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(process.popen.pid, resource.RLIMIT_FSIZE, (0, most))
    try:
        yield
    finally:
        resource.prlimit(process.popen.pid, resource.RLIMIT_FSIZE, before)


def test_the_server_is_killed_mid_check_and_mid_upload(site):
    held = site.trap("hold").sprung()
    in_line = [site.upload() for _ in range(3)]
    with site.half_an_upload():
        site.web.kill()
    held.release()
    site.serve()
    assert site.outcomes(held.check, *in_line) == ["fit"] * 4


def test_files_that_kill_or_hang_their_reader_fail_alone(site):
    check_bad_files_fail_alone(site)
    assert site.web.popen.poll() is None


def test_large_files_delay_no_other_check(site):
    check_large_files_delay_no_other_check(site)


def test_sigterm_finishes_the_check_in_hand_and_hands_a_large_one_back(site):
    held, large = site.trap("hold").sprung(), site.trap("hold", large=True).sprung()
    site.web.popen.terminate()
    eventually(lambda: site.attempts(large.check) == 0)
    held.release()
    assert site.web.popen.wait() == 0
    assert site.sql("SELECT count(*) FROM checks_check WHERE lease_until IS NOT NULL") == [(1,)]
    large.release()
    site.serve()
    assert "failed" not in site.outcomes(held.check, large.check)


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")
def test_a_full_disk_refuses_uploads_and_holds_verdicts_back(site):
    driver, held = site.new_driver(), site.trap("hold").sprung()
    site.sql("UPDATE fleets_apikey SET last_used_at = NULL")
    with full_disk(site.web):
        held.release()
        refused = site.offer(driver, key="on a full disk")
        assert (refused.status_code, refused.json()["code"]) == (503, "unavailable")
        assert "disk is full" in refused.json()["detail"]
        eventually((site.folder / f"{held.check}.tried").exists)
        assert site.api.get(f"checks/{held.check}/")["status"] == "running"
    eventually(lambda: site.attempts(held.check) == 0)
    site.run_out_lease(held.check)
    again = site.offer(driver, key="on a full disk").json()["id"]
    assert site.outcomes(held.check, again) == ["fit"] * 2
