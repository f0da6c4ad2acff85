"""`fitcheck backup`."""

import os
import sys
from argparse import ArgumentParser, Namespace
from datetime import UTC, datetime
from pathlib import Path

from fitcheck.server.apps.status.backup_record import BY_HAND
from fitcheck.server.ops import datadir
from fitcheck.server.ops.backups.archive import KEY, BackupError
from fitcheck.server.ops.backups.create import take_backup
from fitcheck.server.ops.backups.files import write_private

PG_DUMP = 'pg_dump --format=custom --file=fitcheck.dump "$DATABASE_URL"'


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a file that does not exist yet")


def run(args: Namespace) -> int:
    if os.environ.get("DATABASE_URL"):
        sys.exit(
            "DATABASE_URL is set, and this command copies only the embedded database. For PostgreSQL, run\n"
            f"  (umask 077; {PG_DUMP})\n"
            f"and keep the secret key with the dump: FITCHECK_SECRET_KEY, or else {datadir.data_dir() / KEY}."
        )
    began = datetime.now(UTC)
    try:
        take_backup(args.file)
    except BackupError as error:
        sys.exit(f"{error}\nNo backup was made.")
    try:
        write_private(datadir.data_dir() / BY_HAND, began.isoformat())
    except OSError as error:
        print(f"The backup is good, but the admin's page will not show it: {error}.", file=sys.stderr)
    print(f"Backed up {datadir.data_dir()} to {args.file} ({args.file.stat().st_size:,} bytes).")
    print("It holds health data and the secret key, unencrypted. Keep it safe, and on another machine.")
    return 0
