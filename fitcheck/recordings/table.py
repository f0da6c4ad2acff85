"""Delimited text as columns, converted only when a reader asks for them.

Cells are located with array operations on the bytes, so ragged rows, blank rows and stray text cost
nothing extra, and an unused column is never converted.
"""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from fitcheck.arrays import Floats, Mask
from fitcheck.recordings import refusals
from fitcheck.recordings.clock import parse_clock
from fitcheck.recordings.fixed_point import common_ending
from fitcheck.recordings.layout import ONE_COLUMN, Layout, as_plain_numbers, find_layout
from fitcheck.recordings.limits import MAX_CELLS, MAX_COLUMNS
from fitcheck.recordings.numerals import Characters, Marks, find_marks, parse_numbers, settles_marks
from fitcheck.recordings.rows import QUOTE, WHOLE_BYTES, Rows, blocks

# Rows converted at a time, so that the working arrays stay in the processor's cache.
CHUNK_ROWS = 12_288
# Cells looked at, spread over the whole column, to settle how it writes its values.
SAMPLE_CELLS = 64
# A spreadsheet's "#N/A" or "#DIV/0!" is a missing value, not a comment.
COMMENT = re.compile(rb"#(?!N/A|[A-Z/0]{1,8}[!?])[^\n]*")
# A long table with more columns keeps its index, which is then small, rather than rebuild it for each.
FEW_COLUMNS = 8
LOST_FIRST_ROW = "The first row of values could not be read, and was left out."
# How "true" starts in the languages of spreadsheets: wahr, waar, vrai, vero, verdadero; also 1 and yes.
TRUE_INITIALS = np.frombuffer(b"twv1y", np.uint8)


class Table:
    """Rows of cells. `names` has one entry per column, empty where there is no header."""

    def __init__(self, layout: Layout, text: bytes, body: slice = slice(None)) -> None:
        self.titles = layout.titles
        self.notes: tuple[str, ...] = (LOST_FIRST_ROW,) if layout.lost_first_row else ()
        self.names = (*layout.names, *[""] * (layout.width - len(layout.names)))
        self._text, self._separator = text, layout.separator
        self._spans = list(blocks(text, body))
        self._kept: list[Rows] = []
        if len(self._spans) == 1:
            self._kept = list(self._blocks())
        elif self.width > FEW_COLUMNS:
            self._kept = [rows.compact() for rows in self._blocks()]
        self._length = sum(map(len, self._blocks()))
        self._samples: dict[int, list[bytes]] = {}
        self._numbers: dict[int, Floats] = {}

    def __len__(self) -> int:
        return self._length

    @property
    def width(self) -> int:
        return len(self.names)

    def numbers(self, column: int) -> Floats:
        """The column's values; NaN where a cell is absent or holds no number."""
        if column not in self._numbers:
            values, first = np.empty(len(self)), 0
            for part in self._parse(column):
                values[first : first + len(part)] = part
                first += len(part)
            self._numbers[column] = values
        return self._numbers[column]

    def forget(self) -> None:
        """Free the converted columns of a long table. They are converted again if asked for."""
        if len(self._spans) > 1:
            self._numbers.clear()

    def flags(self, column: int) -> Mask:
        """A column of true and false, or of 1 and 0. An empty cell is false."""
        parts = []
        for cells in self._chunks(column):
            initials = cells[(cells > QUOTE).argmax(axis=0), np.arange(cells.shape[1])]
            parts.append(np.isin(initials | 32, TRUE_INITIALS))
        return np.concatenate(parts)

    def clock_s(self, column: int) -> Floats | None:
        """A column of date-times or times of day, in seconds; None for any other column."""
        sample = self.sample(column)
        if 2 * sum(b":" in cell for cell in sample) <= len(sample):
            return None
        return parse_clock(self._chunks(column))

    def sample(self, column: int) -> list[bytes]:
        """Some of the column's cells that are not empty, from top to bottom."""
        if column not in self._samples:
            step, first, found = len(self) // SAMPLE_CELLS | 1, 0, []
            for rows in self._blocks():
                if first < len(rows):
                    found += _texts(rows.cells(column, slice(first, None, step)))
                first = (first - len(rows)) % step
            self._samples[column] = found
        return self._samples[column]

    def _parse(self, column: int) -> Iterator[Floats]:
        ending = common_ending(self.sample(column))
        # Settling the marks can take a pass over the column, and whole numbers have no need of it.
        marks = self._marks(column) if ending else None
        if ending and marks and not ending.startswith(marks.decimal):
            ending = None  # the mark is between thousands
        for rows, part in self._parts():
            values = None if ending is None else rows.fixed_point(column, part, ending)
            if values is None:
                ending, marks = None, marks or self._marks(column)
                values = parse_numbers(rows.cells(column, part), marks)
            yield values

    def _marks(self, column: int) -> Marks:
        sample = self.sample(column)
        return find_marks(sample if settles_marks(sample) else sample + self._rare_cells(column))

    def _rare_cells(self, column: int) -> list[bytes]:
        """Cells with and without a mark from all over: only an ECG's peaks may reach "1,024"."""
        found = []
        for cells in self._chunks(column):
            marked = ((cells == ord(".")) | (cells == ord(","))).any(axis=0)
            for rows in (marked, ~marked):
                found += _texts(cells[:, np.flatnonzero(rows)[:SAMPLE_CELLS]])
        return found

    def _chunks(self, column: int) -> Iterator[Characters]:
        return (rows.cells(column, part) for rows, part in self._parts())

    def _parts(self) -> Iterator[tuple[Rows, slice]]:
        for rows in self._blocks():
            for start in range(0, len(rows), CHUNK_ROWS):
                yield rows, slice(start, start + CHUNK_ROWS)

    def _blocks(self) -> Iterable[Rows]:
        return self._kept or (Rows(self._text[span], self._separator) for span in self._spans)


def parse_table(text: bytes) -> Table | None:
    """None if the text has no rows of numbers. A list written along a line becomes one column."""
    text = as_plain_numbers(text)
    layout = find_layout(text)
    if layout is None:
        return None
    body = text[layout.body]
    separator = layout.separator.encode()
    if len(body) > MAX_CELLS and sum(map(body.count, {separator, b"\n"})) > MAX_CELLS:
        raise refusals.too_large(f"{MAX_CELLS:,} values")
    if b"#" in body:
        body = COMMENT.sub(b"", body)
    if separator == b" ":
        body = _single_blanks(body)
    if _is_list(layout, body):
        body = body.replace(separator, b"\n")
        layout = Layout(ONE_COLUMN, layout.titles, (), 1, layout.body)
    if layout.width > MAX_COLUMNS:
        raise refusals.too_large(f"{MAX_COLUMNS} columns")
    # A long body that is as it was is read in place, so that its copy can go.
    in_place = len(body) > WHOLE_BYTES and text.startswith(body, layout.body.start)
    start = layout.body.start
    table = Table(layout, text, slice(start, start + len(body))) if in_place else Table(layout, body)
    return table if len(table) else None


def _is_list(layout: Layout, body: bytes) -> bool:
    """Whether the values run along the lines: there is no header, and one line or a few long ones."""
    if layout.names or layout.width == 1:
        return False
    rows = len(body.strip().split(b"\n", layout.width))
    return rows == 1 or (layout.width >= 10 and rows <= layout.width)


def _single_blanks(body: bytes) -> bytes:
    body = body.replace(b"\t", b" ")
    while b"  " in body:
        body = body.replace(b"  ", b" ")
    return body.replace(b"\n ", b"\n").lstrip(b" ")


def _texts(cells: Characters) -> list[bytes]:
    texts = np.ascontiguousarray(cells.T).view(f"S{len(cells)}").ravel().tolist()
    return [cell for text in texts if (cell := text.strip(b' \t"'))]
