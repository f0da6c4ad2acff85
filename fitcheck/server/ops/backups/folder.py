"""Putting restored files into the data folder, and keeping the ones that they replace."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

from fitcheck.server.ops.backups import files
from fitcheck.server.ops.backups.archive import DATABASE, KEY, OPTIONAL, BackupError

# After a crash the journals hold committed checks, and beside another database they would corrupt it.
DATABASE_FILES = (DATABASE, f"{DATABASE}-wal", f"{DATABASE}-shm", f"{DATABASE}-journal")


@contextmanager
def unused(folder: Path) -> Iterator[None]:
    """Refuse a database that another process has open, and keep others out of it meanwhile.

    Every connection to a database in WAL mode holds a shared lock on the file. Asking the system, and not
    SQLite, changes nothing and works on a damaged file too. Windows itself refuses to remove an open file.
    """
    if sys.platform == "win32" or not (folder / DATABASE).exists():
        yield
        return
    import fcntl

    with (folder / DATABASE).open("rb+") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise BackupError(
                f"The database in {folder} is in use. Stop `fitcheck serve` and whatever else has it open, "
                "or set FITCHECK_DATA_DIR to another folder."
            ) from None
        yield


def install_database(staged: Path, folder: Path) -> Path | None:
    """Returns the folder that holds what was replaced, if anything was.

    Cut short at any step, it leaves the old database whole, or none, or the new one with its key.
    """
    keys = _staged_keys(staged)
    for name in (*keys, DATABASE):
        _make_ready(staged / name, folder)
    with unused(folder):
        kept = _keep(folder, (*DATABASE_FILES, KEY, *OPTIONAL))
        for name in DATABASE_FILES:
            (folder / name).unlink(missing_ok=True)
        for name in keys:
            (staged / name).replace(folder / name)
        files.sync_folder(folder)
        (staged / DATABASE).replace(folder / DATABASE)
        files.sync_folder(folder)
    return kept


def install_key(staged: Path, folder: Path) -> Path | None:
    changed = tuple(name for name in _staged_keys(staged) if not _same(staged / name, folder / name))
    kept = _keep(folder, changed)
    for name in changed:
        _make_ready(staged / name, folder)
        (staged / name).replace(folder / name)
    files.sync_folder(folder)
    return kept


def _staged_keys(staged: Path) -> tuple[str, ...]:
    """A backup without an authority leaves the folder's own in place, since tablets trust that one."""
    return (KEY, *(name for name in OPTIONAL if (staged / name).exists()))


def _same(new: Path, old: Path) -> bool:
    return old.exists() and old.read_bytes().strip() == new.read_bytes().strip()


def _keep(folder: Path, names: tuple[str, ...]) -> Path | None:
    """Hard-link `names` into a new folder. Links need no room, and keep a database with its journals."""
    present = [name for name in names if (folder / name).exists()]
    if not present:
        return None
    kept = Path(tempfile.mkdtemp(prefix=f"replaced-{datetime.now(UTC):%Y%m%d-%H%M%S}-", dir=folder))
    files.give_to_owner(kept, folder)
    for name in present:
        (kept / name).hardlink_to(folder / name)
    files.sync_folder(kept)
    files.sync_folder(folder)
    return kept


def _make_ready(path: Path, folder: Path) -> None:
    files.give_to_owner(path, folder)
    files.sync_file(path)
