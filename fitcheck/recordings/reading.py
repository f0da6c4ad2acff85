"""The way in: check the size and the hints, unpack, then offer the bytes to each reader."""

import logging
import os
import re
import stat
import traceback
from numbers import Real
from pathlib import Path
from typing import get_args

import numpy as np

from fitcheck.recordings import refusals
from fitcheck.recordings.formats import READERS, archive, wfdb, xlsx
from fitcheck.recordings.labels import role_of
from fitcheck.recordings.limits import MAX_BYTES, MAX_DURATION_S, MAX_INTERVALS, MAX_RATE_HZ, MIN_RATE_HZ
from fitcheck.recordings.recording import Hints, Recording, Signal, UnreadableError
from fitcheck.recordings.session import read_session
from fitcheck.recordings.source import Source

logger = logging.getLogger(__name__)

NO_HINTS = Hints()
HEADER_BYTES = 500
# Enough of a long text to tell what it holds. Shorter files are refused quickly enough by being read.
PROBE_BYTES = 256 * 1024
PROBED_FROM_BYTES = 4 * MAX_INTERVALS
NESTED = "The archive holds another archive or a workbook. Unpack it and choose the recording inside."


def read(data: bytes, hints: Hints = NO_HINTS) -> Recording:
    """Read a recording in any known format, recognised by content. Raises only UnreadableError."""
    check_hints(hints)
    _check_size(len(data))
    try:
        # Files hold infinities and absurd magnitudes; readers test their results instead.
        with np.errstate(all="ignore"):
            recording = _read_packed(bytes(data), hints)
    except UnreadableError:
        raise
    except Exception as error:
        # The error's own text may quote the file, so only its kind and place are logged.
        place = "".join(traceback.format_tb(error.__traceback__))
        logger.error(
            "A reader failed with %s on a file of %d bytes\n%s", type(error).__name__, len(data), place
        )
        raise refusals.damaged("its content could not be followed") from error
    if recording.duration_s > MAX_DURATION_S:
        raise refusals.too_large(f"{MAX_DURATION_S // 86_400} days from start to end")
    return recording


def _read_packed(data: bytes, hints: Hints) -> Recording:
    if data.startswith(archive.GZIP_START):
        return _read_file(archive.gunzip(data), hints)
    if not data.startswith(archive.ZIP_STARTS):
        return _read_file(data, hints)
    with archive.open_zip(data) as packed:
        if wfdb.is_record(packed):
            return wfdb.read(packed, hints)
        files = xlsx.sheets_as_csv(packed) if xlsx.is_workbook(packed) else archive.session_files(packed)
    return read_session(files, hints, _read_file)


def _read_file(data: bytes, hints: Hints) -> Recording:
    if data.startswith((archive.GZIP_START, *archive.ZIP_STARTS)):
        raise UnreadableError("unsupported_archive", NESTED)
    if len(data) > PROBED_FROM_BYTES:
        _check_interval_count(data, hints)
    source = Source(data)
    if recording := _offer(source, hints):
        return recording
    raise (
        refusals.empty()
        if source.text is not None and _has_no_rows(source.text)
        else refusals.not_a_recording()
    )


def _offer(source: Source, hints: Hints) -> Recording | None:
    return next(filter(None, (reader(source, hints) for reader in READERS)), None)


def _check_interval_count(data: bytes, hints: Hints) -> None:
    """Refuse a list that, going by its start, is far past the limit, without converting all of it."""
    probe = Source(data[:PROBE_BYTES])
    try:
        start = _offer(probe, hints) if probe.text else None
    except UnreadableError:
        return
    if start and start.rr and len(start.rr.rr_ms) * len(data) / PROBE_BYTES > 1.5 * MAX_INTERVALS:
        raise refusals.too_large(f"{MAX_INTERVALS:,} intervals")


def read_path(path: str | os.PathLike[str], hints: Hints = NO_HINTS) -> Recording:
    """Read a file as `read` does, without loading one that is too large."""
    try:
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            raise UnreadableError("not_a_file", "This is a folder. Choose a recording inside it.")
        _check_size(status.st_size)
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)  # a pipe has no size to check beforehand
    except (FileNotFoundError, NotADirectoryError, ValueError) as error:
        raise UnreadableError("not_found", "There is no such file. Check its name and folder.") from error
    except OSError as error:
        message = f"The file could not be opened ({error.strerror}). Check its name and permissions."
        raise UnreadableError("cannot_open", message) from error
    return read(data, hints)


def check_hints(hints: Hints) -> None:
    """Raise UnreadableError, with the reason `bad_hint`, for a hint that no file could satisfy."""
    rate_hz = hints.rate_hz
    if rate_hz is not None and not (isinstance(rate_hz, Real) and MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ):
        message = f"The sample rate must be a number from {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz."
        raise UnreadableError("bad_hint", message)
    if hints.signal and hints.signal not in get_args(Signal):
        raise UnreadableError("bad_hint", "The kind of signal must be ecg, ppg or rr.")
    if hints.channel is not None and not isinstance(hints.channel, str):
        raise UnreadableError("bad_hint", "The channel must be text: its name, or its number from 1.")


def _has_no_rows(text: bytes) -> bool:
    """Whether the text is blank, or only the header of a recording."""
    text = text.strip()
    if b"\n" in text or len(text) > HEADER_BYTES:
        return False
    names = re.split(r"[,;\t]", text.decode(errors="replace"))
    return not text or any(role_of(name) in ("ecg", "ppg", "rr", "bpm") for name in names)


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise refusals.too_large(f"{MAX_BYTES // 2**20} MB")
