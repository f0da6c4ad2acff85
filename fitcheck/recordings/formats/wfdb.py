"""A PhysioNet (WFDB) record in a zip: the `.hea` header, and the signal files that it names."""

import re
import zipfile
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.recordings import assembly, channels, refusals, timeline
from fitcheck.recordings.formats import archive, wfdb_samples
from fitcheck.recordings.limits import MAX_COLUMNS, MAX_SAMPLES, MAX_UNPACKED_BYTES, MIN_RATE_HZ
from fitcheck.recordings.recording import Hints, Recording, UnreadableError, Waveform
from fitcheck.recordings.text import to_utf8

MAX_HEADER_BYTES = 1024 * 1024
# What the format defines for a header that leaves them out.
DEFAULT_RATE_HZ, DEFAULT_GAIN = 250.0, 200.0
NUMBER = r"[-+]?\d*\.?\d+(?:[eE][-+]?\d{1,2})?"
# name[/segments] signals [rate[/counter rate] [frames]]
RECORD = re.compile(rf"[^\s/]+(/\d+)?\s+(\d{{1,6}})(?:\s+({NUMBER})\S*(?:\s+(\d{{1,15}}))?.*)?")
# format[xsamples per frame][:skew][+byte offset]
STORAGE = re.compile(r"(\d{1,3})(?:x([1-9]\d{0,4}))?(?::(\d{1,9}))?(?:\+(\d{1,9}))?")
# gain[(baseline)][/unit]
SCALE = re.compile(rf"({NUMBER})(?:\((-?\d{{1,10}})\))?(?:/.*)?")
SEVERAL = "The zip holds several WFDB records or segments. Zip one .hea file with its .dat file."
NO_SAMPLES = "The zip holds a WFDB header without its signal file. Zip the .hea file with its .dat file."
ENDS_EARLY = "The file ends early; the part that is there was read."


@dataclass(frozen=True)
class Channel:
    file: str
    storage: int
    per_frame: int
    skew: int  # in frames
    offset: int  # in bytes
    gain: float
    baseline: int
    label: str


def is_record(packed: zipfile.ZipFile) -> bool:
    return bool(_headers(packed))


def read(packed: zipfile.ZipFile, hints: Hints) -> Recording:
    header, *others = _headers(packed)
    if others:
        raise UnreadableError("several_recordings", SEVERAL)
    frame_hz, frames, found = _parse_header(archive.unpack(packed, [header], MAX_HEADER_BYTES)[0])
    usable = [place for place, channel in enumerate(found) if channel.per_frame * frame_hz >= MIN_RATE_HZ]
    if not usable:
        raise refusals.no_heartbeats("a WFDB record of slow signals or annotations only")
    if hints.signal == "rr":
        raise refusals.no_such_signal("rr")
    files = _signal_files(packed, {channel.file for channel in found})
    notes: list[str] = []

    def load(place: int) -> Waveform:
        channel = found[place]
        rate_hz = timeline.checked_rate(channel.per_frame * frame_hz)
        if channel.file not in files:
            raise UnreadableError("damaged", NO_SAMPLES)
        samples = _samples(files[channel.file], found, place, frames)
        if len(samples) < (frames - channel.skew) * channel.per_frame:
            notes.append(ENDS_EARLY)
        return timeline.Timeline(rate_hz).waveform(samples)

    choice = channels.choose([channel.label for channel in found], usable, load, hints)
    return assembly.of_waves("wfdb", choice.waves, hints, (*dict.fromkeys(notes), *choice.notes))


def _headers(packed: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    entries = (entry for entry in packed.infolist() if not archive.JUNK.search(entry.filename))
    return [entry for entry in entries if entry.filename.lower().endswith(".hea")]


def _base_name(path: str) -> str:
    return PurePosixPath(path.replace("\\", "/")).name.lower()


def _signal_files(packed: zipfile.ZipFile, names: set[str]) -> dict[str, bytes]:
    entries = {name: entry for entry in packed.infolist() if (name := _base_name(entry.filename)) in names}
    return dict(zip(entries, archive.unpack(packed, entries.values(), MAX_UNPACKED_BYTES), strict=True))


def _parse_header(data: bytes) -> tuple[float, int, list[Channel]]:
    """Frames a second, the number of frames (0 if unknown), and the channels."""
    lines = (line.strip()[:512] for line in (to_utf8(data) or b"").decode(errors="replace").split("\n"))
    first, *rest = [line for line in lines if line and not line.startswith("#")] or [""]
    if (record := RECORD.fullmatch(first)) is None:
        raise _bad_header()
    if record[1]:
        raise UnreadableError("several_recordings", SEVERAL)
    if (count := int(record[2])) > MAX_COLUMNS:
        raise refusals.too_large(f"{MAX_COLUMNS} channels")
    if len(rest) < count:
        raise _bad_header()
    return float(record[3] or DEFAULT_RATE_HZ), int(record[4] or 0), list(map(_parse_channel, rest[:count]))


def _parse_channel(line: str) -> Channel:
    file, storage, scale, _, zero, *_, label = [*line.split(maxsplit=8), *[""] * 8][:9]
    stored, scaled = STORAGE.fullmatch(storage), SCALE.fullmatch(scale or "0")
    if not (stored and scaled and re.fullmatch(r"(-?\d{1,10})?", zero)):
        raise _bad_header()
    return Channel(
        file=_base_name(file),
        storage=int(stored[1]),
        per_frame=int(stored[2] or 1),
        skew=int(stored[3] or 0),
        offset=int(stored[4] or 0),
        gain=float(scaled[1]) or DEFAULT_GAIN,
        baseline=int(scaled[2] or zero or 0),
        label=label,
    )


def _samples(data: bytes, found: list[Channel], place: int, stated_frames: int) -> Floats:
    """The channels that share a file take turns in it, frame by frame."""
    channel = found[place]
    widths = [other.per_frame * (other.file == channel.file) for other in found]
    stored = memoryview(data)[channel.offset :]
    frames = wfdb_samples.count(stored, channel.storage) // sum(widths)
    frames = min(frames, stated_frames or frames)
    if frames <= channel.skew:
        raise refusals.empty()
    if frames * channel.per_frame > MAX_SAMPLES:
        raise refusals.too_large(f"{MAX_SAMPLES:,} samples")
    first = sum(widths[:place])
    digital = wfdb_samples.decode(stored, channel.storage)[: frames * sum(widths)].reshape(frames, -1)
    own = digital[channel.skew :, first : first + channel.per_frame]
    samples = own.astype(float).ravel()
    if channel.storage == wfdb_samples.DIFFERENCES:
        np.cumsum(samples, out=samples)
    else:
        samples[samples == wfdb_samples.missing_value(channel.storage)] = np.nan
    samples -= channel.baseline
    samples /= channel.gain
    return samples


def _bad_header() -> UnreadableError:
    return refusals.damaged("its WFDB header cannot be followed")
