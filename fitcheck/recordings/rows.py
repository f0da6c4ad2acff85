"""Where the rows and cells of delimited text lie. A long text is indexed a block at a time."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fitcheck.arrays import Floats, Indices, Mask
from fitcheck.recordings.fixed_point import parse_fixed
from fitcheck.recordings.numerals import Characters

# Longer than any number or date-time with its padding; a longer cell counts as empty.
CELL_BYTES = 48
# So many rows of bare separators together are samples that were lost, not spacing.
MIN_EMPTY_RUN = 4
# A text up to this size is one block. The index of a longer one would take up to twelve times its size.
WHOLE_BYTES = 8 * 2**20
BLOCK_BYTES = 2**19
# A block ends after a row with a digit, so that no run of empty rows is cut in two.
BLOCK_END = re.compile(rb"\d[^\n]*")
NEWLINE, QUOTE = b'\n"'
# On both sides of a block, so that a cell at either end can be fetched with the bytes beside it.
MARGIN = bytes(CELL_BYTES)


class Rows:
    """The rows of one block that are not blank."""

    def __init__(self, text: bytes, separator: str) -> None:
        self._bytes = np.frombuffer(b"".join((MARGIN, b"\n", text, b"\n", MARGIN)), np.uint8)
        self._edges = _find_edges(self._bytes, separator, quoted=b'"' in text)
        line_edges = np.flatnonzero(self._bytes.take(self._edges) == NEWLINE)
        self._first, self._count = line_edges[:-1], np.diff(line_edges)
        blank = _find_blank_rows(self._bytes, self._edges.take(line_edges), self._count)
        # The number of cells in every row; 0 if it varies, or if blank rows lie between.
        self._width = int(self._count[0]) if self._count.min() == self._count.max() else 0
        if blank.any():
            self._first, self._count, self._width = self._first[~blank], self._count[~blank], 0

    def __len__(self) -> int:
        return len(self._first)

    def compact(self) -> "Rows":
        """With half the index, which is slower to read."""
        self._edges = self._edges.astype(np.int32)
        return self

    def fixed_point(self, column: int, rows: slice, ending: bytes) -> Floats | None:
        """The values, if the cells all have this ending; see `parse_fixed`."""
        return parse_fixed(self._bytes, *self._bounds(column, rows), ending)

    def cells(self, column: int, rows: slice) -> Characters:
        starts, ends = self._bounds(column, rows)
        spans = ends - starts
        lengths = spans.astype(np.uint8) * (spans <= CELL_BYTES)
        width = max(int(lengths.max()), 1)
        # Fetched whole, through a view that has an item of this width starting at every byte.
        items = np.ndarray(len(self._bytes) - width + 1, f"V{width}", self._bytes, strides=(1,))
        cells = items[starts].view(np.uint8).reshape(-1, width).T.copy()
        cells *= np.arange(width, dtype=np.uint8)[:, None] < lengths
        return cells

    def _bounds(self, column: int, rows: slice) -> tuple[Indices, Indices]:
        """Where each cell starts and ends. One that its row lacks is empty."""
        if column < self._width:
            before, after = (self._edges[edge :: self._width][: len(self)] for edge in (column, column + 1))
            return before[rows] + 1, after[rows]
        edge = self._first[rows] + column
        starts = self._edges.take(edge, mode="clip") + 1
        return starts, np.where(self._count[rows] > column, self._edges.take(edge + 1, mode="clip"), starts)


def blocks(text: bytes, body: slice) -> Iterator[slice]:
    """Parts of the body that hold whole lines, without the line end between them."""
    start, stop, _ = body.indices(len(text))
    if stop - start > WHOLE_BYTES:
        while (found := BLOCK_END.search(text, start + BLOCK_BYTES, stop)) and found.end() + 1 < stop:
            yield slice(start, found.end())
            start = found.end() + 1
    yield slice(start, stop)


def _find_blank_rows(characters: NDArray[np.uint8], line_ends: Indices, cell_counts: Indices) -> Mask:
    """Rows of nothing but separators and spaces."""
    blank = np.diff(line_ends) == cell_counts
    if (characters[1:].take(line_ends[:-1]) == ord(" ")).any():
        blank |= ~np.logical_or.reduceat(characters > ord(" "), line_ends[:-1])
    bare = np.flatnonzero(blank & (cell_counts > 1))
    span = MIN_EMPTY_RUN - 1
    run_starts = bare[:-span][bare[span:] - bare[:-span] == span]
    for offset in range(MIN_EMPTY_RUN):
        blank[run_starts + offset] = False
    return blank


def _find_edges(characters: NDArray[np.uint8], separator: str, quoted: bool) -> NDArray[np.intp]:
    """The positions of line ends, and of separators outside quotes."""
    is_edge = characters == ord(separator)
    if quoted:
        is_quote = characters == QUOTE
        # A quote left open ends with its line, and does not swallow the rest of the file.
        line_ends = np.flatnonzero(characters == NEWLINE)
        is_quote[line_ends[1:]] = np.logical_xor.reduceat(is_quote, line_ends)[:-1]
        is_edge &= ~np.logical_xor.accumulate(is_quote)
    is_edge |= characters == NEWLINE
    return np.flatnonzero(is_edge)
