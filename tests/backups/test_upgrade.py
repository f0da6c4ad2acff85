import re
from uuid import UUID

import pytest

from fitcheck import __version__
from fitcheck.server.apps.encryption import decrypt
from tests.backups.releases import LARGEST_BYTES, releases
from tests.backups.values import differences, empty_tables, sqlite_values

every_release = pytest.mark.parametrize("release", releases(), ids=lambda release: release.version)

# Each makes SQLite build the table anew.
HARMLESS = """
    migrations.AddField("decision", "note", models.TextField(db_default="")),
    migrations.AlterField("verdict", "model_version", models.CharField(max_length=200)),
"""
# A rename as `makemigrations` writes it when told that it is none, and three slips in SQL.
LOSSY = """
    migrations.RemoveField("decision", "reason"),
    migrations.AddField("decision", "reason", models.TextField(default="")),
    migrations.RunSQL("UPDATE checks_shift SET created_at = substr(created_at, 1, 19)"),
    migrations.RunSQL("UPDATE checks_upload SET deflated = substr(deflated, 1, 60000)"),
    migrations.RunSQL("DELETE FROM checks_comment"),
"""


def upgraded(site, release):
    before = sqlite_values(release.unpack(site.data))
    site.succeeds("migrate")
    return before, sqlite_values(site.database)


@every_release
def test_a_stored_database_is_whole_and_works_ten_years_on(site, release):
    before, after = upgraded(site, release)

    assert differences(before, after) == []
    visit = site.visit(release, days_later=3650)
    assert visit.returncode == 0, visit.stderr
    if release.version == __version__:
        assert empty_tables(after) == [], "Give them rows in stored_fleet.py, and see make_stored.py."


def test_the_first_release_s_secrets_are_encrypted_and_leave_no_trace(site, settings):
    before, after = upgraded(site, releases()[0])
    settings.SECRET_KEY = (site.data / "secret-key").read_text()

    [(key, device)] = before["otp_totp_totpdevice"].items()
    stored_key = after["accounts_authenticator"][key]["encrypted_key"]
    assert decrypt(stored_key, f"authenticator {UUID(device['user_id'])}") == {"key": device["key"]}
    [(number, secret)] = before["events_secret"].items()
    stored_secret = after["events_secret"][number]["encrypted"]
    assert decrypt(stored_secret, f"webhook {UUID(secret['endpoint_id'])}") == {"secret": secret["value"]}
    on_disk = b"".join(filter(None, site.files().values()))
    assert [text for text in (device["key"], secret["value"]) if text.encode() in on_disk] == []


def test_a_harmless_later_migration_passes_on_the_same_day(site, newest):
    site.add_migration(HARMLESS)
    before, after = upgraded(site, newest)

    assert [row["note"] for row in after["checks_decision"].values()] == [""]
    assert differences(before, after) == []
    visit = site.visit(newest, days_later=0.01)
    assert visit.returncode == 0, visit.stderr


def test_a_later_migration_that_loses_data_is_caught(site, newest):
    site.add_migration(LOSSY)
    before, after = upgraded(site, newest)

    assert differences(before, after) == [
        "checks_comment lost rows",
        "checks_decision.reason changed",
        "checks_shift.created_at changed",
        "checks_upload.deflated changed",
    ]
    assert empty_tables(after) == ["checks_comment"]
    assert re.search(r"AssertionError: answers /api/v1/.* was ", site.visit(newest, days_later=1).stderr)


def test_this_version_has_a_stored_database(newest):
    assert newest.version == __version__, "Run `python -m tests.backups.make_stored`."


@every_release
def test_a_stored_database_is_small_and_names_no_path(release, tmp_path):
    content = release.unpack(tmp_path).read_bytes() + release.notes_file.read_bytes()

    assert release.backup.stat().st_size <= LARGEST_BYTES
    assert not re.findall(rb"/(?:home|Users|root|tmp|var|usr|work)/|site-packages", content)
