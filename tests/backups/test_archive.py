import gzip
import json
import shutil
from contextlib import suppress
from types import SimpleNamespace
from zipfile import ZipFile

import pytest

from fitcheck.server.ops.backups import archive
from fitcheck.server.ops.backups.archive import DATABASE, KEY, MANIFEST, BackupError

CONTENT = {DATABASE: b"pages " * 50, KEY: b"the key"}


@pytest.fixture
def backup(tmp_path):
    for name, content in CONTENT.items():
        (tmp_path / name).write_bytes(content)
    archive.pack(tmp_path, tmp_path / "backup")
    return tmp_path / "backup"


def unpacked(backup):
    folder = backup.with_name("out")
    folder.mkdir(exist_ok=True)
    archive.unpack(backup, archive.read_manifest(backup), folder)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def repack(backup, members=(), **fields):
    with ZipFile(backup) as packed:
        manifest = json.loads(packed.read(MANIFEST)) | fields
    with ZipFile(backup, "w") as packed:
        for name, content in {MANIFEST: json.dumps(manifest), **CONTENT, **dict(members)}.items():
            if content is not None:
                packed.writestr(name, content)


def test_no_changed_byte_gives_other_content_or_a_crash(backup):
    whole = backup.read_bytes()
    assert unpacked(backup) == CONTENT
    for place in range(len(whole)):
        backup.write_bytes(whole[:place] + bytes([whole[place] ^ 0xFF]) + whole[place + 1 :])
        with suppress(BackupError):
            assert unpacked(backup) == CONTENT


def test_a_backup_cut_short_is_called_damaged(backup):
    whole = backup.read_bytes()
    for length in (0, *range(50, len(whole), 7)):
        backup.write_bytes(whole[:length])
        with pytest.raises(BackupError, match="is damaged"):
            unpacked(backup)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"members": {DATABASE: b"other pages"}}, "fitcheck.sqlite3 does not match its checksum"),
        ({"members": {KEY: b"another key"}}, "secret-key does not match its checksum"),
        ({"members": {KEY: None}}, "secret-key cannot be read"),
        ({"members": {MANIFEST: None}}, "not a FitCheck backup"),
        ({"members": {MANIFEST: "[]"}}, "not a FitCheck backup"),
        ({"format": "other"}, "not a FitCheck backup"),
        ({"version": 2, "sha256": None}, "newer FitCheck: its format is 2"),
        ({"version": "1"}, "manifest is incomplete"),
        ({"made_at": "Monday"}, "manifest is incomplete"),
        ({"sha256": {}}, "manifest is incomplete"),
    ],
)
def test_an_altered_archive_is_refused_with_its_cause(backup, change, cause):
    repack(backup, **change)
    with pytest.raises(BackupError, match=cause):
        unpacked(backup)


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (b"SQLite format 3\0", "bare database"),
        (b"PGDMP", "pg_restore"),
        (gzip.compress(b"anything", mtime=0), "gzip"),
        (b"812\n790\n", "`fitcheck backup` wrote"),
    ],
)
def test_another_kind_of_file_is_named(backup, content, advice):
    backup.write_bytes(content)
    with pytest.raises(BackupError, match=f"not a FitCheck backup.*{advice}"):
        unpacked(backup)


def test_other_members_are_left_in_the_archive(backup):
    repack(backup, {"notes.txt": b"added by hand"})
    assert unpacked(backup) == CONTENT


def test_too_little_room_is_reported_before_the_disk_fills(backup, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=100))
    with pytest.raises(BackupError, match="Make room"):
        unpacked(backup)
