import re
import subprocess

import psycopg
import pytest
import requests

from fitcheck.cli.backup import PG_DUMP
from tests.backups.values import GROW_BY_MIGRATING, differences, postgres_values, sqlite_values
from tests.fleet_fixtures import good_recording
from tests.servers import Dispatch

# More than one COPY's worth, with every byte there is.
BULKY = "UPDATE checks_upload SET deflated = randomblob(2000000)"


@pytest.fixture
def url(site, postgres_server):
    site.env |= {"DATABASE_URL": postgres_server.new_database(), "PGTZ": "Asia/Kathmandu"}
    return site.env["DATABASE_URL"]


def signs_in(site, username, password):
    with requests.Session() as browser:
        token = re.search(r'csrfmiddlewaretoken" value="(\w+)"', browser.get(f"{site.url}/login/").text)[1]
        form = {"csrfmiddlewaretoken": token, "username": username, "password": password}
        browser.post(f"{site.url}/login/", form)
        return browser.get(f"{site.url}/fleet/audit/", allow_redirects=False).status_code == 200


def test_a_fleet_moves_whole_survives_pg_dump_and_goes_on(site, url, newest, postgres_server, tmp_path):
    site.succeeds("restore", newest.backup)
    stored = sqlite_values(newest.unpack(tmp_path))
    assert differences(stored, postgres_values(url)) == []
    assert [path.name for path in site.data.iterdir()] == ["secret-key"]
    assert "is not empty" in site.refuses("restore", newest.backup)

    assert PG_DUMP in site.refuses("backup", "monday.backup")
    url = postgres_server.new_database()
    tools = {**site.env, "PATH": f"{postgres_server.programs}:{site.env['PATH']}", "NEW": url}
    reload = 'pg_restore --single-transaction --no-owner --dbname="$NEW" fitcheck.dump'
    subprocess.run(f"{PG_DUMP} && {reload}", shell=True, check=True, cwd=site.folder, env=tools)
    site.env["DATABASE_URL"] = url
    assert differences(stored, postgres_values(url)) == []

    with psycopg.connect(url, autocommit=True) as database:
        with pytest.raises(psycopg.IntegrityError, match="append-only"):
            database.execute("DELETE FROM audit_entry")
        for table, rows in stored.items():
            # An authenticator takes its device's id, and has no sequence of its own.
            if rows and all(isinstance(key, int) for key in rows) and table != "accounts_authenticator":
                (given,) = database.execute("SELECT nextval(pg_get_serial_sequence(%s, 'id'))", [table])
                erased = table == "checks_comment"  # the latest comment went with its driver
                assert given[0] > max(rows) + erased, table

    [before] = postgres_values(url)["events_feed"].values()
    site.serve()
    [after] = postgres_values(url)["events_feed"].values()
    assert after["last_number"] > before["last_number"] + 10_000  # the copy was noticed
    dispatch = Dispatch(site.url, newest.notes["key"])
    assert dispatch.result(dispatch.upload("008", good_recording(), kss=9))["verdict"] == "unfit"
    assert signs_in(site, newest.notes["username"], newest.notes["password"])


def test_a_move_that_fails_leaves_no_rows_and_can_be_repeated(site, url, newest, tmp_path):
    too_long = "UPDATE fleets_user SET name = printf('%.201c', 'x') WHERE role = 'manager'"
    said = site.refuses("restore", newest.altered(tmp_path, too_long))

    users = sqlite_values(tmp_path / "fitcheck.sqlite3")["fleets_user"]
    (manager,) = (key for key, row in users.items() if row["role"] == "manager")
    assert f'fleets_user whose "id" is {manager}: value too long' in said
    assert {table for table, rows in postgres_values(url).items() if rows} == GROW_BY_MIGRATING
    assert site.files() == {}

    bulky = newest.altered(tmp_path, BULKY)
    with psycopg.connect(url):
        assert "is in use" in site.refuses("restore", bulky)
    (site.data / "secret-key").write_text("the earlier key")
    site.succeeds("restore", bulky)
    assert differences(sqlite_values(tmp_path / "fitcheck.sqlite3"), postgres_values(url)) == []
    assert [path.read_text() for path in site.data.glob("replaced-*/secret-key")] == ["the earlier key"]
