"""`rediss://` against a real Redis, whose certificate is for `localhost` and not for 127.0.0.1."""

import shutil
from types import SimpleNamespace

import pytest
from celery import Celery
from kombu import pools
from kombu.exceptions import OperationalError

from fitcheck.server.jobs import broker
from fitcheck.server.ops import logs, probes
from tests import certificates
from tests.servers import Redis, free_port
from workers.app import make_app

ACCEPTED = [
    "localhost:{port}/0?ssl_ca_certs={trusted}",
    "localhost:{port}/0?ssl_cert_reqs=CERT_REQUIRED&ssl_ca_certs={trusted}",
    "127.0.0.1:{port}/0?ssl_cert_reqs=none",
    "127.0.0.1:{port}/0?ssl_ca_certs={trusted}&ssl_check_hostname=false",
]
REFUSED = [
    ("localhost:{port}/0", "certificate"),
    ("127.0.0.1:{port}/0?ssl_ca_certs={trusted}", "IP address mismatch"),
    ("127.0.0.1:{port}/0?ssl_cert_reqs=required&ssl_ca_certs={trusted}", "IP address mismatch"),
    ("localhost:{port}/0?ssl_ca_certs={trusted}.missing", "No such file"),
]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    if not shutil.which("redis-server"):
        pytest.skip("needs redis-server")
    folder, port = tmp_path_factory.mktemp("redis"), free_port()
    trusted, own = certificates.issue(folder, "localhost")
    options = f"--tls-port {port} --tls-auth-clients no --tls-cert-file {own} --tls-key-file {own}"
    redis = Redis(folder, *options.split())
    redis.start()
    yield SimpleNamespace(port=port, trusted=trusted)
    redis.stop()


@pytest.fixture
def use(server, settings, monkeypatch, caplog):
    def point_at(address):
        settings.REDIS_URL = "rediss://" + address.format(**vars(server))
        monkeypatch.setenv("REDIS_URL", settings.REDIS_URL)
        sender = Celery(set_as_current=False)
        sender.conf.update(broker.configuration(5))
        monkeypatch.setattr(broker, "_sender", sender)
        monkeypatch.setattr(broker, "_retry_at", 0.0)

    monkeypatch.setattr(probes, "BROKER_TIMEOUT_S", 5)
    caplog.handler.setFormatter(logs.PlainFormatter())
    yield point_at
    pools.reset()  # they go by host and port, so the next test would be handed this connection


@pytest.mark.parametrize("address", ACCEPTED)
def test_a_trusted_server_or_an_operators_exception_works(use, address):
    use(address)
    assert probes.broker() == "ok"
    broker._send("sweep")
    with make_app().connection_for_read() as worker:
        assert worker.default_channel.queue_purge("upkeep") == 1


@pytest.mark.parametrize(("address", "cause"), REFUSED)
def test_every_connection_refuses_another_server_and_the_log_says_why(use, caplog, address, cause):
    use(address)
    assert probes.broker() == "unreachable"
    broker._send("sweep")
    from_probe, from_sender = caplog.text.splitlines()
    assert cause in from_probe
    assert cause in from_sender
    app = make_app()
    for connection in (app.connection_for_read(), app.connection_for_write()):  # a worker's, the scheduler's
        with connection, pytest.raises(OperationalError, match=cause):
            connection.ensure_connection(max_retries=0)
