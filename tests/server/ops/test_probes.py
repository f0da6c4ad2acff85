"""What /readyz says of the database and the broker."""

import socket

import pytest
from django.db import OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder

from tests.servers import free_port

pytestmark = pytest.mark.django_db


def probe(client):
    reply = client.get("/readyz", headers={"Host": "10.1.2.3:8000"})
    return reply.status_code, *reply.json().values()


def test_it_answers_a_prober_that_knows_neither_our_name_nor_tls(client, settings):
    settings.SECURE_SSL_REDIRECT = True
    assert probe(client) == (200, "ok", "ok", "embedded")


def test_a_database_behind_the_code_is_not_ready(client):
    MigrationRecorder(connection).migration_qs.filter(app="events").delete()
    assert probe(client) == (503, "unavailable", "not_migrated", "embedded")


def test_a_database_ahead_of_the_code_is_ready(client):
    MigrationRecorder(connection).record_applied("checks", "9999_from_the_next_version")
    assert probe(client)[0] == 200


def test_a_database_that_fails_is_not_ready_but_the_process_is_alive(client):
    def fail(*_):
        raise OperationalError

    with connection.execute_wrapper(fail):
        assert probe(client) == (503, "unavailable", "unreachable", "embedded")
        assert client.get("/healthz").status_code == 200


def test_the_loss_of_redis_is_reported_and_takes_nothing_out_of_service(client, settings, redis_server):
    settings.REDIS_URL = redis_server.url
    assert probe(client) == (200, "ok", "ok", "ok")
    settings.REDIS_URL = f"redis://127.0.0.1:{free_port()}/0"
    assert probe(client) == (200, "degraded", "ok", "unreachable")


def test_a_redis_that_accepts_and_never_answers_is_given_up_on(client, settings):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.REDIS_URL = f"redis://127.0.0.1:{silent.getsockname()[1]}/0"
        assert probe(client) == (200, "degraded", "ok", "unreachable")
