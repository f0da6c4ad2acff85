"""The authority, its certificates, and what happens when the machine's address changes."""

import os
import ssl
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509

from fitcheck.cli import https
from fitcheck.server.apps.tls import authority, hosts
from fitcheck.server.apps.tls.renewal import ServerCertificate


def handshake(own, server_context, name):
    """OpenSSL's own check of the chain, in memory."""
    up, down = ssl.MemoryBIO(), ssl.MemoryBIO()
    client = ssl.create_default_context(cadata=own.public_pem.decode()).wrap_bio(down, up, False, name)
    server = server_context.wrap_bio(up, down, True)
    for side in (client, server):
        with suppress(ssl.SSLWantReadError):
            side.do_handshake()
    client.do_handshake()


@pytest.mark.parametrize("other", ["bank.example", "192.168.1.21", "fd00::1"])
def test_the_authority_cannot_vouch_for_another_host(tmp_path, other):
    own = authority.create(["depot.local", "192.168.1.20"])
    assert own.certificate.extensions.get_extension_for_class(x509.NameConstraints).critical
    (tmp_path / "other.pem").write_bytes(own.issue([other], datetime.now(UTC)))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "other.pem")
    with pytest.raises(ssl.SSLCertVerificationError, match="permitted subtree"):
        handshake(own, context, other)


def test_a_certificate_is_renewed_when_it_is_old_or_the_clock_is_corrected(tmp_path):
    own, now = authority.create(["depot.local"]), datetime.now(UTC)
    certificate = ServerCertificate(own, tmp_path)
    assert certificate.context(now) is certificate.context(now + timedelta(days=29))
    with pytest.raises(ssl.SSLCertVerificationError, match="expired"):
        handshake(own, certificate.context(now - timedelta(days=100)), "depot.local")
    handshake(own, certificate.context(now), "depot.local")
    assert not list(tmp_path.iterdir())


def test_a_machine_named_like_a_top_level_domain_does_not_get_that_domain(monkeypatch):
    monkeypatch.setattr(hosts.socket, "gethostname", lambda: "App")
    assert hosts.machine_names() == ["app.local"]


def test_a_new_address_never_replaces_the_authority_unasked(tmp_path, monkeypatch):
    monkeypatch.setattr(https, "Relay", lambda certificate: certificate.authority)
    monkeypatch.setattr(hosts, "machine_names", lambda: ["depot.local"])

    def start(address, new_authority=False, **settings):
        monkeypatch.setattr(os, "environ", {"FITCHECK_DATA_DIR": str(tmp_path), **settings})
        monkeypatch.setattr(hosts, "network_addresses", lambda: [address])
        own, lines = https.prepare("0.0.0.0", 8000, new_authority=new_authority)
        return own.sha256, os.environ["FITCHECK_URL"], "--new-authority" in "".join(lines)

    first, *rest = start("192.168.1.20")
    assert rest == ["https://192.168.1.20:8000", False]
    assert start("192.168.1.77") == (first, "https://depot.local:8000", True)
    with pytest.raises(SystemExit, match=r"not fit\.example"):
        start("192.168.1.20", FITCHECK_URL="https://fit.example")
    second, *rest = start("192.168.1.77", new_authority=True)
    assert second != first
    assert rest == ["https://192.168.1.77:8000", False]
