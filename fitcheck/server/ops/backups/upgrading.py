"""Bringing an unpacked backup up to this version, before anything is replaced with it."""

import os
import subprocess
import sys
from pathlib import Path

from django.db.migrations.loader import MigrationLoader

from fitcheck import __version__
from fitcheck.server.ops.backups import sqlite
from fitcheck.server.ops.backups.archive import DATABASE, BackupError, Manifest


def upgrade(staged: Path, manifest: Manifest) -> None:
    with sqlite.opened(staged / DATABASE) as database:
        applied = sqlite.migrations(database)
    loader = MigrationLoader(None)
    squashed = {key for migration in loader.disk_migrations.values() for key in migration.replaces}
    if unknown := applied - loader.disk_migrations.keys() - squashed:
        raise BackupError(
            f"The backup comes from a newer FitCheck ({manifest.fitcheck}): this one ({__version__}) does "
            f"not know its migration {'.'.join(min(unknown))}. Upgrade FitCheck, then restore."
        )
    if loader.disk_migrations.keys() - applied:
        _migrate(staged)


def _migrate(staged: Path) -> None:
    """In a process of its own, where a migration that names no database cannot reach PostgreSQL."""
    environment = {**os.environ, "FITCHECK_DATA_DIR": str(staged), "DATABASE_URL": ""}
    command = [sys.executable, "-m", "fitcheck", "migrate"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise BackupError(f"The backup cannot be brought up to this version:\n{done.stderr.strip()}")
    with sqlite.opened(staged / DATABASE, "rw") as database:  # folds the journal into the one file
        database.execute("PRAGMA journal_mode=DELETE")
