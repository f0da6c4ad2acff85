import itertools
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import pytest

from fitcheck.server.ops.backups import folder
from tests.backups.conftest import Site
from tests.backups.releases import releases
from tests.backups.values import differences, sqlite_values
from tests.fleet_fixtures import good_recording
from tests.servers import Dispatch, eventually

# Ends as a killed server does, with its last commits only in the write-ahead log.
CRASH = """
import os, sqlite3, sys
database = sqlite3.connect(sys.argv[1])
database.executescript("PRAGMA journal_mode=WAL;" + sys.argv[2])
os._exit(0)
"""
SINCE_THE_BACKUP = """
    UPDATE fleets_apikey SET revoked_at = '2025-07-01';
    UPDATE fleets_tablet SET revoked_at = '2025-07-01';
    UPDATE fleets_user SET is_active = 0 WHERE role = 'manager';
    INSERT INTO audit_entry (fleet_id, at, act, actor_kind, actor_role, driver_id, subject_kind, subject_id,
        details) SELECT fleet_id, '2025-07-01', 'erased', 'system', '', id, '', '', '{}'
        FROM fleets_driver WHERE external_id = '008';
    UPDATE checks_check SET id = hex(randomblob(16)) WHERE status = 'queued';
"""


def test_a_backup_during_uploads_holds_every_acknowledged_check(site, newest, tmp_path):
    newest.unpack(site.data)
    site.serve()
    dispatch, acknowledged, enough = Dispatch(site.url, newest.notes["key"]), [], Event()

    def upload():
        while not enough.wait(0.02):
            acknowledged.append(dispatch.upload("007", good_recording()))

    with ThreadPoolExecutor() as pool:
        uploads = pool.submit(upload)
        try:
            eventually(lambda: len(acknowledged) >= 3 or uploads.done())
            before = list(acknowledged)
            site.succeeds("backup", "live.backup")
        finally:
            enough.set()
        uploads.result()
    assert len(acknowledged) > len(before)
    assert "is in use. Stop `fitcheck serve`" in site.refuses("restore", "live.backup")
    site.web.kill()

    other = Site(tmp_path / "elsewhere")
    other.succeeds("restore", site.folder / "live.backup")
    modes = {path.name: path.stat().st_mode & 0o777 for path in other.data.iterdir()}
    assert modes == {"fitcheck.sqlite3": 0o600, "secret-key": 0o600}
    values = sqlite_values(other.database)
    done = {key for key, row in values["checks_check"].items() if row["status"] == "done"}
    assert done == values["checks_verdict"].keys()
    assert {key.replace("-", "") for key in before} <= values["checks_upload"].keys()


def test_a_restore_keeps_what_it_replaces_and_says_what_to_repeat(site, newest, tmp_path):
    subprocess.run([sys.executable, "-c", CRASH, newest.unpack(site.data), SINCE_THE_BACKUP], check=True)
    assert (site.data / "fitcheck.sqlite3-wal").stat().st_size
    (site.data / "secret-key").write_text("the earlier key")
    site.env["FITCHECK_SECRET_KEY"] = "0123456789" * 6

    said = site.succeeds("restore", newest.backup)

    assert differences(sqlite_values(newest.unpack(tmp_path)), sqlite_values(site.database)) == []
    assert (site.data / "secret-key").read_text() == (tmp_path / "secret-key").read_text()
    (kept,) = site.data.glob("replaced-*")
    assert (kept / "secret-key").read_text() == "the earlier key"
    assert all(
        key["revoked_at"] for key in sqlite_values(kept / "fitcheck.sqlite3")["fleets_apikey"].values()
    )
    for line in (
        str(kept),
        "Checks that only the replaced database has: 1.",
        "Erase again: the driver with staff number 008, in the fleet stored.",
        "Revoke again: the API key Dispatch",
        "Revoke again: the tablet Front desk",
        "Deactivate again: the log-in stored-manager",
        "FITCHECK_SECRET_KEY differs",
    ):
        assert line in said


def test_a_ruined_database_is_replaced_with_an_upgraded_one_for_the_folders_owner(site, newest):
    site.data.mkdir()
    site.database.write_text("ruined" * 1000)
    if os.geteuid() == 0:
        os.chown(site.data, 12345, 12345)
    site.add_migration('migrations.AddField("decision", "note", models.TextField(db_default="new"))')

    assert "cannot be compared" in site.succeeds("restore", newest.backup)

    assert site.database.stat().st_uid == site.data.stat().st_uid
    assert [row["note"] for row in sqlite_values(site.database)["checks_decision"].values()] == ["new"]
    assert [path.read_text() for path in site.data.glob("replaced-*/*.sqlite3")] == ["ruined" * 1000]


@pytest.mark.parametrize(
    ("sql", "cause"),
    [
        (
            "INSERT INTO django_migrations VALUES (9999, 'checks', '9999_later', '2040-01-01')",
            "does not know its migration checks.9999_later",
        ),
        ("DROP TABLE django_migrations", "holds no FitCheck tables"),
        (
            "PRAGMA writable_schema=ON; UPDATE sqlite_master "
            "SET sql = replace(sql, 'depot_id', 'fleet_id') WHERE name = 'drive_by_depot'",
            "is damaged: row 1 missing from index",
        ),
    ],
    ids=["newer", "foreign", "damaged"],
)
def test_a_refused_backup_touches_nothing(site, newest, tmp_path, sql, cause):
    newest.unpack(site.data)
    before = site.files()

    assert cause in site.refuses("restore", newest.altered(tmp_path, sql))
    assert site.files() == before


def test_a_restore_cut_short_anywhere_loses_nothing_and_mixes_nothing(tmp_path, monkeypatch):
    old = dict.fromkeys(["fitcheck.sqlite3", "fitcheck.sqlite3-wal", "secret-key"], "old")
    new = dict.fromkeys(["fitcheck.sqlite3", "secret-key"], "new")

    def held_in(place):
        return {path.name: path.read_text() for path in place.iterdir() if path.is_file()}

    def until_cut(step, left):
        def run(*args, **options):
            if next(left) <= 0:
                raise KeyboardInterrupt
            return step(*args, **options)

        return run

    for steps in itertools.count():
        home, staged = tmp_path / f"home{steps}", tmp_path / f"staged{steps}"
        for place, content in ((home, old), (staged, new)):
            place.mkdir()
            for name, text in content.items():
                (place / name).write_text(text)
        with monkeypatch.context() as patch:
            left = itertools.count(steps, -1)
            for name in ("hardlink_to", "unlink", "replace"):
                patch.setattr(Path, name, until_cut(getattr(Path, name), left))
            try:
                folder.install_database(staged, home)
                break
            except KeyboardInterrupt:
                pass
        assert old in map(held_in, [home, *home.glob("replaced-*")])
        assert held_in(home) == old or "fitcheck.sqlite3" not in held_in(home)
    assert steps > len(old)
    assert held_in(home) == new


def test_each_restore_of_one_backup_goes_on_from_a_higher_feed_number(site):
    oldest, ends = releases()[0], []
    for _ in range(2):
        site.succeeds("restore", oldest.backup)
        [feed] = sqlite_values(site.database)["events_feed"].values()
        ends.append(feed["last_number"])
    assert 10**12 < ends[0] < ends[1] - 10_000 < 2**53


def test_secrets_open_with_the_backup_s_key_which_later_backups_keep_as_an_old_one(site):
    site.env["FITCHECK_SECRET_KEY"] = "0123456789" * 6
    site.succeeds("restore", releases()[0].backup)
    (site.data / "secret-key").rename(site.data / "old-secret-keys")
    site.succeeds("backup", "halfway.backup")
    (site.data / "old-secret-keys").unlink()
    site.succeeds("restore", site.folder / "halfway.backup")
    assert "Webhook secrets: 1 encrypted again" in site.succeeds("rotate-key")
