import shutil
import ssl
import subprocess

import pytest
from django.core.exceptions import ValidationError

from fitcheck.server.apps.events import targets, transport
from tests.server.apps.events.receiver import endless, held, status

# From IANA's special-purpose address registries. These go to a pure function and nowhere else.
NOT_PUBLIC = """
    0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.1 127.0.0.1 127.255.0.9 169.254.0.1 172.16.0.1 172.31.255.255
    192.0.0.192 192.0.2.1 192.88.99.1 192.168.1.1 198.18.0.1 203.0.113.1 224.0.0.1 239.1.1.1 240.0.0.1
    255.255.255.255 :: ::1 ::127.0.0.1 ::ffff:127.0.0.1 ::ffff:10.0.0.1 ::ffff:0:10.0.0.1
    64:ff9b::10.0.0.1 64:ff9b:1::1 100::1 2001::1 2001:db8::1 2002:7f00:1:: 3fff::1 fc00::1 fd12::1
    fe80::1 fe80::1%eth0 fec0::1 ff02::1 ff0e::1
"""
PUBLIC = "11.0.0.1 100.128.0.1 172.15.255.255 172.32.0.1 223.255.255.1 2a00::1 2600::1 64:ff9b::11.0.0.1"


def post(url):
    return transport.post(targets.parse(url), {}, b"{}")


def test_only_public_addresses_count_as_public():
    assert [address for address in NOT_PUBLIC.split() if targets.is_public(address)] == []
    assert [address for address in PUBLIC.split() if not targets.is_public(address)] == []


@pytest.mark.parametrize(
    "url",
    [
        *("", "hooks.test/a", "ftp://hooks.test/", "https://", "https://[::1", "https://hooks.test:0/"),
        *("https://hooks.test:99999/", "https://hooks.test/a b", "https://hooks.test/\r\nX:1"),
        *(
            "https://hooks.test/\0",
            "https://me:pw@hooks.test/",
            "http://hooks.test/",
            f"https://{'a' * 300}/",
        ),
    ],
)
def test_a_malformed_or_unencrypted_address_is_refused(url):
    with pytest.raises(ValidationError):
        targets.validate_url(url)


@pytest.mark.parametrize("host", ["127.0.0.1", "hooks.test", "2130706433"])
@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_host_that_resolves_to_loopback_is_never_connected_to(network, settings, scheme, host):
    settings.WEBHOOK_ALLOWED_HOSTS = ["other.test"]
    network.names[host] = ["127.0.0.1"]
    reply = post(f"{scheme}://{host}:{network.receiver().port}/")
    assert "FITCHECK_WEBHOOK_ALLOWED_HOSTS" in reply.error
    assert network.connections == []


def test_one_private_address_among_public_ones_refuses_the_host(network, monkeypatch):
    network.names["hooks.test"] = ["127.0.0.1", "127.0.0.1"]
    judgements = iter([True, False])
    monkeypatch.setattr(transport, "is_public", lambda _: next(judgements))
    assert post(f"https://hooks.test:{network.receiver().port}/").error.startswith("Refused")
    assert network.connections == []


def test_an_allowed_host_is_reached_by_name_and_past_any_proxy(network, settings, monkeypatch):
    receiver, proxy = network.receiver(), network.receiver()
    for name in ("http_proxy", "HTTP_PROXY", "ALL_PROXY"):
        monkeypatch.setenv(name, proxy.url)
    settings.WEBHOOK_ALLOWED_HOSTS = [" Hooks.Test"]
    network.names["hooks.test"] = ["127.0.0.1"]
    assert post(f"http://hooks.test:{receiver.port}/å?t=1#part") == transport.Reply(204)
    [call] = receiver.calls
    assert (call.path, call.headers["Host"]) == ("/%C3%A5?t=1", f"hooks.test:{receiver.port}")
    assert network.connections == [receiver.server_address]


@pytest.fixture
def certificate(tmp_path):
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    command = "openssl req -x509 -newkey ed25519 -nodes -keyout key.pem -out cert.pem -subj /CN=hooks.test"
    names = ["-addext", "subjectAltName=DNS:hooks.test"]
    subprocess.run([*command.split(), *names], cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "cert.pem", tmp_path / "key.pem")
    return context, str(tmp_path / "cert.pem")


def test_tls_goes_to_the_checked_address_and_verifies_the_name(network, certificate, monkeypatch):
    context, authority = certificate
    receiver, checked = network.receiver(context), []
    monkeypatch.setattr(transport, "is_public", lambda address: checked.append(address) or True)
    network.names |= {"hooks.test": ["127.0.0.1"], "other.test": ["127.0.0.1"]}
    assert "certificate" in post(f"https://hooks.test:{receiver.port}/").error
    assert (network.lookups, checked) == (["hooks.test"], ["127.0.0.1"])  # no second look-up to rebind
    assert network.connections == [receiver.server_address]

    monkeypatch.setenv("SSL_CERT_FILE", authority)
    assert "certificate" in post(f"https://other.test:{receiver.port}/").error
    assert post(f"https://hooks.test:{receiver.port}/") == transport.Reply(204)
    assert len(receiver.calls) == 1

    monkeypatch.setattr(transport, "DEADLINE_S", 0.3)
    receiver.answer = endless(b"HTTP/1.1 200 OK\r\nX: ", b"a", 0.02)
    assert post(f"https://hooks.test:{receiver.port}/").error == "No answer within 0.3 s."


def test_a_redirect_is_not_followed(receiver, network):
    receiver.answer = status(307, Location=network.receiver().url)
    reply = post(receiver.url)
    assert (reply.http_status, reply.error[:9]) == (307, "Redirects")
    assert network.connections == [receiver.server_address]


@pytest.mark.parametrize(
    "answer",
    [held, endless(b"HTTP/1.1 200 OK\r\nX: ", b"a", 0.02), endless(b"", b"HTTP/1.1 100 Go on\r\n\r\n", 0.02)],
    ids=["silent", "dripping", "always continuing"],
)
def test_a_receiver_that_never_finishes_is_cut_off(receiver, monkeypatch, answer):
    monkeypatch.setattr(transport, "DEADLINE_S", 0.3)
    receiver.answer = answer
    assert post(receiver.url) == transport.Reply(None, "No answer within 0.3 s.")


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        (b"HTTP/1.1 200 OK\r\n\r\n", transport.Reply(200)),
        (b"HTTP/1.1 200 OK\r\nX: ", transport.Reply(None, "The answer was not valid HTTP.")),
        (b"Hello\r\n", transport.Reply(None, "The answer was not valid HTTP.")),
    ],
)
def test_an_endless_answer_is_not_read(receiver, start, expected):
    receiver.answer = endless(start, b"a" * 4096)
    assert post(receiver.url) == expected


def test_an_unknown_name_is_said_to_be_unknown():
    assert post("https://nowhere.test/").error == "The host name was not found."
