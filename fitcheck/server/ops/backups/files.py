"""Private scratch folders, and writes that survive a power cut."""

import os
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

SCRATCH_PREFIX = ".fitcheck-unfinished-"


@contextmanager
def scratch_in(folder: Path) -> Iterator[Path]:
    """A temporary folder. It will hold health data, so it is removed on SIGTERM too."""
    usual = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with tempfile.TemporaryDirectory(prefix=SCRATCH_PREFIX, dir=folder) as name:
            yield Path(name)
    finally:
        signal.signal(signal.SIGTERM, usual)


def write_private(path: Path, text: str) -> None:
    """The file is replaced whole or not at all, and only the folder's owner can read it."""
    descriptor, name = tempfile.mkstemp(prefix=f".{path.name}-", dir=path.parent)
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(text)
        give_to_owner(draft, path.parent)
        sync_file(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(path.parent)


def give_to_owner(path: Path, folder: Path) -> None:
    """As root, chown to the folder's owner, or `sudo` would leave files that the service cannot open."""
    if sys.platform != "win32" and os.geteuid() == 0:
        os.chown(path, folder.stat().st_uid, folder.stat().st_gid)


def sync_file(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network shares cannot
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
