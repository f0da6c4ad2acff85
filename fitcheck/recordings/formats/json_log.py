"""JSON and JSON Lines: Movesense's packets, and other apps' lists of intervals or samples."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, repeat
from typing import Any

from fitcheck.recordings import labels, refusals
from fitcheck.recordings.formats.rewritten import read_rows
from fitcheck.recordings.json_series import Collector, Path, Series
from fitcheck.recordings.limits import MAX_JSON_BYTES, MAX_REWRITTEN_VALUES
from fitcheck.recordings.packets import sample_stamps
from fitcheck.recordings.recording import Hints, Recording
from fitcheck.recordings.source import Source

OBJECT = re.compile(rb'[\s\[]{0,256}\{\s*"')
LIST = re.compile(rb'\s{0,256}\[[\s\[]{0,256}([-\d"]|null|NaN)')
# Comment lines and Markdown's fences come with text that was pasted.
PASTED = r"(?:[\s,]++|(?://|```).*+)*+"
BETWEEN_DOCUMENTS, BEFORE_FIRST = re.compile(PASTED), re.compile(PASTED.encode())
# Fewer values are a setting or a summary.
MIN_VALUES = 5
# A longer list of intervals is a recording of its own, not a packet.
MAX_PACKET_INTERVALS = 30
ENDS_EARLY = "The file ends early; the part that is there was read."


def read(source: Source, hints: Hints) -> Recording | None:
    text = source.text or b""
    if text.startswith((b"//", b"```")):
        text = BEFORE_FIRST.sub(b"", text, count=1).rstrip(b"`\n ")
    if not (OBJECT.match(text) or (LIST.match(text) and text.rstrip().endswith(b"]"))):
        return None
    # As Python objects, JSON takes many times its size.
    if len(text) > MAX_JSON_BYTES or sum(map(text.count, (b",", b"[", b"{"))) > MAX_REWRITTEN_VALUES:
        raise refusals.too_large(f"{MAX_JSON_BYTES // 2**20} MB or {MAX_REWRITTEN_VALUES:,} values of JSON")
    found = Collector()
    notes: tuple[str, ...] = ()
    try:
        for document in _documents(text.decode(errors="replace")):
            found.visit(document)
    except (ValueError, RecursionError) as error:
        if not OBJECT.match(text):
            return None  # a table whose rows start with a bracket
        if not found.series or not _is_in_last_line(error):
            raise refusals.damaged("its JSON is cut short or not well formed") from None
        notes = (ENDS_EARLY,)
    path = _choose(found.series, hints)
    rows = _rows(_name(path), found.series[path])
    if rates := [rate_hz for at, rate_hz in found.rate_hz.items() if path[: len(at)] == at]:
        rows = chain([[f"# Sample rate {rates[-1]}"]], rows)
    recording = read_rows(rows, replace(hints, channel=None), notes)
    if recording is None:
        raise refusals.not_a_recording()
    return replace(recording, format="json")


def _documents(text: str) -> Iterator[Any]:
    decoder, end = json.JSONDecoder(), 0
    while (gap := BETWEEN_DOCUMENTS.match(text, end)) and gap.end() < len(text):
        document, end = decoder.raw_decode(text, gap.end())
        yield document


def _is_in_last_line(error: Exception) -> bool:
    return isinstance(error, json.JSONDecodeError) and "\n" not in error.doc[error.pos :].rstrip()


def _name(path: Path) -> str:
    """The nearest key that says what the values are: "ecg" for ecg.Samples."""
    named = [key for key in path if not labels.is_generic(key)]
    name = named[-1] if named and labels.role_of(named[-1]) != "unknown" else "value"
    return re.sub(r"[^\w\[\]()/ -]", " ", name[:64])


def _choose(series: dict[Path, Series], hints: Hints) -> Path:
    paths = [path for path in series if len(series[path].values) >= MIN_VALUES]
    paths.sort(key=lambda path: (labels.lead_rank(_name(path)), -len(series[path].values)))
    if hints.channel and hints.channel.strip() and paths:
        keys = [next((key for key in path[::-1] if not labels.is_generic(key)), "value") for path in paths]
        return paths[labels.find_channel(hints.channel, keys)]
    for signal in (hints.signal,) if hints.signal else labels.SIGNALS:
        if named := [path for path in paths if labels.signal_of(_name(path)) == signal]:
            return named[0]
    unnamed = [path for path in paths if _name(path) == "value"]
    if len(unnamed) > 1:
        unnamed = [path for path in unnamed if not path or labels.is_generic(path[-1])] or unnamed
    if len(unnamed) == 1:
        return unnamed[0]
    if hints.signal and any(labels.signal_of(_name(path)) for path in paths):
        raise refusals.no_such_signal(hints.signal)
    if any(labels.role_of(_name(path)) == "bpm" for path in paths):
        raise refusals.averaged_bpm()
    raise refusals.needs_channel(len(paths)) if unnamed else refusals.not_a_recording()


def _rows(name: str, series: Series) -> Iterator[list[str]]:
    values = map(_cell, series.values)
    is_rr = labels.signal_of(name) == "rr"
    if is_rr and max(series.sizes) > MAX_PACKET_INTERVALS:
        yield [name]
        for place, size in enumerate(series.sizes):
            yield from [["nan"]] if place else []  # one list does not continue another
            yield from ([value] for value in islice(values, size))
    elif len(set(stamps := [_cell(stamp) for stamp in series.stamps])) < 2:
        yield [name]
        yield from ([value] for value in values)
    else:
        yield [re.sub(r"[^\w\[\]() ]", " ", series.clock[:64]) or "time", name]
        repeated = chain.from_iterable(map(repeat, stamps, series.sizes))
        times = repeated if is_rr else sample_stamps(stamps, series.sizes)
        yield from map(list, zip(times, values, strict=True))


def _cell(value: Any) -> str:
    return " ".join(str(value)[:48].split()) if isinstance(value, int | float | str) else "nan"
