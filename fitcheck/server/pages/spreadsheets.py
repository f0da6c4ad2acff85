"""CSV that a spreadsheet opens as it was meant: text stays text, and numbers stay numbers."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import islice
from uuid import UUID

from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

ROWS_PER_CHUNK = 500
MONTH = (
    r"(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?"
    r"|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?)"
)
# What a spreadsheet reads as something else. Only text that starts with a letter can be left alone.
NOT_PLAIN = re.compile(rf"[\W\d_]|(true|false)\s*$|{MONTH}[\s./-]*\d", re.IGNORECASE)
# A spreadsheet set to another separator ignores our quotes, and would start a new cell at one of these.
FORMULA_AFTER_SEPARATOR = re.compile(r"([;\t\r\n][\s\"]*)(?=[=+\-@])")


def safe_cell(value: object) -> str:
    """Text that would turn into a formula, a number or a date gets an apostrophe in front."""
    if value is None:
        return ""
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    if isinstance(value, int | float | UUID):
        return str(value)
    text = FORMULA_AFTER_SEPARATOR.sub(r"\1'", str(value))
    return f"'{text}" if NOT_PLAIN.match(text) else text


def csv_response(filename: str, rows: Iterable[Iterable[object]]) -> StreamingHttpResponse:
    """A download, written as `rows` is read. The first row is the heading."""
    response = StreamingHttpResponse(_chunks(iter(rows)), content_type="text/csv; charset=utf-8")
    response["Content-Disposition"] = content_disposition_header(True, filename) or "attachment"
    return response


def _chunks(rows: Iterator[Iterable[object]]) -> Iterator[bytes]:
    yield codecs.BOM_UTF8  # without it, Excel reads the file in the computer's legacy code page
    while batch := list(islice(rows, ROWS_PER_CHUNK)):
        chunk = io.StringIO()
        csv.writer(chunk).writerows([safe_cell(value) for value in row] for row in batch)
        yield chunk.getvalue().encode(errors="replace")
