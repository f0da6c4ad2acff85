"""Reading a SQLite file directly. A backup must work whatever version made the tables, so without models."""

import sqlite3
from contextlib import closing
from pathlib import Path

from fitcheck.server.ops.backups.archive import BackupError

BUSY_TIMEOUT_S = 30  # as the server's own connections have
FIRST_MIGRATION = ("fleets", "0001_initial")


def opened(path: Path, mode: str = "ro") -> closing[sqlite3.Connection]:
    """Open a SQLite file, which is never created if it is missing."""
    address = f"{path.resolve().as_uri()}?mode={mode}"
    return closing(sqlite3.connect(address, uri=True, timeout=BUSY_TIMEOUT_S, isolation_level=None))


def tables(database: sqlite3.Connection) -> list[str]:
    query = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT GLOB 'sqlite_*' ORDER BY name"
    return [name for (name,) in database.execute(query)]


def migrations(database: sqlite3.Connection) -> set[tuple[str, str]]:
    if "django_migrations" not in tables(database):
        return set()
    return set(database.execute("SELECT app, name FROM django_migrations"))


def check_integrity(path: Path, called: str) -> None:
    try:
        with opened(path) as database:
            (finding,) = database.execute("PRAGMA integrity_check(1)").fetchone()
            if finding == "ok" and FIRST_MIGRATION not in migrations(database):
                raise BackupError(f"{called} holds no FitCheck tables.")
    except sqlite3.DatabaseError as error:
        finding = str(error)
    if finding != "ok":
        raise BackupError(f"{called} is damaged: {' '.join(finding.split())}.")
