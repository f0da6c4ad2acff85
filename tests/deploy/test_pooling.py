"""A server on the test's PostgreSQL database: directly, and behind PgBouncer in transaction mode."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
import pytest
import requests
from django.conf import settings
from django.db import connection
from django.urls import reverse

from fitcheck.server.apps.fleets.keys import issue_key
from fitcheck.server.jobs import pooling
from tests.fleet_fixtures import good_recording
from tests.servers import Dispatch, Installation, Process, free_port

pytestmark = [pytest.mark.only_on("postgresql"), pytest.mark.django_db(transaction=True)]

OTHERS = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'served'"


@pytest.fixture
def direct(postgres_server):
    return postgres_server.url(connection.settings_dict["NAME"])


@pytest.fixture
def pgbouncer(postgres_server):
    if not (program := shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer")):
        pytest.skip("needs pgbouncer")
    folder, port, name = Path(postgres_server.folder), free_port(), connection.settings_dict["NAME"]
    (folder / "pgbouncer.ini").write_text(
        f"[databases]\n{name} = host=127.0.0.1 port={postgres_server.port} user=fitcheck\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n"
        # Each transaction gets another server, and a server forgets all that the last one left.
        "pool_mode = transaction\ndefault_pool_size = 3\n"
        "server_round_robin = 1\nserver_reset_query_always = 1\n"
    )
    process = Process([program, "pgbouncer.ini"], folder, **postgres_server.owner)
    url = f"postgresql://fitcheck@127.0.0.1:{port}/{name}"
    process.wait_until(lambda: psycopg.connect(url), [psycopg.OperationalError]).close()
    yield url
    process.kill()


def rush(world, site):
    """Twelve drivers at once, each from upload to verdict."""
    site.serve()
    api = Dispatch(site.url, issue_key(world.fleet, "Dispatch"))

    def check_in(number):
        return api.result(api.upload(api.add_driver(f"n{number}"), good_recording()))["verdict"]

    with ThreadPoolExecutor(12) as drivers:
        assert set(drivers.map(check_in, range(12))) == {"fit"}


def test_a_rush_takes_no_more_connections_than_the_pool_allows(world, direct, tmp_path):
    url = f"{direct}?application_name=served"
    with Installation(tmp_path, DATABASE_URL=url, FITCHECK_DATABASE_POOL_SIZE="4") as site:
        rush(world, site)
        with connection.cursor() as cursor:
            assert 1 <= cursor.execute(OTHERS).fetchone()[0] <= 4


def test_checks_and_exports_work_behind_pgbouncer(world, pgbouncer, tmp_path):
    with Installation(tmp_path, DATABASE_URL=pgbouncer, FITCHECK_SECRET_KEY=settings.SECRET_KEY) as site:
        rush(world, site)
        cookies = {"sessionid": world.browser("admin").cookies["sessionid"].value}
        export = requests.get(site.url + reverse("export-checks"), cookies=cookies)
        assert len(export.text.splitlines()) == 1 + 12
        assert "Traceback" not in site.web.log.read_text()


def test_statements_are_prepared_only_without_a_pooler(direct, pgbouncer):
    for url, threshold in ((direct, 1), (pgbouncer, None)):
        with pooling.Connection.connect(url, autocommit=True, prepare_threshold=None) as opened:
            assert opened.prepare_threshold == threshold
