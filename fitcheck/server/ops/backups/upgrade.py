"""Bringing an unpacked backup up to this version, before anything is replaced with it."""

import tempfile
from contextlib import closing
from pathlib import Path

from django.db.migrations.loader import MigrationLoader

from fitcheck import __version__
from fitcheck.server.jobs import child
from fitcheck.server.jobs.processes import GB, Child, ChildError
from fitcheck.server.ops.backups import sqlite
from fitcheck.server.ops.backups.archive import DATABASE, BackupError, Manifest

DEADLINE_S = 3600
MEMORY_BYTES = 8 * GB
# No database has the identity "backup", so the next start skips ahead once more, and records the real one.
SKIP_AHEAD = """
    INSERT INTO events_feed (fleet_id, last_number, database)
    SELECT id, ?, 'backup' FROM fleets_fleet WHERE true
    ON CONFLICT (fleet_id)
    DO UPDATE SET last_number = max(last_number, excluded.last_number), database = 'backup'
"""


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
    _skip_feeds_ahead(staged)


def _skip_feeds_ahead(staged: Path) -> None:
    """As `restores.skip_ahead`, in a database that Django is not connected to."""
    from fitcheck.server.apps.events.restores import clock_number

    with sqlite.opened(staged / DATABASE, "rw") as database:
        database.execute(SKIP_AHEAD, [clock_number()])


def _migrate(staged: Path) -> None:
    """In a process of its own, where a migration that names no database cannot reach PostgreSQL."""
    environment = {"FITCHECK_DATA_DIR": str(staged.resolve()), "DATABASE_URL": ""}
    environment["FITCHECK_SECRET_KEY"] = ""  # what a migration encrypts must open with the backup's key
    with tempfile.TemporaryDirectory() as scratch, closing(Child(MEMORY_BYTES)) as process:
        try:
            failed = process.call(
                child.run_command, ["migrate"], Path(scratch), environment, deadline_s=DEADLINE_S
            )
            cause = Path(scratch, child.ERRORS).read_text(errors="replace").strip()
        except ChildError:
            failed, cause = True, "The migration was killed, or did not end within an hour."
    if failed:
        raise BackupError(f"The backup cannot be brought up to this version:\n{cause}")
    with sqlite.opened(staged / DATABASE, "rw") as database:  # folds the journal into the one file
        database.execute("PRAGMA journal_mode=DELETE")
