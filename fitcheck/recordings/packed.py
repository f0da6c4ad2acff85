"""Tables with a whole recording in each row, its samples listed in one cell."""

import re

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.recordings import labels, refusals
from fitcheck.recordings.layout import split
from fitcheck.recordings.limits import MAX_COLUMNS

# Enough rows for ten recordings a day over several years.
MAX_ROWS = 10_000
# Over half an hour of samples, where a watch records half a minute.
MAX_ROW_BYTES = 4_000_000
BRACKETED = re.compile(rb"\[[^\[\]]*+\]")
SEPARATORS = str.maketrans("[],;", "    ")


def find_rows(text: bytes, packed_name: str) -> tuple[list[str], str, list[bytes]]:
    """The header that has the name, as words; its separator; and the lines below it."""
    name = packed_name.replace(" ", ".").encode()
    match = re.search(rb"(?im)^(?=.{0,2000}[,;\t|]).{0,2000}?\b%s\b.{0,2000}" % name, text)
    if match is None:
        raise refusals.damaged("its header could not be followed")
    header, body = match[0].decode(errors="replace"), text[match.end() :]
    if body.count(b"[") > MAX_ROWS or body.count(b"\n") > 10 * MAX_ROWS:
        raise refusals.too_large(f"{MAX_ROWS:,} recordings")
    # A list may be wrapped over lines, and its separators are not always inside quotes.
    body = BRACKETED.sub(lambda found: found[0].translate(bytes.maketrans(b"\n\t,;", b"    ")), body)
    lines = [line for line in body.split(b"\n") if re.search(rb"\d", line)]
    if not lines:
        raise refusals.empty()
    if max(map(len, lines)) > MAX_ROW_BYTES:
        raise refusals.too_large(f"{MAX_ROW_BYTES:,} characters in a row")
    separator = max(",;\t|", key=header.count)
    return [labels.words(name) for name in split(header, separator)][:MAX_COLUMNS], separator, lines


def cells_of(line: bytes, names: list[str], separator: str) -> dict[str, str]:
    return dict(zip(names, split(line.decode(errors="replace"), separator), strict=False))


def samples_of(cell: str) -> Floats:
    """A value that is not a finite number is a gap."""
    samples = np.array([number_of(word) for word in cell.translate(SEPARATORS).split()])
    if not len(samples):
        raise refusals.empty()
    return samples


def number_of(cell: str) -> float:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return np.nan
    return value if abs(value) < np.inf else np.nan
