"""python -m tests.backups.make_stored: write this version's stored database, from simulated data.

For each release:

1. Raise `__version__`. Never make a released version's files again.
2. Give each new table rows in stored_fleet.py. This script names any table that is empty.
3. Run it, and commit the two files that it writes.

A migration that moves or converts values on purpose must also map them back, in values.py.
"""

import json
import os
import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from fitcheck import __version__
from fitcheck.cli.startup import migrate, start_django
from fitcheck.server.ops import datadir
from fitcheck.server.ops.backups.create import take_backup
from tests.backups.clock import set_clock
from tests.backups.releases import LARGEST_BYTES, Release
from tests.backups.values import empty_tables, sqlite_values

MADE_AT = datetime(2025, 6, 2, 4, 30, tzinfo=UTC)  # in the past, so that every test run finds it aged


def main(folder):
    for name in list(os.environ):
        if name.startswith(("FITCHECK_", "DJANGO_")) or name in ("DATABASE_URL", "REDIS_URL"):
            del os.environ[name]
    os.environ["FITCHECK_DATA_DIR"] = str(folder / "data")
    set_clock(MADE_AT)
    start_django()
    migrate()
    from tests.backups import stored_fleet, visit

    credentials = stored_fleet.build()
    notes = {"made_at": MADE_AT.isoformat(), **credentials, "answers": visit.answers(credentials)}
    if empty := empty_tables(sqlite_values(datadir.database_file())):
        sys.exit(f"These tables are empty: {', '.join(empty)}. Give them rows in stored_fleet.py.")
    take_backup(folder / "backup")
    packed = (folder / "backup").read_bytes()
    if len(packed) > LARGEST_BYTES:
        sys.exit(f"The backup has {len(packed):,} bytes. Keep it under {LARGEST_BYTES:,}.")
    release = Release(__version__)
    release.backup.write_bytes(packed)
    release.notes_file.write_text(json.dumps(notes, separators=(",", ":")) + "\n")
    print(f"Wrote {release.backup} ({len(packed):,} bytes) and {release.notes_file.name}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
