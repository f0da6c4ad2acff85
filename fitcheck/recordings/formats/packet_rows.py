"""Tables with one Bluetooth packet in each row: several intervals or samples, in one cell or side by side."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fitcheck.recordings import labels, refusals
from fitcheck.recordings.formats.rewritten import read_rows
from fitcheck.recordings.layout import LINE_BYTES, WORD, split
from fitcheck.recordings.limits import MAX_COLUMNS, MAX_REWRITTEN_VALUES
from fitcheck.recordings.packed import number_of
from fitcheck.recordings.packets import sample_stamps
from fitcheck.recordings.recording import Hints, Recording
from fitcheck.recordings.source import Source

MAX_TITLE_LINES = 40
# At 61 bpm, only one row in sixty has a second interval.
PROBE_ROWS = 400
PROBE_BYTES = 4 * LINE_BYTES
# Most rows of a wave's packets are long, so this many at each end of the probe show an ordinary table.
GLANCE_ROWS = 8
BRACKETED = re.compile(r"\[[^\[\]]*+\]")
VALUE = re.compile(r"[^\s,;|/\[\](){}']+")
NUMBER = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?")
# What fills the unused places of a packet; 65535 is FIT's.
UNUSED = {"0", "0.0", "-1", "65535", "nan", "na", "none", "null", "-"}
# Neighbouring intervals are alike; the two halves of "812,5" or "1 024" are not.
MAX_NEIGHBOUR_RATIO = 1.4
MIN_ALIKE_SHARE = 0.8
# More pieces than a number with thousands marks and a decimal comma falls into.
MIN_PACKET_SAMPLES = 5
NOTE = "Rows that hold several values were read in order."


@dataclass(frozen=True)
class Header:
    line: int
    separator: str
    names: list[str]
    columns: list[int]  # the signal's; several for "rr1, rr2, rr3"
    is_rr: bool

    def packet(self, line: str) -> tuple[list[str], list[str]]:
        """A row's cells, one for each name, and the signal's values in it."""
        line = BRACKETED.sub(lambda found: found[0].replace(self.separator, " "), line)
        cells = split(line, self.separator)
        width = len(self.names)
        cells += [""] * (width - len(cells))
        listed = [cells[column] for column in self.columns]
        if self.columns[-1] == width - 1:
            listed += cells[width:]  # a list without quotes runs on past the last name
        values = VALUE.findall(" ".join(listed))
        if self.is_rr:
            values = [value for value in values if value.lower() not in UNUSED]
        return cells[:width], values


def read(source: Source, hints: Hints) -> Recording | None:
    text = source.text or b""
    lines = text[:PROBE_BYTES].decode(errors="replace").split("\n", PROBE_ROWS)[:PROBE_ROWS]
    header = _find_header(lines[:MAX_TITLE_LINES], hints)
    if header is None or not _has_packets(header, lines[header.line + 1 : -1]):
        return None
    if sum(map(text.count, (b"\n", b",", b";", b"|", b"/", b" ", b"\t"))) > 2 * MAX_REWRITTEN_VALUES:
        raise refusals.too_large(f"{MAX_REWRITTEN_VALUES:,} values in rows that hold several")
    return read_rows(_rows(header, text.decode(errors="replace").split("\n")), hints, (NOTE,))


def _find_header(lines: list[str], hints: Hints) -> Header | None:
    """The lowest line of words that names a heart signal."""
    for number, line in reversed(list(enumerate(lines))):
        if not WORD.search(line[:LINE_BYTES]):
            continue
        separator = max("\t;|,", key=line.count)
        names = split(line.lstrip("# ").rstrip(separator + " "), separator)
        if len(names) > MAX_COLUMNS or any(name[:1].isdigit() for name in names):
            continue
        roles = [labels.role_of(name) for name in names]
        for role in (hints.signal,) if hints.signal else ("ecg", "ppg", "rr"):
            if columns := [column for column, found in enumerate(roles) if found == role]:
                stems = [re.sub(r"[\d ]", "", labels.words(names[column])) for column in columns]
                is_numbered = role == "rr" and len(set(stems)) == 1
                return Header(number, separator, names, columns if is_numbered else columns[:1], role == "rr")
    return None


def _has_packets(header: Header, lines: list[str]) -> bool:
    ends = lines[:GLANCE_ROWS] + lines[-GLANCE_ROWS:]
    if not header.is_rr and all(len(header.packet(line)[1]) < MIN_PACKET_SAMPLES for line in ends):
        return False
    packets = [values for line in lines if (values := header.packet(line)[1])]
    packets = [values for values in packets if all(map(NUMBER.fullmatch, values))]
    if not packets:
        return False
    is_bracketed = all("[" in line for line in lines if line.strip())
    if not header.is_rr:
        is_long = 2 * sum(len(values) >= MIN_PACKET_SAMPLES for values in packets) > len(lines)
        # Beside a clock only: under a title, such rows are as likely to be several channels.
        return is_long and len(packets) > 2 and "time" in map(labels.role_of, header.names)
    several = [[number_of(value) for value in values] for values in packets if len(values) > 1]
    alike = sum(max(values) < MAX_NEIGHBOUR_RATIO * min(values) for values in several)
    # Beats do not keep step with packets. The same count in every row is two devices, or decimals.
    varies = len(set(map(len, packets))) > 1
    if varies and len(header.columns) > 1:
        varies = _fills_from_left(header, lines, packets)
    return (varies or is_bracketed) and alike >= MIN_ALIKE_SHARE * len(several)


def _fills_from_left(header: Header, lines: list[str], packets: list[list[str]]) -> bool:
    """Whether numbered columns are a packet's places, which fill from the left and are often unused."""
    firsts = (header.packet(line)[0][header.columns[0]] for line in lines)
    from_left = sum(bool(cell) and cell.lower() not in UNUSED for cell in firsts) >= len(packets)
    return from_left and sum(len(values) == len(header.columns) for values in packets) < 0.9 * len(packets)


def _rows(header: Header, lines: list[str]) -> Iterator[list[str]]:
    yield from ([title] for title in lines[: header.line])
    yield header.names
    body = lines[header.line + 1 :]
    clock, stamps = 0, None
    if not header.is_rr:
        clock = [labels.role_of(name) for name in header.names].index("time")
        sized = [(cells[clock], len(values)) for cells, values in map(header.packet, body) if values]
        stamps = sample_stamps([stamp for stamp, _ in sized], [size for _, size in sized])
    for cells, values in map(header.packet, body):
        for column in header.columns:
            cells[column] = ""
        for value in values:
            cells[header.columns[0]] = value
            if stamps:
                cells[clock] = next(stamps)
            yield cells
