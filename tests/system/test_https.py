"""`fitcheck serve --https`, on loopback."""

import socket
import ssl
import stat
from contextlib import ExitStack

import pytest
import requests

from tests.servers import Installation


@pytest.mark.slow
def test_it_serves_a_trusting_client_among_silent_ones_and_its_authority_survives_a_restore(
    tmp_path, migrated
):
    trusted = tmp_path / "authority.crt"
    with Installation(tmp_path).start_from(migrated) as installation, ExitStack() as held:
        server, address = installation.serve("--https"), ("127.0.0.1", installation.port)
        secure = installation.url.replace("http:", "https:")
        trusted.write_bytes(requests.get(f"{installation.url}/authority.crt", allow_redirects=False).content)
        assert "PRIVATE" not in trusted.read_text()
        with pytest.raises(requests.exceptions.SSLError):
            requests.get(secure)

        context = ssl.create_default_context(cafile=trusted)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        for _ in range(30):  # each kind outnumbers the request threads
            _silent, greeting, sending = (
                held.enter_context(socket.create_connection(address)) for _ in "abc"
            )
            greeting.sendall(b"\x16\x03\x01")
            sending = held.enter_context(context.wrap_socket(sending, server_hostname="localhost"))
            sending.sendall(b"POST /login/ HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\nslow")
        page = requests.get(f"{secure}/login/", verify=trusted, timeout=15)
        assert page.status_code == 200
        assert "Secure" in page.headers["Set-Cookie"]
        assert "Strict-Transport-Security" not in page.headers
        assert requests.post(f"{secure}/login/", bytes(5_000_000), verify=trusted).status_code == 403

        claim = {"X-Forwarded-Proto": "https"}
        plain = requests.get(f"{installation.url}/login/?a=b", headers=claim, allow_redirects=False)
        assert (plain.status_code, plain.headers["Location"]) == (302, f"{secure}/login/?a=b")

        assert installation.run("backup", "all.backup").returncode == 0
        server.popen.terminate()
        assert server.popen.wait() == 0
        assert "Traceback" not in server.log.read_text()

    assert Installation(tmp_path, FITCHECK_DATA_DIR="restored").run("restore", "all.backup").returncode == 0
    original, restored = (tmp_path / folder / "authority.pem" for folder in ("fitcheck-data", "restored"))
    assert restored.read_bytes() == original.read_bytes()
    assert {stat.S_IMODE(file.stat().st_mode) for file in (original, restored)} == {0o600}
