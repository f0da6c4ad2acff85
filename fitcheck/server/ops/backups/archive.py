"""The backup file: a ZIP archive of a manifest, the database, the secret key and any authority."""

import hashlib
import json
import lzma
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from io import BufferedIOBase
from pathlib import Path
from typing import Any, cast
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from fitcheck import __version__
from fitcheck.server.ops.datadir import AUTHORITY, OLD_KEYS

FORMAT, VERSION = "fitcheck-backup", 1
MANIFEST, DATABASE, KEY = "manifest.json", "fitcheck.sqlite3", "secret-key"
OPTIONAL = (AUTHORITY, OLD_KEYS)
LONGEST_MANIFEST = 65_536  # bytes; a real one has about 400
BLOCK = 2**20
# What `zipfile` raises, by which byte is wrong.
ZIP_ERRORS = (BadZipFile, EOFError, KeyError, OSError, RuntimeError, ValueError, lzma.LZMAError, zlib.error)
# Files that are easily taken for a backup, by their first bytes.
LOOKALIKES = {
    b"SQLite format 3\0": f"It is a bare database. Put it in an empty data folder, as {DATABASE}.",
    b"PGDMP": "It is a PostgreSQL dump, which `pg_restore` reads.",
    b"\x1f\x8b": "It is packed with gzip. Unpack it first.",
}


class BackupError(Exception):
    """The message says what happened and what to do, for a person."""


@dataclass(frozen=True)
class Manifest:
    made_at: datetime
    fitcheck: str
    sha256: dict[str, str]


def pack(folder: Path, target: Path) -> None:
    """`folder` holds the database, the key and any of the `OPTIONAL` files."""
    names = [name for name in (KEY, *OPTIONAL, DATABASE) if (folder / name).exists()]
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "fitcheck": __version__,
        "made_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "sha256": {name: _sha256(folder / name) for name in names},
    }
    # The quickest level, since recordings are most of a database and are compressed already.
    with ZipFile(target, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(MANIFEST, json.dumps(manifest, indent=2) + "\n")
        for name in names:
            archive.write(folder / name, name)


def read_manifest(path: Path) -> Manifest:
    try:
        with path.open("rb") as file:
            head = file.read(64)
    except OSError as error:
        raise BackupError(f"Cannot read {path}: {error.strerror}.") from None
    if not head:
        raise _damaged(path, "it is empty")
    for start, advice in LOOKALIKES.items():
        if head.startswith(start):
            raise _foreign(path, advice)
    try:
        with ZipFile(path) as archive, archive.open(MANIFEST) as member:
            fields = json.loads(member.read(LONGEST_MANIFEST))
    except ZIP_ERRORS:
        if MANIFEST.encode() in head:  # the first member's name outlives the loss of the archive's index
            raise _damaged(path, "it is cut short or altered") from None
        raise _foreign(path) from None
    return _manifest(path, fields)


def unpack(path: Path, manifest: Manifest, folder: Path) -> None:
    """Only known names are ever written, whatever else the archive holds."""
    for name in manifest.sha256:
        (folder / name).touch(mode=0o600)
        with (folder / name).open("wb") as file:
            file.writelines(_blocks(path, name, shutil.disk_usage(folder).free))
        if _sha256(folder / name) != manifest.sha256[name]:
            raise _damaged(path, f"{name} does not match its checksum")


def verify(path: Path) -> None:
    """Read every file back, and compare it with its checksum. It writes nothing."""
    for name, sha256 in read_manifest(path).sha256.items():
        with (
            _or_damaged(path, f"{name} cannot be read from it", ZIP_ERRORS),
            ZipFile(path) as archive,
            archive.open(name) as member,
        ):
            found = hashlib.file_digest(cast(BufferedIOBase, member), "sha256").hexdigest()
        if found != sha256:
            raise _damaged(path, f"{name} does not match its checksum")


def _manifest(path: Path, fields: Any) -> Manifest:
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise _foreign(path)
    version = fields.get("version")
    if isinstance(version, int) and version > VERSION:
        raise BackupError(
            f"{path} comes from a newer FitCheck: its format is {version}, and FitCheck {__version__} "
            f"reads up to {VERSION}. Upgrade FitCheck, then restore."
        )
    with _or_damaged(path, "its manifest is incomplete", (KeyError, OverflowError, TypeError, ValueError)):
        if version != VERSION or not str.isprintable(fields["fitcheck"]):
            raise ValueError
        sha256 = {name: fields["sha256"][name] for name in (KEY, DATABASE)}
        sha256 |= {name: fields["sha256"][name] for name in OPTIONAL if name in fields["sha256"]}
        return Manifest(datetime.fromisoformat(fields["made_at"]).astimezone(UTC), fields["fitcheck"], sha256)


def _blocks(path: Path, name: str, free_bytes: int) -> Iterator[bytes]:
    """A generator, so that a failure to write a block is not taken for damage."""
    with _or_damaged(path, f"{name} cannot be read from it", ZIP_ERRORS), ZipFile(path) as archive:
        if (size := archive.getinfo(name).file_size) > free_bytes:
            raise BackupError(
                f"{name} needs {size / 1e6:,.0f} MB in the data folder, and {free_bytes / 1e6:,.0f} MB "
                "are free. Make room, then restore."
            )
        with archive.open(name) as member:
            while block := member.read(BLOCK):
                yield block


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def _or_damaged(path: Path, why: str, errors: tuple[type[Exception], ...]) -> Iterator[None]:
    try:
        yield
    except errors:
        raise _damaged(path, why) from None


def _damaged(path: Path, why: str) -> BackupError:
    return BackupError(f"{path} is damaged: {why}. Copy it again, or use another backup.")


def _foreign(path: Path, advice: str = "Give a file that `fitcheck backup` wrote.") -> BackupError:
    return BackupError(f"{path} is not a FitCheck backup. {advice}")
