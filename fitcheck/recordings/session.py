"""The files of a zip, or the sheets of a workbook, to one Recording on one clock."""

from collections.abc import Callable
from dataclasses import replace

from fitcheck.recordings import refusals
from fitcheck.recordings.recording import Hints, Recording, UnreadableError

# Beside a longer one, a shorter series is a summary or a false start: it is too short to measure.
MIN_SERIES_S = 20.0
# When every file is refused, the most specific refusal is shown. These are the vaguest, vaguest first.
VAGUE_REASONS = (
    "empty",
    "not_a_recording",
    "unsupported_format",
    "needs_channel",
    "needs_signal",
    "averaged_bpm",
)
SEVERAL = (
    "The file holds more than one recording, and it is not clear which is meant. "
    "Choose a single recording, or a zip or workbook with only the files or sheets of one session."
)
SEPARATE_CLOCKS = (
    "The ECG and the pulse wave come from separate files, aligned by the phone's clock. "
    "That is too coarse for a pulse arrival time."
)


def read_session(
    files: list[bytes], hints: Hints, read_file: Callable[[bytes, Hints], Recording]
) -> Recording:
    files = list(dict.fromkeys(files))  # a copy is no second session
    if len(files) == 1:
        return read_file(files[0], hints)
    # The kind of signal first chooses among the files; forced on each, it would make a heart of any table.
    found, errors = _read_each(files, hints if hints.channel else replace(hints, signal=None), read_file)
    if hints.signal and not (found := [part for part in found if hints.signal in part.signals]):
        found, errors = _read_each(files, hints, read_file)
    if not found:
        none = refusals.not_a_recording("an archive or a workbook of other things")
        raise max([none, *errors], key=_specificity)
    if too_large := next((error for error in errors if error.reason == "too_large"), None):
        raise too_large
    found = [part for part in found if part.duration_s >= MIN_SERIES_S] or found
    merged = _merge(sorted(found, key=_rank))
    if any(error.reason not in ("empty", "not_a_recording", "averaged_bpm") for error in errors):
        return replace(merged, notes=(*merged.notes, "Files or sheets that could not be read were left out."))
    return merged


def _read_each(
    files: list[bytes], hints: Hints, read_file: Callable[[bytes, Hints], Recording]
) -> tuple[list[Recording], list[UnreadableError]]:
    found, errors = [], []
    for data in files:
        try:
            found.append(read_file(data, hints))
        except UnreadableError as error:
            errors.append(error.with_traceback(None))  # or the file's arrays would stay in memory
    return found, errors


def _specificity(error: UnreadableError) -> int:
    return VAGUE_REASONS.index(error.reason) if error.reason in VAGUE_REASONS else len(VAGUE_REASONS)


def _kinds(part: Recording) -> list[str]:
    return ["optical rr" if name == "rr" and part.rr and part.rr.optical else name for name in part.signals]


def _rank(part: Recording) -> int:
    """The most exact timing of beats first."""
    return min(map(("ecg", "rr", "ppg", "optical rr").index, _kinds(part)))


def _merge(parts: list[Recording]) -> Recording:
    kinds = [kind for part in parts for kind in _kinds(part)]
    if len(kinds) > len(set(kinds)):
        raise UnreadableError("several_recordings", SEVERAL)
    lead = parts[0]
    timed = [(part, part.started_s) for part in parts if part.started_s is not None]
    if lead.started_s is None or len(timed) == 1:
        return replace(lead, notes=(*lead.notes, *_left_out(len(parts) - 1)))

    spans_s = [(at_s + _first_s(part), at_s + part.duration_s) for part, at_s in timed]
    lead_start_s, lead_end_s = spans_s[0]
    if any(start_s > lead_end_s or end_s < lead_start_s for start_s, end_s in spans_s):
        raise UnreadableError("several_recordings", SEVERAL)
    origin_s = min(start_s for start_s, _ in spans_s)
    moved = [_later(part, at_s - origin_s) for part, at_s in timed]
    ecg = next((part for part in moved if part.ecg), None)
    ppg = next((part for part in moved if part.ppg), None)
    notes = [note for part in moved for note in part.notes]
    synchronous = not (ecg and ppg) or ecg is ppg
    if not synchronous:
        notes.append(SEPARATE_CLOCKS)
    return replace(
        lead,
        synchronous=synchronous,
        ecg=ecg.ecg if ecg else None,
        ppg=ppg.ppg if ppg else None,
        rr=next((part.rr for part in moved if part.rr), None),
        notes=(*dict.fromkeys(notes), *_left_out(len(parts) - len(timed))),
        started_s=origin_s,
    )


def _left_out(count: int) -> tuple[str, ...]:
    note = "Files or sheets that share no clock with the main signal were left out."
    return (note,) if count else ()


def _first_s(part: Recording) -> float:
    starts_s = [wave.start_s for wave in (part.ecg, part.ppg) if wave]
    if part.rr:
        starts_s.append(float(part.rr.end_s[0] - part.rr.rr_ms[0] / 1000))
    return min(starts_s)


def _later(part: Recording, by_s: float) -> Recording:
    ecg, ppg = (wave and replace(wave, start_s=wave.start_s + by_s) for wave in (part.ecg, part.ppg))
    return replace(part, ecg=ecg, ppg=ppg, rr=part.rr and replace(part.rr, end_s=part.rr.end_s + by_s))
