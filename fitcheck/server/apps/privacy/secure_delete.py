"""Keeping deleted rows from lingering in SQLite's files. PostgreSQL's own vacuum is the operator's to run."""

from django.db import connection as database

# Writers are blocked while a checkpoint waits for readers, so it gets a short busy timeout.
CHECKPOINT_WAIT_MS = 1000
# Rewriting holds the write lock: seconds at this size, against the 30 s for which a writer waits.
LARGEST_REWRITE_BYTES = 500 * 2**20


def scrub() -> None:
    """VACUUM a small database, since `secure_delete` misses copies left by rows that moved between pages."""
    if database.vendor != "sqlite":
        return
    with database.cursor() as cursor:
        cursor.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")
        if cursor.fetchone()[0] <= LARGEST_REWRITE_BYTES:
            cursor.execute("VACUUM")
    flush()


def flush() -> None:
    """Empty the write-ahead log, which holds old pages. If a reader is in the way, the next call does it."""
    if database.vendor != "sqlite":
        return
    with database.cursor() as cursor:
        (usual_ms,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute(f"PRAGMA busy_timeout={CHECKPOINT_WAIT_MS}")
        try:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        finally:
            cursor.execute(f"PRAGMA busy_timeout={usual_ms}")
