import errno
import os
import shutil
import sqlite3
from datetime import UTC, datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.utils import timezone

from fitcheck.server.apps.status.backup_record import DAILY, read_daily
from fitcheck.server.jobs import processes
from fitcheck.server.jobs.queue import StoppingError
from fitcheck.server.ops.backups import archive, daily


@pytest.fixture
def machine(site, newest, tmp_path, settings, monkeypatch):
    """It keeps two backups, taken at 01:00. The child's work is done in this process, to save time."""
    newest.unpack(site.data)
    monkeypatch.setenv("FITCHECK_DATA_DIR", str(site.data))
    monkeypatch.delenv("FITCHECK_SECRET_KEY", raising=False)
    monkeypatch.setattr(daily, "call_once", lambda function, *args, **_: function(*args))
    folder = settings.BACKUP_DIR = tmp_path / "backups"
    settings.BACKUP_KEEP = 2

    def tick(day, hour=1.0):
        now = datetime(2030, 3, day, tzinfo=UTC) + timedelta(hours=hour)
        monkeypatch.setattr(timezone, "now", lambda: now)
        daily.take_if_due()
        return sorted(int(path.name.split("-")[3]) for path in folder.glob("fitcheck-2030-*.backup"))

    return SimpleNamespace(
        tick=tick, folder=folder, data=site.data, problem=lambda: read_daily(site.data).problem
    )


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def test_it_is_off_without_a_folder(machine, settings):
    settings.BACKUP_DIR = None
    assert machine.tick(1) == []
    assert not (machine.data / DAILY).exists()


def test_a_child_process_writes_one_private_backup(machine, monkeypatch):
    monkeypatch.setattr(daily, "call_once", processes.call_once)
    assert machine.tick(1) == [1]
    [made] = machine.folder.iterdir()
    archive.verify(made)
    modes = [path.stat().st_mode & 0o777 for path in (machine.folder, made, machine.data / DAILY)]
    assert (modes, machine.problem()) == ([0o700, 0o600, 0o600], "")


def test_one_a_day_with_a_missed_hour_made_up_and_the_last_few_kept(machine):
    assert machine.tick(1) == machine.tick(1, 23) == machine.tick(2, 0.9) == [1]
    assert machine.tick(2) == [1, 2]
    assert machine.tick(5, 14) == machine.tick(5, 20) == [2, 5]


def test_it_deletes_nothing_in_another_folder(machine, settings, tmp_path):
    machine.tick(1)
    settings.BACKUP_DIR, settings.BACKUP_KEEP = tmp_path / "trial", 1
    assert machine.tick(2) == machine.tick(3) == [1]
    assert len(list(settings.BACKUP_DIR.iterdir())) == 1


def test_it_deletes_no_file_that_it_did_not_write(machine):
    machine.tick(1)
    [first] = machine.folder.iterdir()
    copy = Path(shutil.copy(first, machine.folder / "fitcheck-2030-03-01-00000000.backup"))
    first.write_text("Someone's notes")
    for day in (2, 3, 4):
        machine.tick(day)
    assert machine.tick(4) == [1, 1, 3, 4]
    assert first.read_text() == "Someone's notes"
    archive.verify(copy)


def spoil(pack):
    def spoiled(folder, target):
        pack(folder, target)
        with target.open("r+b") as file:
            file.seek(target.stat().st_size // 2)
            file.write(b"a bad sector")

    return spoiled


@pytest.mark.parametrize(
    ("owner", "name", "fault", "problem"),
    [
        (shutil, "disk_usage", lambda _: SimpleNamespace(free=10**6), "full"),
        (archive, "pack", raising(OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))), "full"),
        (archive, "pack", spoil(archive.pack), "other"),
        (Path, "rename", raising(OSError(errno.EROFS, os.strerror(errno.EROFS))), "folder"),
        (daily, "call_once", raising(processes.DeadlineError()), "deadline"),
    ],
)
def test_a_failure_is_recorded_costs_no_older_backup_and_is_retried(
    machine, settings, monkeypatch, caplog, owner, name, fault, problem
):
    settings.BACKUP_KEEP = 1
    machine.tick(1)
    with monkeypatch.context() as broken:
        broken.setattr(owner, name, fault)
        assert machine.tick(2) == [1]
    assert (machine.problem(), len(list(machine.folder.iterdir()))) == (problem, 1)
    assert "The daily backup" in caplog.text
    assert machine.tick(2, 1.5) == [1]
    assert (machine.tick(2, 2), machine.problem()) == ([2], "")


def test_a_disk_that_is_not_mounted_is_not_written_around(machine, settings):
    settings.BACKUP_DIR = machine.folder / "unplugged" / "backups"
    machine.tick(1)
    assert (machine.problem(), machine.folder.exists()) == ("folder", False)


def test_a_shutdown_is_no_failure(machine, monkeypatch):
    with monkeypatch.context() as stopping:
        stopping.setattr(daily, "call_once", raising(StoppingError()))
        assert machine.tick(1) == []
    assert machine.tick(1, 1.1) == [1]


def test_what_a_power_cut_left_is_removed(machine, monkeypatch):
    with monkeypatch.context() as cut:
        cut.setattr(daily, "_checksum", raising(SystemExit()))
        cut.setattr(daily, "shutil", SimpleNamespace(disk_usage=shutil.disk_usage, rmtree=lambda *_, **__: 0))
        with pytest.raises(SystemExit):
            machine.tick(1)
    assert (machine.problem(), len(list(machine.folder.glob(".*/*")))) == ("unfinished", 1)
    assert machine.tick(1, 2) == [1]
    assert len(list(machine.folder.iterdir())) == 1


def test_a_second_worker_leaves_it_to_the_first(machine):
    first = sqlite3.connect(machine.data / daily.LOCK, isolation_level=None)
    first.execute("BEGIN EXCLUSIVE")
    assert machine.tick(1) == []
    first.close()
    assert machine.tick(1) == [1]
