"""`fitcheck restore`."""

import os
import shutil
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from django.db import connection

from fitcheck.cli.startup import start_django
from fitcheck.server.ops import datadir
from fitcheck.server.ops.backups import archive, files, folder, sqlite
from fitcheck.server.ops.backups.archive import DATABASE, KEY, BackupError, Manifest
from fitcheck.server.ops.backups.restore_diff import restore_diff
from fitcheck.server.ops.backups.upgrade import upgrade

AFTERWARDS = (
    "Whatever happened after the backup is undone: checks, decisions, erasures and revocations.\n"
    "Readers of the change feed can keep their cursors, but are not told what was undone."
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "With DATABASE_URL set to an empty PostgreSQL database, it restores into that."
    parser.add_argument("file", type=Path, metavar="FILE", help="from `fitcheck backup`")


def run(args: Namespace) -> int:
    home = datadir.data_dir()
    try:
        manifest = archive.read_manifest(args.file)
        with folder.unused(home):  # asked again at the end; this spares a long wait for a refusal
            datadir.create()
        with files.scratch_in(home) as staged:
            _stage(args.file, manifest, staged)
            lines = _restore(staged, home)
    except BackupError as error:
        sys.exit(f"{error}\nNothing was restored.")
    except OSError as error:
        sys.exit(f"Cannot restore into {home}: {error}.\nPut that right, and restore again.")
    print(f"Restored the backup of {manifest.made_at:%Y-%m-%d %H:%M} UTC.", *lines, AFTERWARDS, sep="\n")
    return 0


def _stage(file: Path, manifest: Manifest, staged: Path) -> None:
    archive.unpack(file, manifest, staged)
    sqlite.check_integrity(staged / DATABASE, f"The database in {file}")
    # Django's settings create a key and a database in the data folder, so they are given a spare one.
    spare = staged / "spare"
    spare.mkdir()
    shutil.copy(staged / KEY, spare)
    os.environ["FITCHECK_DATA_DIR"] = str(spare)
    start_django(database="unused")
    upgrade(staged, manifest)


def _restore(staged: Path, home: Path) -> list[str]:
    given_key = os.environ.get("FITCHECK_SECRET_KEY")
    other_key = given_key and os.fsencode(given_key) != (staged / KEY).read_bytes()
    lines = _into_postgres(staged, home) if os.environ.get("DATABASE_URL") else _into_folder(staged, home)
    if other_key:
        lines.append(
            f"FITCHECK_SECRET_KEY differs from the backup's key. Set it to the key in {home / KEY}, "
            "or add that key to FITCHECK_OLD_SECRET_KEYS and run `fitcheck rotate-key`. Otherwise everyone "
            "is signed out, and authenticator apps, webhooks, connections and single sign-on stop working."
        )
    return lines


def _into_folder(staged: Path, home: Path) -> list[str]:
    lines = [f"Data folder: {home}"]
    if kept := folder.install_database(staged, home):
        lines.append(f"What it replaced is in {kept}. Delete that once all is well.")
        if (kept / DATABASE).exists():
            lines += restore_diff(home / DATABASE, kept / DATABASE)
    return lines


def _into_postgres(staged: Path, home: Path) -> list[str]:
    if connection.vendor != "postgresql":
        raise BackupError(
            "DATABASE_URL is not a PostgreSQL address. Unset it to restore into the data folder."
        )
    from fitcheck.server.ops.backups.postgres import copy_in

    lines = [f"Copied {copy_in(staged / DATABASE):,} rows into PostgreSQL."]
    if kept := folder.install_key(staged, home):
        lines.append(f"The key that was in the data folder is now in {kept}.")
    return [*lines, f"The secret key is in {home / KEY}. Give it to other hosts as FITCHECK_SECRET_KEY."]
