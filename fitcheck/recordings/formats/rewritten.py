"""The last step for a layout that is rewritten as a plain table, so that it gets the same checks as one."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import replace

from fitcheck.recordings import refusals
from fitcheck.recordings.formats import plain_csv, plain_rr
from fitcheck.recordings.limits import MAX_BYTES
from fitcheck.recordings.recording import Hints, Recording
from fitcheck.recordings.source import Source


def read_rows(rows: Iterable[Sequence[str]], hints: Hints, notes: tuple[str, ...] = ()) -> Recording | None:
    """Read rows of cells, with any titles and the header first."""
    text = io.BytesIO()
    for cells in rows:
        text.write("\t".join(cells).encode(errors="replace") + b"\n")
        # A row's other cells are repeated for each of its values, so the table can outgrow the file.
        if text.tell() > MAX_BYTES:
            raise refusals.too_large(f"{MAX_BYTES // 2**20} MB once written with one value in each row")
    source = Source(text.getvalue())
    found = plain_rr.read(source, hints) or plain_csv.read(source, hints)
    return found and replace(found, notes=(*notes, *found.notes))
