"""A folder of awake recordings, with an entry for each driver: one file, or a folder of files."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from fitcheck.monitoring.recording import intervals_of
from fitcheck.recordings import Hints, Intervals, UnreadableError, read_path
from fitcheck.text import printable
from fitcheck.training.autoencoder.retrain import RefusedError

# What Windows and macOS leave beside a person's files, other than names that begin with a dot.
SYSTEM_FILES = frozenset({"__macosx", "thumbs.db", "desktop.ini"})

Note = Callable[[str], None]


def read_drivers(folder: Path, hints: Hints, note: Note) -> Iterator[tuple[str, list[Intervals]]]:
    """One driver at a time, so that a fleet's recordings are never all in memory."""
    try:
        entries = sorted(entry for entry in folder.iterdir() if _is_wanted(entry, folder))
    except OSError as error:
        raise RefusedError(
            f"Cannot list {folder}: {error.strerror}. Give a folder with a file or a folder for each driver."
        ) from None
    for entry in entries:
        below = sorted(path for path in entry.rglob("*") if _is_wanted(path, folder) and not path.is_dir())
        yield printable(entry.name), list(_streams(below if entry.is_dir() else [entry], hints, note))


def _is_wanted(path: Path, folder: Path) -> bool:
    return not any(
        part.startswith(".") or part.lower() in SYSTEM_FILES for part in path.relative_to(folder).parts
    )


def _streams(paths: Iterable[Path], hints: Hints, note: Note) -> Iterator[Intervals]:
    for path in paths:
        try:
            yield intervals_of(read_path(path, hints))
        except UnreadableError as error:
            note(printable(f"Left out {path}: {error.message}"))
