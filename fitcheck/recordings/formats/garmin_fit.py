"""Garmin's FIT activity files, which other sports watches write too. Only the heartbeats are kept."""

from contextlib import suppress

import numpy as np

from fitcheck.recordings import refusals
from fitcheck.recordings.formats.fit_beats import RAW_BBI, BeatLog
from fitcheck.recordings.intervals import build_intervals
from fitcheck.recordings.limits import MAX_FIT_BYTES, MAX_FIT_MESSAGES
from fitcheck.recordings.recording import Hints, Recording, UnreadableError
from fitcheck.recordings.source import Source

HEADER_SIZES = (12, 14)
# A device writes the size of the data into the header last, so a file that was never closed has one of these.
DATA_SIZE = slice(4, 8)
UNKNOWN_SIZES = (bytes(4), b"\xff" * 4)
FIT_EPOCH_S = 631_065_600  # the clock counts from the last day of 1989
NO_INTERVALS = (
    "The FIT file holds no single heartbeats, because HRV logging was off or no chest strap was worn. "
    "On a Garmin, turn on Log HRV (under System, Data Recording, or under Physiological Metrics), "
    "then record an activity with a chest strap and export the original file."
)
ENDS_EARLY = "The file ends early; the part that is there was read."
UNFINISHED = "The device did not finish writing the file; the part that is there was read."
START_ONLY = f"Only the file's first {MAX_FIT_MESSAGES:,} messages were read."


def read(source: Source, hints: Hints) -> Recording | None:
    data = source.data
    if data[8:12] != b".FIT" or data[0] not in HEADER_SIZES:
        return None
    if len(data) > MAX_FIT_BYTES:
        raise refusals.too_large(f"{MAX_FIT_BYTES // 2**20} MB for a FIT file")
    if hints.signal in ("ecg", "ppg"):
        raise refusals.no_such_signal(hints.signal)
    log = BeatLog()
    notes = _decode_unfinished(data, log) if data[DATA_SIZE] in UNKNOWN_SIZES else _decode(data, log)
    if (kind := log.best()) is None:
        if ENDS_EARLY in notes or UNFINISHED in notes:
            raise refusals.damaged("it ends before its first heartbeat")
        raise UnreadableError("averaged_bpm", NO_INTERVALS)
    beats = log.kinds[kind]
    # Only `raw_bbi`, from the wrist, has a quality bit. If it is never set, it tells no beat from another.
    trusted = np.array(beats.quality) if any(beats.quality) else None
    rr_ms = np.array(beats.rr_ms, float)
    intervals, inferred = build_intervals(rr_ms, trusted=trusted, optical=kind == RAW_BBI)
    dated_s = beats.last_beat_s and FIT_EPOCH_S + beats.last_beat_s - float(intervals.end_s[-1])
    return Recording("garmin_fit", rr=intervals, notes=(*notes, *inferred), dated_s=dated_s)


def _decode_unfinished(data: bytes, log: BeatLog) -> tuple[str, ...]:
    """Read up to the first thing that is no message: there is no size or checksum to say where they end."""
    size = max(len(data) - data[0], 0).to_bytes(4, "little")
    header = bytes([HEADER_SIZES[0]]) + data[1 : DATA_SIZE.start] + size + b".FIT"
    with suppress(UnreadableError):
        if START_ONLY in _decode(header + data[data[0] :], log):
            return (START_ONLY,)
    return (UNFINISHED,)


def _decode(data: bytes, log: BeatLog) -> tuple[str, ...]:
    """Give every message to `log`. Returns a note if the file was not read to its end."""
    import fitdecode  # its tables of every FIT message take long to load

    checks = {"check_crc": fitdecode.CrcCheck.RAISE, "error_handling": fitdecode.ErrorHandling.IGNORE}
    try:
        with fitdecode.FitReader(data, processor=None, **checks) as frames:
            for count, frame in enumerate(frames):
                if count == MAX_FIT_MESSAGES:
                    return (START_ONLY,)
                if frame.frame_type == fitdecode.FIT_FRAME_DATA:
                    log.take(frame)
    except fitdecode.FitEOFError:
        return (ENDS_EARLY,)  # a watch whose battery ran out
    except fitdecode.FitHeaderError:
        # After beats, this is padding behind a whole file, whose checksum has matched.
        if log.best() is None:
            raise refusals.damaged("its FIT header is not valid") from None
    except fitdecode.FitCRCError:
        raise refusals.damaged("its checksum does not match") from None
    except Exception:
        # The library fails in many ways on corrupt definitions, and its errors may quote the file.
        raise refusals.damaged("its FIT messages cannot be followed") from None
    return ()
