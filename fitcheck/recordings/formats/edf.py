"""EDF, EDF+ and BDF (Kemp et al. 1992; Kemp and Olivan 2003).

Parsed here because real files break rules that libraries enforce: only the channels in use are checked,
and records are counted from the file's size. The patient and recording fields are never read.
"""

import re
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from fitcheck.arrays import Floats, Indices
from fitcheck.recordings import channels, labels, refusals, timeline
from fitcheck.recordings.limits import MAX_COLUMNS, MAX_SAMPLES, MIN_RATE_HZ
from fitcheck.recordings.recording import Hints, Recording, Waveform
from fitcheck.recordings.source import Source

# The fixed header's size, and that of each channel's.
BLOCK = 256
# Each field is written for all channels before the next field: its offset per channel, and its width.
LABEL, PER_RECORD = (0, 16), (216, 8)
RANGES = ((104, 8), (112, 8), (120, 8), (128, 8))
START_DATE_AND_TIME = re.compile(rb"([ \d]\d\D[ \d]\d\D..){2}")
RECORD_ONSET = re.compile(rb"[-+]\d+(\.\d*)?(?=[\x14\x15])")


@dataclass(frozen=True)
class Channel:
    label: str
    span: slice  # of a record's bytes
    per_record: int
    ranges: tuple[float, ...]  # physical minimum and maximum, then digital


def read(source: Source, hints: Hints) -> Recording | None:
    data = source.data
    is_bdf = data.startswith(b"\xffBIOSEMI")
    is_edf = data.startswith(b"0       ") and (
        START_DATE_AND_TIME.match(data, 168) or b"\n" not in data[:BLOCK]
    )
    if not (is_bdf or is_edf):
        return None
    found = _channels(data, sample_bytes=3 if is_bdf else 2)
    if all(map(_is_annotations, found)):
        raise refusals.no_heartbeats(
            "EDF+ annotations only, such as sleep stages or events",
            "Choose the EDF file of the same session with the signals, or export the ECG as EDF or CSV.",
        )
    records = _records(data, found)
    record_s = _number(data[244:252])
    if not record_s > 0:
        raise refusals.damaged("its header gives no length for a data record")
    if hints.signal == "rr":
        raise refusals.no_such_signal("rr")
    onsets_s = _onsets_s(records, found) if data[192:197] in (b"EDF+D", b"BDF+D") else None
    notes: list[str] = []

    def load(place: int) -> Waveform:
        channel = found[place]
        rate_hz = timeline.checked_rate(channel.per_record / record_s)
        if len(records) * channel.per_record > MAX_SAMPLES:
            raise refusals.too_large(f"{MAX_SAMPLES:,} samples")
        if onsets_s is None:
            return Waveform(_samples(records, channel), rate_hz)
        starts, shortened = timeline.place_records(np.diff(onsets_s) - record_s, channel.per_record, rate_hz)
        notes.extend(shortened)
        samples = _with_gaps(records, channel, starts)
        timeline.fill_tiny_holes(samples, rate_hz)
        return Waveform(samples, rate_hz)

    names = [channel.label for channel in found]
    usable = [
        place
        for place, channel in enumerate(found)
        if channel.per_record / record_s >= MIN_RATE_HZ and not _is_annotations(channel)
    ]
    if not usable:
        has_bpm = any(labels.role_of(name) == "bpm" for name in names)
        raise refusals.averaged_bpm() if has_bpm else refusals.not_a_recording("an EDF file of slow signals")
    choice = channels.choose(names, usable, load, hints)
    if len(records) < _number(data[236:244]):
        notes.append("The file ends early; the part that is there was read.")
    return Recording(
        "bdf" if is_bdf else "edf",
        ecg=choice.waves.get("ecg"),
        ppg=choice.waves.get("ppg"),
        notes=(*dict.fromkeys(notes), *choice.notes),
        dated_s=_dated_s(data),
    )


def _number(field: bytes) -> float:
    try:
        return float(field.replace(b",", b".").strip(b" \0"))
    except ValueError:
        return np.nan


def _channels(data: bytes, sample_bytes: int) -> list[Channel]:
    stated = _number(data[252:BLOCK])
    if not stated >= 1 or len(data) < BLOCK * (stated + 1):
        raise refusals.damaged("its EDF header is incomplete")
    if (count := int(stated)) > MAX_COLUMNS:
        raise refusals.too_large(f"{MAX_COLUMNS} channels")

    def field(place: int, offset: int, width: int) -> bytes:
        start = BLOCK + offset * count + place * width
        return data[start : start + width]

    found, end = [], 0
    for place in range(count):
        per_record = _number(field(place, *PER_RECORD))
        if not 0 <= per_record <= MAX_SAMPLES:
            raise refusals.damaged("its header does not say how the samples are laid out")
        start, end = end, end + int(per_record) * sample_bytes
        label = field(place, *LABEL).decode("latin-1").strip(" \0")
        ranges = tuple(_number(field(place, *where)) for where in RANGES)
        found.append(Channel(label, slice(start, end), int(per_record), ranges))
    return found


def _records(data: bytes, found: list[Channel]) -> NDArray[np.uint8]:
    """One row of bytes for each whole record. A recorder that was cut off never updates its count."""
    start, size = BLOCK * (len(found) + 1), found[-1].span.stop
    count = (len(data) - start) // size if size else 0
    if not count:
        raise refusals.empty()
    return np.frombuffer(data, np.uint8, count * size, start).reshape(count, size)


def _is_annotations(channel: Channel) -> bool:
    return channel.label.casefold().endswith("df annotations")


def _samples(records: NDArray[np.uint8], channel: Channel) -> Floats:
    raw = records[:, channel.span].reshape(len(records), channel.per_record, -1)
    # Little-endian, so the last byte carries the sign.
    samples = raw[..., -1].view(np.int8).astype(float)
    for byte in range(raw.shape[2] - 2, -1, -1):
        samples *= 256
        samples += raw[..., byte]
    low, high, digital_low, digital_high = channel.ranges
    gain = (high - low) / (digital_high - digital_low) if digital_high != digital_low else 0.0
    # With an empty range the unit is unknown, but the shape is all there.
    if gain and np.isfinite(gain * 2**24) and np.isfinite(offset := low - digital_low * gain):
        samples *= gain
        samples += offset
    return samples.ravel()


def _with_gaps(records: NDArray[np.uint8], channel: Channel, starts: Indices) -> Floats:
    samples = np.full(starts[-1] + channel.per_record, np.nan)
    count = max(1, timeline.CHUNK_SAMPLES // channel.per_record)
    for first in range(0, len(records), count):
        slots = starts[first : first + count, None] + np.arange(channel.per_record)
        samples[slots.ravel()] = _samples(records[first : first + count], channel)
    return samples


def _onsets_s(records: NDArray[np.uint8], found: list[Channel]) -> Floats:
    """When each record of a discontinuous file starts: the first thing in its annotations."""
    span = next((channel.span for channel in found if _is_annotations(channel)), slice(0))
    onsets_s = np.empty(len(records))
    for place, annotations in enumerate(records[:, span]):
        match = RECORD_ONSET.match(annotations[:32].tobytes())
        if match is None:
            raise refusals.damaged("it has gaps, but does not say where")
        onsets_s[place] = float(match[0])
    if np.any(np.diff(onsets_s) <= 0):
        raise refusals.damaged("its records are not in order of time")
    return onsets_s


def _dated_s(data: bytes) -> float | None:
    """From the header's dd.mm.yyhh.mm.ss. Years from 85 are of the last century; 01.01.85 means unknown."""
    try:
        start = datetime.strptime(data[168:184].decode("ascii"), "%d.%m.%y%H.%M.%S")
    except ValueError:
        return None
    return start.replace(tzinfo=UTC).timestamp()
