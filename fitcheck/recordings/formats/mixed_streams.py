"""Logs in which several streams share a value column, and a label in each row says which it belongs to."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from fitcheck.recordings import labels, refusals
from fitcheck.recordings.formats.rewritten import read_rows
from fitcheck.recordings.layout import LINE_BYTES, WORD, sample_lines, split
from fitcheck.recordings.limits import MAX_COLUMNS, MAX_REWRITTEN_VALUES
from fitcheck.recordings.recording import Hints, Recording
from fitcheck.recordings.source import Source

PROBE_BYTES = 2 * LINE_BYTES
MAX_STREAMS = 64
MIN_ROWS = 5
LABEL = re.compile(r"[A-Za-z][^:]{0,63}")
NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
# A beat's class or a status, though elsewhere the name of a lead, of intervals or of a light.
AMBIGUOUS = re.compile(r"[a-z]|nn|pp|red|green|blue", re.IGNORECASE)
NOTE = "Each row is labelled with its stream; only the rows of the {} were read."
SPOKEN = {"ecg": "ECG", "rr": "intervals", "ppg": "pulse wave"}


def read(source: Source, hints: Hints) -> Recording | None:
    text = source.text or b""
    spread = sample_lines(text)
    if not any(map(WORD.search, spread)):
        return None
    head = text[:PROBE_BYTES].decode(errors="replace").split("\n")[:-1]
    lines = list(dict.fromkeys(head + spread))  # each once, in the order of the file
    worded = [line for line in lines if WORD.search(line)]
    if 2 * len(worded) <= len(lines):
        return None
    separator = next(
        (mark for mark in "\t;|," if 2 * sum(mark in line for line in worded) > len(worded)), " "
    )
    rows = [split(line, separator)[:MAX_COLUMNS] for line in worded]
    data = [cells for cells in rows if any(map(NUMBER.fullmatch, cells))]
    if not data:
        return None
    width = Counter(map(len, data)).most_common(1)[0][0]
    above = (cells for cells in rows[:MAX_STREAMS] if len(cells) >= width)
    names = next((cells for cells in above if not any(re.match(r"[-+]?\d", cell) for cell in cells)), [])
    if names and any(labels.signal_of(name) for name in names) and rows.index(names) < rows.index(data[0]):
        return None  # the signal has a column of its own
    for column in range(width):
        counts = Counter(cells[column] for cells in data if len(cells) > column)
        streams = [label for label, _ in counts.most_common(MAX_STREAMS) if LABEL.fullmatch(label)]
        label = _choose([label for label in streams if counts[label] >= MIN_ROWS], hints)
        if label and sum(counts[stream] for stream in streams) > 0.9 * len(data):
            own = [cells for cells in data if cells[column : column + 1] == [label]]
            header = _name_values(names, own, label)
            if header and _is_wanted(hints, label, header.index(label), names):
                return _read_stream(text, separator, header, column, label, hints)
    return None


def _choose(streams: list[str], hints: Hints) -> str | None:
    """The stream that the user named, else the one that times beats best."""
    given = (hints.channel or "").strip().casefold()
    if named := [label for label in streams if label.casefold() == given]:
        return named[0]
    streams = [label for label in streams if not AMBIGUOUS.fullmatch(label)]
    for signal in (hints.signal,) if hints.signal else labels.SIGNALS:
        if found := [label for label in streams if labels.signal_of(label) == signal]:
            return min(found, key=labels.lead_rank)
    return None


def _is_wanted(hints: Hints, label: str, column: int, names: list[str]) -> bool:
    """Whether a channel that was given means this stream, or the column of its values."""
    given = (hints.channel or "").strip().casefold()
    return given in ("", str(column + 1), *(name.casefold() for name in [label, *names[column : column + 1]]))


def _name_values(names: list[str], rows: list[list[str]], label: str) -> list[str] | None:
    """The header, with the stream's label over its values; None unless one column holds them."""
    width = max(len(names), len(rows[0]))
    names = [*names, *[""] * (width - len(names))]
    varying = []
    for column, name in enumerate(names):
        cells = [row[column] for row in rows if len(row) > column]
        if labels.role_of(name) != "unknown" or len(set(cells)) < 2 or not cells[0][:1].strip():
            continue
        if not name and cells == sorted(cells, key=lambda cell: (len(cell.partition(".")[0]), cell)):
            names[column] = "time"
        elif 2 * sum(bool(NUMBER.fullmatch(cell)) for cell in cells) > len(cells):
            varying.append(column)
    if len(varying) > 1:
        varying = [column for column in varying if labels.is_generic(names[column])]
    if len(varying) != 1:
        return None
    names[varying[0]] = label
    return [name or "label" for name in names]


def _read_stream(
    text: bytes, separator: str, header: list[str], column: int, label: str, hints: Hints
) -> Recording | None:
    if text.count(label.encode()) > MAX_REWRITTEN_VALUES:
        raise refusals.too_large(f"{MAX_REWRITTEN_VALUES:,} rows of one stream among several")

    def rows() -> Iterator[list[str]]:
        for line in re.finditer(rb"(?m)^.*%s.*" % re.escape(label.encode()), text):
            cells = split(line[0].decode(errors="replace"), separator)
            if cells[column : column + 1] == [label]:
                yield cells[:column] + cells[column + 1 :]

    names = header[:column] + header[column + 1 :]
    note = NOTE.format(SPOKEN.get(labels.signal_of(label) or "", "given channel"))
    return read_rows(chain([names], rows()), replace(hints, channel=label), (note,))
