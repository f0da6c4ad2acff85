"""Garmin's FIT activity files, which other sports watches write too. Only `hrv` messages are kept."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fitcheck.recordings import refusals
from fitcheck.recordings.intervals import build_intervals
from fitcheck.recordings.limits import MAX_FIT_BYTES, MAX_FIT_MESSAGES
from fitcheck.recordings.recording import Hints, Recording, UnreadableError
from fitcheck.recordings.source import Source

HEADER_SIZES = (12, 14)
# From the FIT profile: the numbers of `hrv` and its field, and of `record`, `event` and their clock.
HRV_MESSAGE, INTERVALS_FIELD = 78, 0
TIMED_MESSAGES, TIMESTAMP_FIELD = (20, 21), 253
FIT_EPOCH_S = 631_065_600  # the clock counts from the last day of 1989
# Intervals carry no time, and a watch may write a record only every ten seconds or so.
PAUSE_S = 15
NO_INTERVALS = (
    "The FIT file holds no single heartbeats, because HRV logging was off or no chest strap was worn. "
    "On a Garmin, turn on Log HRV (under System, Data Recording, or under Physiological Metrics), "
    "then record an activity with a chest strap and export the original file."
)
ENDS_EARLY = "The file ends early; the part that is there was read."
START_ONLY = f"Only the file's first {MAX_FIT_MESSAGES:,} messages were read."


def read(source: Source, hints: Hints) -> Recording | None:
    data = source.data
    if data[8:12] != b".FIT" or data[0] not in HEADER_SIZES:
        return None
    if len(data) > MAX_FIT_BYTES:
        raise refusals.too_large(f"{MAX_FIT_BYTES // 2**20} MB for a FIT file")
    if hints.signal in ("ecg", "ppg"):
        raise refusals.no_such_signal(hints.signal)
    beats = _Beats()
    notes = _decode(data, beats)
    if not beats.rr_ms:
        if ENDS_EARLY in notes:
            raise refusals.damaged("it ends before its first heartbeat")
        raise UnreadableError("averaged_bpm", NO_INTERVALS)
    intervals, inferred = build_intervals(np.array(beats.rr_ms, float))
    dated_s = beats.last_beat_s and FIT_EPOCH_S + beats.last_beat_s - float(intervals.end_s[-1])
    return Recording("garmin_fit", rr=intervals, notes=(*notes, *inferred), dated_s=dated_s)


@dataclass
class _Beats:
    """The intervals so far, with NaN where the activity's clock shows that beats were not logged."""

    rr_ms: list[float] = field(default_factory=list)
    now_s: int | None = None
    last_beat_s: int | None = None

    def take(self, message: Any) -> None:
        if message.global_mesg_num in TIMED_MESSAGES:
            stamp = message.get_value(TIMESTAMP_FIELD, fallback=None)
            self.now_s = stamp if isinstance(stamp, int) else self.now_s
        elif message.global_mesg_num == HRV_MESSAGE:
            values = message.get_raw_value(INTERVALS_FIELD, fallback=None)
            # A message has room for several intervals; the unused places come as None.
            values = values if isinstance(values, tuple) else (values,)
            if rr_ms := [value for value in values if isinstance(value, int)]:
                if self.now_s and self.last_beat_s and self.now_s - self.last_beat_s > PAUSE_S:
                    self.rr_ms.append(np.nan)
                self.rr_ms += rr_ms
                self.last_beat_s = self.now_s


def _decode(data: bytes, beats: _Beats) -> tuple[str, ...]:
    """Give every message to `beats`. Returns a note if the file was not read to its end."""
    import fitdecode  # its tables of every FIT message take long to load

    checks = {"check_crc": fitdecode.CrcCheck.RAISE, "error_handling": fitdecode.ErrorHandling.IGNORE}
    try:
        with fitdecode.FitReader(data, processor=None, **checks) as frames:
            for count, frame in enumerate(frames):
                if count == MAX_FIT_MESSAGES:
                    return (START_ONLY,)
                if frame.frame_type == fitdecode.FIT_FRAME_DATA:
                    beats.take(frame)
    except fitdecode.FitEOFError:
        return (ENDS_EARLY,)  # a watch whose battery ran out
    except fitdecode.FitHeaderError:
        # After beats, this is padding behind a whole file, whose checksum has matched.
        if not beats.rr_ms:
            raise refusals.damaged("its FIT header is not valid") from None
    except fitdecode.FitCRCError:
        raise refusals.damaged("its checksum does not match") from None
    except Exception:
        # The library fails in many ways on corrupt definitions, and its errors may quote the file.
        raise refusals.damaged("its FIT messages cannot be followed") from None
    return ()
