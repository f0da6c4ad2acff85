"""The layout that watch makers share: `key,value` lines in the owner's language, then one sample a line."""

import re
from dataclasses import dataclass

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.recordings import labels, refusals
from fitcheck.recordings.columns import rises
from fitcheck.recordings.preamble import PADDING, opening
from fitcheck.recordings.recording import Waveform
from fitcheck.recordings.source import Source
from fitcheck.recordings.table import parse_table
from fitcheck.recordings.timeline import Timeline, checked_rate

# About a dozen lines, with room for titles and blank rows.
MAX_PREAMBLE_LINES = 60
# Half an hour, where a watch records half a minute.
MAX_LINES = 1_000_000
# Keys and unit words are translated, but no other line holds just one number near 500.
# A decimal comma is not quoted, so a spreadsheet may have turned it into its own separator.
RATE = re.compile(r"\D+(4[89]\d|5[0-2]\d|\d{3}(?=[.,;\t\d]* ?(?:hz|hertz)))(?:[.,;\t] ?(\d+))?\D*")
SAMPLE = re.compile(r"[-+]?(\d{1,3}[., ](?=\d{3}[.,]))?\d*([.,;\t] ?)?\d+(e[-+]?\d+)?( ?[muμ]v)?")
SEVERAL_NUMBERS = re.compile(r"-?\d[\d.:]*([,;\t] ?-?\d[\d.:]*(e[-+]?\d+)?){1,4}")
THOUSANDS_MARK = re.compile(rb"\.(?=\d{3}\.\d)")
POINTS = bytes.maketrans(b",;\t", b"...")


@dataclass(frozen=True)
class Preamble:
    lines: tuple[str, ...]  # in lower case; they hold a name and a birth date
    rate_hz: float
    first_sample: int  # the number of lines above it

    def mentions(self, pattern: str) -> bool:
        return any(re.search(pattern, line) for line in self.lines)


def find_preamble(source: Source) -> Preamble | None:
    """None unless a rate is stated above a single column of numbers."""
    lines: list[str] = []
    rate_hz = None
    for number, padded in enumerate(opening(source).split("\n", MAX_PREAMBLE_LINES)[:MAX_PREAMBLE_LINES]):
        line = padded.strip(PADDING)[:200]
        if rate_hz and (SAMPLE.fullmatch(line) or SEVERAL_NUMBERS.fullmatch(line)):
            return None if _heads_a_table(lines[-1]) else Preamble(tuple(lines), rate_hz, number)
        if match := RATE.fullmatch(line):
            rate_hz = float(f"{match[1]}.{match[2] or 0}")
        if line:
            lines.append(line)
    return None


def _heads_a_table(line: str) -> bool:
    """Whether the line names several columns, so that "12,34" below it is two values."""
    roles = [labels.role_of(cell) for cell in re.split("[,;\t]", line)]
    return roles[0] in ("time", "counter") or sum(role != "unknown" for role in roles) > 1


def read_samples(source: Source, preamble: Preamble) -> Waveform:
    body = (source.text or b"").split(b"\n", preamble.first_sample)[-1]
    if body.count(b"\n") > MAX_LINES:
        raise refusals.too_large(f"{MAX_LINES:,} samples from a watch")
    samples = _beside_added_times(body)
    return Timeline(checked_rate(preamble.rate_hz)).waveform(_numbers(body) if samples is None else samples)


def _beside_added_times(body: bytes) -> Floats | None:
    """The samples, if someone has added a column of times or row numbers to plot them; else None."""
    table = parse_table(body)
    if table is None or table.width == 1:
        return None
    columns = [table.numbers(column) for column in range(table.width)]
    filled = [values for values in columns if np.isfinite(values).mean() > 0.5]
    others = [values for values in filled if not rises(values)]
    if len(others) == len(filled):
        return None
    if len(others) != 1:
        raise refusals.damaged("columns were added beside its samples, and it is not clear which are the ECG")
    return others[0]


def _numbers(body: bytes) -> Floats:
    """A lone mark is always the decimal one here, so "29,681" is neither thousands nor two cells."""
    body = THOUSANDS_MARK.sub(b"", body.translate(POINTS, b"\"' "))
    cells = (line.rstrip(b".") for line in body.split(b"\n"))
    values = np.array([_number(cell) for cell in cells if cell])
    values[~np.isfinite(values)] = np.nan
    # A footer is not a gap.
    return values[: len(values) - int(np.isfinite(values[::-1]).argmax())] if len(values) else values


def _number(cell: bytes) -> float:
    try:
        return float(cell.rstrip("muμvMUV".encode()))
    except ValueError:
        return np.nan
