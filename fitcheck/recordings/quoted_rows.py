"""Rows that a spreadsheet took for single cells, and so saved with quotes around each."""

import re

from fitcheck.recordings.labels import role_of
from fitcheck.recordings.layout import COMMA_NUMBER, LINE_BYTES, sample_lines

# Inner quotes are doubled, and empty cells may follow.
QUOTED_ROW = re.compile(rb'^ ?"((?:[^"\n]++|"")*+)"(?:[,;\t ]|"")*+$', re.MULTILINE)
SEPARATOR = re.compile(r"[,;\t|]|\d +-?\d")
# Rewritten this much at a time, because a substitution holds an object for every row.
PIECE_BYTES = 1 << 20


def unquote_rows(text: bytes) -> bytes:
    """The text without the quotes if most rows are one quoted cell of several values; else unchanged."""
    if b'"' not in text[:LINE_BYTES]:
        return text
    lines = [line for line in sample_lines(text) if line.strip(' "')]
    matches = filter(None, (QUOTED_ROW.match(line.encode()) for line in lines))
    rows = [row for match in matches if SEPARATOR.search(row := match[1].decode())]
    if 2 * len(rows) <= len(lines):
        return text
    if all(map(COMMA_NUMBER.fullmatch, rows)) and not _has_quoted_header(text):
        return text  # "0,812" is quoted for its decimal comma
    pieces, start = [], 0
    while start < len(text):
        end = text.find(b"\n", start + PIECE_BYTES) + 1 or len(text)
        pieces.append(QUOTED_ROW.sub(lambda row: row[1].replace(b'""', b'"'), text[start:end]))
        start = end
    return b"".join(pieces)


def _has_quoted_header(text: bytes) -> bool:
    rows = (row.decode(errors="replace") for row in QUOTED_ROW.findall(text[:LINE_BYTES])[:8])
    return any(sum(role_of(name) != "unknown" for name in row.split(",")) > 1 for row in rows)
