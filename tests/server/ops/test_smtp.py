"""Each scheme of FITCHECK_EMAIL_URL, against a real mail server."""

import ssl
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from fitcheck.server.apps.status.mail import deliver
from fitcheck.server.ops.smtp import email_settings
from tests import certificates
from tests.servers import free_port

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data is deprecated")


class Inbox(list):
    async def handle_DATA(self, server, _session, _envelope):
        self.append("encrypted" if server.transport.get_extra_info("ssl_object") else "plain")
        return "250 OK"


def check_password(_server, _session, _envelope, _mechanism, given):
    return AuthResult(success=(given.login, given.password) == (b"a@b", b"p/w"), handled=False)


@pytest.fixture
def send(tmp_path, settings, monkeypatch):
    trusted, own = certificates.issue(tmp_path, "localhost")
    monkeypatch.setenv("SSL_CERT_FILE", str(trusted))
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(own)
    kinds = {"implicit": {"ssl_context": context}, "starttls": {"tls_context": context}, "plain": {}}

    def send(scheme, kind, host="localhost", password="p%2Fw"):
        inbox, port = Inbox(), free_port()
        options = {"authenticator": check_password, "auth_require_tls": False, **kinds[kind]}
        server = Controller(inbox, "127.0.0.1", port, server_hostname="localhost", **options)
        server.start()
        running.callback(server.stop)
        for name, value in email_settings(f"{scheme}://a%40b:{password}@{host}:{port}").items():
            setattr(settings, name, value)
        return deliver(SimpleNamespace(email="admin@example.org"), "Subject", "Body"), inbox

    with ExitStack() as running:
        yield send


@pytest.mark.parametrize(
    ("scheme", "kind"),
    [
        ("smtps", "implicit"),
        ("smtp+ssl", "implicit"),
        ("smtp+starttls", "starttls"),
        ("smtp+tls", "starttls"),
        ("smtps", "starttls"),  # as in 0.1
    ],
)
def test_mail_goes_encrypted(send, scheme, kind):
    assert send(scheme, kind) == ("", ["encrypted"])


@pytest.mark.parametrize("scheme", ["smtps", "smtp+starttls"])
def test_it_never_falls_back_to_plain_text(send, scheme):
    assert send(scheme, "plain") == ("tls", [])


@pytest.mark.parametrize("kind", ["implicit", "starttls"])
def test_a_certificate_for_another_host_is_refused(send, kind):
    assert send("smtps", kind, host="127.0.0.1") == ("certificate", [])


def test_a_wrong_password_is_named(send):
    assert send("smtps", "implicit", password="wrong") == ("password", [])


@pytest.mark.parametrize(
    ("url", "port", "mode"),
    [
        ("smtps://host", 465, "EMAIL_USE_SSL"),
        ("smtps://host:465", 465, "EMAIL_USE_SSL"),
        ("smtps://host:587", 587, "EMAIL_USE_TLS"),
        ("smtps://host:25", 25, "EMAIL_USE_TLS"),
        ("smtp+starttls://host", 587, "EMAIL_USE_TLS"),
    ],
)
def test_the_usual_ports(url, port, mode):
    found = email_settings(url)
    assert (found["EMAIL_PORT"], [name for name in found if "_USE_" in name]) == (port, [mode])
