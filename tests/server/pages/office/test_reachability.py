import pytest
from django.urls import reverse

from fitcheck.server.apps.tls import authority, hosts
from tests.server.pages.office.pages import get, post, shown_once
from tests.server.pages.office.test_tablets_and_keys import paired_by


@pytest.fixture
def code_page(world, monkeypatch):
    monkeypatch.setattr(hosts, "network_addresses", lambda: ["192.168.1.20"])
    tablet = world.depot.tablets.create(name="Gate")
    url = reverse("tablet-code", args=[tablet.pk])
    return lambda: world.browser("admin").post(url, headers={"Host": "localhost:8000"})


def test_the_admin_is_warned_of_loopback_and_of_plain_http(code_page, settings):
    assert "A tablet cannot reach this server" in code_page().text
    settings.NETWORK_PORT = 8000
    page = code_page()
    assert shown_once(page).startswith("http://192.168.1.20:8000/tablet/pair/")
    assert "will not work on a tablet" in page.text
    settings.PUBLIC_URL = "https://fit.example.org"
    assert "--https" not in code_page().text


@pytest.mark.parametrize(("host", "moved"), [("192.168.1.20", False), ("192.168.1.9", True)])
def test_the_authority_is_offered_over_plain_http(code_page, settings, tmp_path, host, moved):
    settings.PUBLIC_URL, settings.AUTHORITY_FILE = f"https://{host}:8000", tmp_path / "authority.pem"
    authority.save(authority.create([host]), settings.AUTHORITY_FILE)
    page = code_page()
    assert f"http://{host}:8000/authority.crt" in page.text
    assert ("address has changed" in page.text) is moved


def test_a_tablets_page_shows_what_the_paired_device_reports(world, code_page):
    device, tablet, url = paired_by(code_page()), world.depot.tablets.get(), reverse("tablet-abilities")
    assert device.post(url, {"bluetooth": "maybe", "camera": "works"}).status_code == 400
    device.post(url, {"bluetooth": "no-adapter", "camera": "works"})
    assert "finds no Bluetooth" in get(world, "tablet-edit", tablet.pk).text
    paired_by(post(world, "tablet-code", tablet.pk))
    assert "Not known yet" in get(world, "tablet-edit", tablet.pk).text
