import errno
import os
from datetime import UTC, datetime
from pathlib import Path
from zipfile import ZipFile

import pytest

from fitcheck.cli import main
from fitcheck.server.apps.status.backup_record import read_by_hand
from fitcheck.server.ops.backups import archive
from tests.backups.values import sqlite_values


@pytest.fixture
def target(site, newest, tmp_path, monkeypatch):
    newest.unpack(site.data)
    monkeypatch.setenv("FITCHECK_DATA_DIR", str(site.data))
    monkeypatch.delenv("FITCHECK_SECRET_KEY", raising=False)
    monkeypatch.delenv("DATABASE_URL", raising=False)
    (folder := tmp_path / "it's 100% full?").mkdir()
    return folder / "monday.backup"


def back_up(target):
    return main(["backup", str(target)])


def refused(target, cause):
    with pytest.raises(SystemExit, match=cause):
        back_up(target)


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize("has_links", [True, False])
def test_a_backup_is_one_private_file_with_every_value(site, target, tmp_path, monkeypatch, has_links):
    if not has_links:
        monkeypatch.setattr(Path, "hardlink_to", failing(errno.EPERM))
    assert back_up(target) == 0

    assert list(target.parent.iterdir()) == [target]
    assert target.stat().st_mode & 0o777 == 0o600
    with ZipFile(target) as packed:
        assert packed.read("secret-key") == (site.data / "secret-key").read_bytes()
        assert sqlite_values(packed.extract("fitcheck.sqlite3", tmp_path)) == sqlite_values(site.database)


def test_only_a_good_backup_is_recorded_for_the_admins_page(site, target):
    refused(target.parent, "is a folder")
    assert read_by_hand(site.data) is None
    began = datetime.now(UTC)
    back_up(target)
    assert began <= read_by_hand(site.data) <= datetime.now(UTC)


def test_the_key_in_use_is_the_one_kept_and_none_is_made_up(site, target, monkeypatch):
    (site.data / "secret-key").unlink()
    refused(target, "Set FITCHECK_SECRET_KEY as the server has it")

    monkeypatch.setenv("FITCHECK_SECRET_KEY", "0123456789" * 6)
    back_up(target)
    with ZipFile(target) as packed:
        assert packed.read("secret-key") == b"0123456789" * 6


def test_a_file_is_not_replaced_even_if_it_appears_meanwhile(target, monkeypatch):
    pack = archive.pack
    monkeypatch.setattr(archive, "pack", lambda *args: (pack(*args), target.write_text("theirs")))
    for _attempt in ("appears", "is there"):
        refused(target, "replaces nothing")
        assert target.read_text() == "theirs"


def test_a_full_disk_leaves_nothing_behind(target, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    refused(target, "No space left")
    assert list(target.parent.iterdir()) == []


def test_a_wrong_place_is_named(site, target):
    refused(target.parent, "is a folder")
    refused(target / "deeper", "There is no folder")
    site.database.write_bytes(b"")
    refused(target, "holds no FitCheck tables")
    site.database.unlink()
    refused(target, "There is no FitCheck database")


def test_a_damaged_database_is_not_passed_off_as_a_backup(site, target):
    whole = site.database.read_bytes()
    site.database.write_bytes(whole[: len(whole) // 2].ljust(len(whole), b"\0"))
    refused(target, "malformed|damaged")
    assert not target.exists()
