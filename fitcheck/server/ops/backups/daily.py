"""One machine's own daily backups: when one is due, taking it, and deleting the oldest."""

import logging
import secrets
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from fitcheck.server.apps.status.backup_record import DAILY, BackupProblem, Daily, DailyFile, read_daily
from fitcheck.server.jobs.outages import Outage, outage_behind
from fitcheck.server.jobs.processes import GB, ChildError, DeadlineError, call_once
from fitcheck.server.jobs.queue import StoppingError, stopping
from fitcheck.server.ops import datadir
from fitcheck.server.ops.backups import archive, files
from fitcheck.server.ops.backups.archive import BackupError
from fitcheck.server.ops.backups.create import try_backup

logger = logging.getLogger(__name__)

DEADLINE_S = 3600
MEMORY_BYTES = 4 * GB
RETRY_AFTER = timedelta(hours=1)
SPARE_BYTES = 256 * 2**20  # left free, since the database may be on the same disk and must go on growing
MOST_REMEMBERED = 1000  # more than may be kept: a file that is missing may be on a disk that comes back
LOCK = "daily-backups.lock"


class NotMadeError(Exception):
    def __init__(self, problem: BackupProblem, detail: str) -> None:
        self.problem, self.detail = problem, detail


def take_if_due() -> None:
    if not settings.BACKUP_DIR or not _is_due(read_daily(datadir.data_dir())):
        return
    with _only_one() as ours:
        record = read_daily(datadir.data_dir())  # again: another worker may just have finished
        if ours and _is_due(record):
            _attempt(record, settings.BACKUP_DIR)


def _is_due(record: Daily) -> bool:
    """Whether there is none since the hour last struck, so that a machine that was off catches up."""
    now = timezone.now()
    if record.problem and record.tried_at and now - RETRY_AFTER < record.tried_at <= now:
        return False
    hour = now.replace(hour=settings.BACKUP_HOUR, minute=0, second=0, microsecond=0)
    since = hour if hour <= now else hour - timedelta(days=1)
    return not any(
        since <= each.made_at <= now and Path(each.path).parent == settings.BACKUP_DIR
        for each in record.files
    )


@contextmanager
def _only_one() -> Iterator[bool]:
    """SQLite's lock on an empty file, because it works on every system and ends with its process."""
    (lock := datadir.data_dir() / LOCK).touch(mode=0o600)
    with closing(sqlite3.connect(lock, timeout=0, isolation_level=None)) as holder:
        try:
            holder.execute("PRAGMA journal_mode=OFF")
            holder.execute("BEGIN EXCLUSIVE")
            ours = True
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            ours = False
        yield ours


def _attempt(record: Daily, folder: Path) -> None:
    if record.scratch:
        shutil.rmtree(record.scratch, ignore_errors=True)
    now, token = timezone.now(), secrets.token_hex(4)
    scratch = folder / f"{files.SCRATCH_PREFIX}{token}"
    record.tried_at, record.problem, record.scratch = now, BackupProblem.UNFINISHED, str(scratch)
    _save(record)
    try:
        draft = _make(scratch)
        target = folder / f"fitcheck-{now:%Y-%m-%d}-{token}.backup"
        record.files.append(DailyFile(str(target), now, _checksum(draft)))
        try:
            _save(record)  # first, or a power cut could leave a file that is never deleted
            draft.rename(target)
        except OSError:
            record.files.pop()
            raise
        files.sync_folder(folder)
        record.problem = _remove_oldest(record)
    except StoppingError:
        record.problem = ""  # it is due again at the next start
    except NotMadeError as error:
        record.problem = error.problem
        logger.error("The daily backup failed, and will be tried again in an hour. %s", error.detail)
    except OSError as error:
        record.problem = BackupProblem.FULL if outage_behind(error) is Outage.FULL else BackupProblem.FOLDER
        logger.error("The daily backup could not write to FITCHECK_BACKUP_DIR (%r).", error)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    _save(record)


def _make(scratch: Path) -> Path:
    """A verified backup inside `scratch`. A child of the lowest priority does the work."""
    scratch.parent.mkdir(mode=0o700, exist_ok=True)  # not its parents, which may be a disk that is unplugged
    database = datadir.database_file()
    size = sum(path.stat().st_size for path in (database, Path(f"{database}-wal")) if path.exists())
    needed, free = 2 * size + SPARE_BYTES, shutil.disk_usage(scratch.parent).free
    if free < needed:
        detail = f"It needs {needed / 1e6:,.0f} MB in FITCHECK_BACKUP_DIR, and {free / 1e6:,.0f} MB are free."
        raise NotMadeError(BackupProblem.FULL, detail)
    scratch.mkdir(mode=0o700)
    draft = scratch / "draft.backup"
    try:
        failure = call_once(
            try_backup, draft, deadline_s=DEADLINE_S, memory_bytes=MEMORY_BYTES, heartbeat=_stop_if_asked
        )
    except DeadlineError:
        raise NotMadeError(BackupProblem.DEADLINE, "It did not end within an hour.") from None
    except ChildError:
        raise NotMadeError(BackupProblem.OTHER, "Its process died.") from None
    if failure:
        message, cause = failure
        is_full = outage_behind(cause) is Outage.FULL
        raise NotMadeError(BackupProblem.FULL if is_full else BackupProblem.OTHER, message)
    return draft


def _stop_if_asked() -> None:
    if stopping.is_set():
        raise StoppingError


def _remove_oldest(record: Daily) -> str:
    """Only files that are on record, and are still what was written, count or are deleted."""
    problem = ""
    # A copy of the data folder has the record too, and must leave the original's backups alone.
    here = [each for each in record.files if Path(each.path).parent == settings.BACKUP_DIR]
    for old in list(filter(_is_ours, here))[: -settings.BACKUP_KEEP]:
        try:
            Path(old.path).unlink()
            record.files.remove(old)
        except OSError as error:
            logger.error("Could not delete the old backup %s (%r).", old.path, error)
            problem = BackupProblem.NOT_REMOVED
    del record.files[:-MOST_REMEMBERED]
    return problem


def _is_ours(written: DailyFile) -> bool:
    path = Path(written.path)
    with suppress(BackupError, OSError):
        return not path.is_symlink() and _checksum(path) == written.sha256
    return False


def _checksum(path: Path) -> str:
    return archive.read_manifest(path).sha256[archive.DATABASE]


def _save(record: Daily) -> None:
    files.write_private(datadir.data_dir() / DAILY, record.as_json())
