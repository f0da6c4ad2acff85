"""CSRF on every route, the production settings, and what lies in the data folder."""

import re
import subprocess
import sys
import uuid

import pytest
import requests
from django.test import Client
from django.urls import URLResolver, get_resolver, resolve

from fitcheck.server.ops import datadir
from tests import CHECKOUT
from tests.servers import Installation

MANAGE = CHECKOUT / "manage.py"
PRODUCTION = {"FITCHECK_URL": "https://fit.example.org"}
WITHOUT_TOKEN = {
    "tablet-hand-in": 403,  # admitted by a signed ticket in a header, and by no cookie
    **dict.fromkeys(["healthz", "readyz", "metrics"], 405),  # no POST, and ahead of other middleware
}


def routes(patterns, prefix="/"):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, prefix + str(pattern.pattern))
        else:
            yield prefix + str(pattern.pattern)


def test_every_route_outside_the_api_refuses_a_post_without_a_token(world):
    client = Client(enforce_csrf_checks=True)
    client.force_login(world.users["admin"])
    let_through = {}
    for route in routes(get_resolver().url_patterns):
        if not route.startswith("/api/"):
            path = re.sub(r"<.*?>", "1", re.sub(r"<uuid:.*?>", str(uuid.uuid4()), route))
            reply = client.post(path)
            if reply.status_code != 403 or "The form has expired" not in reply.text:
                let_through[resolve(path).view_name] = reply.status_code
    assert let_through == WITHOUT_TOKEN


def test_a_session_cookie_does_not_open_the_api(world):
    assert world.browser("admin").post("/api/v1/drivers/").status_code == 401


@pytest.mark.slow
def test_the_deployment_check_is_clean(tmp_path):
    command = [sys.executable, MANAGE, "check", "--deploy", "--fail-level", "DEBUG"]
    env = Installation(tmp_path, **PRODUCTION).env
    checked = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert "no issues (2 silenced)" in checked.stdout, checked.stderr


def test_each_silenced_check_has_its_reason_in_the_manual(settings):
    manual = (MANAGE.parent / "docs/reference/privacy.md").read_text()
    assert re.findall(r"^\| `(\w+\.W\d+)`", manual, re.MULTILINE) == settings.SILENCED_SYSTEM_CHECKS


@pytest.mark.slow
def test_a_production_server_behind_a_proxy(tmp_path):
    with Installation(tmp_path, **PRODUCTION) as site:
        site.serve()

        def get(path, **headers):
            return requests.get(site.url + path, headers=headers, allow_redirects=False)

        assert get("/healthz", Host="web-1").json() == {"status": "ok"}
        assert get("/login/", Host="web-1").status_code == 400
        assert get("/login/", Host="fit.example.org").headers["Location"] == "https://fit.example.org/login/"
        headers = get("/login/", Host="fit.example.org", **{"X-Forwarded-Proto": "https"}).headers
        folder = tmp_path / "fitcheck-data"
        modes = {path.name: path.stat().st_mode & 0o777 for path in [folder, *folder.iterdir()]}
    assert modes.pop("fitcheck-data") == 0o700
    assert {"secret-key", "fitcheck.sqlite3"} <= set(modes)
    assert set(modes.values()) == {0o600}
    for name, part in {
        "Strict-Transport-Security": "max-age=31536000",
        "Set-Cookie": "Secure",
        "Content-Security-Policy": "default-src 'none'",
        "X-Frame-Options": "DENY",
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
        "Cross-Origin-Opener-Policy": "same-origin",
        "Permissions-Policy": "geolocation=()",
        "Cache-Control": "no-store",
    }.items():
        assert part in headers[name]


@pytest.mark.parametrize("key", ["change-me", "ab" * 40, "django-insecure-" + "abcdefgh" * 7])
def test_a_weak_key_is_refused(monkeypatch, key):
    monkeypatch.setenv("FITCHECK_SECRET_KEY", key)
    with pytest.raises(datadir.WeakKeyError, match="at least 50 random characters"):
        datadir.secret_key()


def test_a_command_names_the_weak_key(tmp_path):
    refused = Installation(tmp_path, FITCHECK_SECRET_KEY="change-me").run("setup", "--fleet", "north")
    assert refused.returncode == 1
    assert refused.stderr.startswith("FITCHECK_SECRET_KEY is too easy to guess.")


def test_each_installation_has_its_own_key_in_a_folder_made_private(tmp_path, monkeypatch):
    monkeypatch.delenv("FITCHECK_SECRET_KEY", raising=False)
    keys = []
    for folder in (tmp_path / "a", tmp_path / "b", tmp_path / "a"):
        folder.mkdir(mode=0o755, exist_ok=True)
        monkeypatch.setenv("FITCHECK_DATA_DIR", str(folder))
        keys.append(datadir.secret_key())
        assert folder.stat().st_mode & 0o777 == 0o700
    assert keys[0] == keys[2] != keys[1]
