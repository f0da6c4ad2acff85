"""Taking a backup of the embedded database, while the server goes on writing."""

import os
import sqlite3
from pathlib import Path

from fitcheck.server.ops import datadir
from fitcheck.server.ops.backups import archive, files, sqlite
from fitcheck.server.ops.backups.archive import DATABASE, KEY, BackupError


def take_backup(target: Path) -> None:
    """`target` appears whole and verified, or not at all."""
    source = datadir.database_file()
    try:
        if not source.exists():
            raise BackupError(
                f"There is no FitCheck database in {source.parent}. Run this from the folder "
                "where `fitcheck serve` runs, or set FITCHECK_DATA_DIR."
            )
        _require_free(target)
        key, *old_keys = _keys()
        with files.scratch_in(target.parent) as scratch:
            _snapshot(source, scratch / DATABASE)
            (scratch / KEY).touch(mode=0o600)
            (scratch / KEY).write_bytes(os.fsencode(key))
            if old_keys:  # some secrets may still be encrypted under them
                (scratch / datadir.OLD_KEYS).touch(mode=0o600)
                (scratch / datadir.OLD_KEYS).write_text("\n".join([*old_keys, ""]))
            if (authority := source.with_name(datadir.AUTHORITY)).exists():
                (scratch / authority.name).touch(mode=0o600)
                (scratch / authority.name).write_bytes(authority.read_bytes())
            draft = scratch / "draft"
            draft.touch(mode=0o600)
            archive.pack(scratch, draft)
            archive.verify(draft)
            _publish(draft, target)
    except (OSError, sqlite3.Error) as error:
        raise BackupError(f"Cannot copy {source} to {target}: {error}.") from error


def try_backup(target: Path) -> tuple[str, BaseException | None] | None:
    """For a child process, which can only return. Gives the message and the cause of a failure."""
    try:
        take_backup(target)
    except BackupError as error:
        return str(error), error.__cause__
    return None


def _require_free(target: Path) -> None:
    if target.is_dir():
        raise BackupError(f"{target} is a folder. Name a file, such as {target / 'monday.backup'}.")
    if os.path.lexists(target):
        raise BackupError(f"{target} exists, and a backup replaces nothing. Choose another name.")
    if not target.parent.is_dir():
        raise BackupError(f"There is no folder {target.parent}. Create it first.")


def _keys() -> list[str]:
    """The secret key, then old ones. If there were none, `datadir` would make one that was never used."""
    if not os.environ.get("FITCHECK_SECRET_KEY") and not (datadir.data_dir() / KEY).exists():
        raise BackupError(
            f"There is no secret key in {datadir.data_dir()}. Set FITCHECK_SECRET_KEY as the server has it."
        )
    try:
        return [datadir.secret_key(), *datadir.old_secret_keys()]
    except datadir.WeakKeyError as error:
        raise BackupError(str(error)) from None


def _snapshot(source: Path, copy: Path) -> None:
    """One read transaction, which blocks no writer. Unlike a copy of pages, it leaves deleted rows behind."""
    copy.touch(mode=0o600)
    with sqlite.opened(source, "rw") as database:  # a read-only connection would leave journal files about
        database.execute("VACUUM INTO ?", [str(copy.resolve())])
    sqlite.check_integrity(copy, str(source))


def _publish(draft: Path, target: Path) -> None:
    files.sync_file(draft)
    try:
        target.hardlink_to(draft)  # unlike a rename, it cannot replace a file that has appeared meanwhile
    except OSError:  # the name is taken, or this is a memory stick or a share without links
        _require_free(target)
        draft.rename(target)
    files.sync_folder(target.parent)
