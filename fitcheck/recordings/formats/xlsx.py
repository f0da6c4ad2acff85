"""An Excel workbook's sheets as the CSV files that they would be saved as.

python-calamine keeps a sheet as a full rectangle, and ends the process if that does not fit in memory.
So the parts are unpacked and measured here, and it is handed only what was measured.
"""

import io
import re
import zipfile
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from fitcheck.recordings import refusals
from fitcheck.recordings.formats.archive import unpack
from fitcheck.recordings.limits import MAX_BYTES, MAX_FILES, MAX_SHEET_CELLS
from fitcheck.recordings.recording import UnreadableError

WORKBOOK_PART = "xl/workbook.xml"
# Charts, pictures and pivot caches can be larger than the data, and are not needed.
NEEDED_PART = re.compile(
    r"_rels/\.rels|xl/(_rels/|worksheets/)?(?!calcChain)[^/]+\.(xml|rels)", re.IGNORECASE
)
# A tag that closes itself is an empty cell with a style, which takes no room.
ADDRESS = rb"""r\s*=\s*["']%s["'](?![^<>]{0,80}/>)"""
COLUMN, ROW = (re.compile(ADDRESS % part) for part in (rb"([A-Za-z]+)\d+", rb"[A-Za-z]+(\d+)"))
ROW_NUMBER = re.compile(ADDRESS % rb"(\d+)")
CELL_WITHOUT_ADDRESS = re.compile(rb'c(?<=[<:]c)(?! r=")[\s>/]')
ROW_TAG, STRING_END = re.compile(rb"row(?<=[<:]row)"), re.compile(rb"</(?:\w+:)?si\s*>")
STATED_COUNT = re.compile(rb"""uniqueCount\s*=\s*["'][^"'<]*["']""")
# Bounds the longest shared text times the number of text cells. Real sheets stay far below it.
MAX_SHARED_TEXT_BYTES = 4 * MAX_BYTES
NEEDS_QUOTES = re.compile(r'[,"]')


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return WORKBOOK_PART in archive.namelist()


def sheets_as_csv(archive: zipfile.ZipFile) -> list[bytes]:
    """Each visible sheet that has anything on it."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    checked = _checked_copy(archive)
    try:
        with CalamineWorkbook.from_filelike(checked) as workbook:
            names = [
                sheet.name
                for sheet in workbook.sheets_metadata
                if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
            ]
            if len(names) > MAX_FILES:
                raise refusals.too_large(f"{MAX_FILES} sheets")
            texts: list[bytes] = []
            cells = 0
            for sheet in map(workbook.get_sheet_by_name, names):
                # Counted again, as several sheets can name the same part.
                cells += sheet.height * sheet.width
                if cells > MAX_SHEET_CELLS or sum(map(len, texts)) > MAX_BYTES:
                    raise _too_many_cells()
                texts.append(_csv(sheet.to_python()))
    except (UnreadableError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        # A panic in the library's Rust is no Exception, and its errors quote the sheet's name.
        raise refusals.damaged("its sheets cannot be followed") from None
    return [text for text in texts if text]


def _checked_copy(archive: zipfile.ZipFile) -> io.BytesIO:
    entries = {entry.filename: entry for entry in archive.infolist() if NEEDED_PART.fullmatch(entry.filename)}
    parts = dict(zip(entries, unpack(archive, entries.values(), MAX_BYTES), strict=True))
    sheets = [part for part in parts.values() if b"sheetData" in part]
    if sum(map(_cells_spanned, sheets)) > MAX_SHEET_CELLS:
        raise _too_many_cells()
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as repacked:
        for name, part in parts.items():
            if "sharedstrings" in name.lower():
                _check_shared_text(part, sheets)
                part = STATED_COUNT.sub(
                    b"", part
                )  # calamine would allocate for this count without checking it
            repacked.writestr(name, part)
    copy.seek(0)
    return copy


def _cells_spanned(sheet: bytes) -> int:
    """At least the area from A1 to the furthest row and column that hold a value."""
    columns = max((column_number(letters) for letters in set(COLUMN.findall(sheet))), default=0)
    rows = _largest(ROW.findall(sheet))
    if CELL_WITHOUT_ADDRESS.search(sheet):
        # A cell or row without an address comes right after the previous one.
        by_row = ROW_TAG.split(sheet, maxsplit=MAX_SHEET_CELLS)
        rows = max(rows, _largest(ROW_NUMBER.findall(sheet))) + len(by_row)
        columns += max(row.count(b"<c") + row.count(b":c") for row in by_row)
    return rows * columns


def _largest(numbers: list[bytes]) -> int:
    return max((int(number.lstrip(b"0")[:12] or b"0") for number in set(numbers)), default=0)


def column_number(letters: bytes) -> int:
    """1 for column A, 27 for AA."""
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _check_shared_text(strings: bytes, sheets: list[bytes]) -> None:
    """A text is stored once, but copied to every cell that shows it."""
    longest = max(map(len, STRING_END.split(strings, maxsplit=MAX_SHEET_CELLS)))
    uses = sum(sheet.count(b'"s"') + sheet.count(b"'s'") for sheet in sheets)
    if longest * uses > MAX_SHARED_TEXT_BYTES:
        raise UnreadableError(
            "too_large", "The workbook holds too much text. Save the recording's sheet as CSV."
        )


def _too_many_cells() -> UnreadableError:
    return UnreadableError(
        "too_large",
        f"The workbook is too large: the limit is {MAX_SHEET_CELLS:,} cells, counting the empty ones up to "
        "the last that is used. Delete any stray cells far from the data, or save the sheet as CSV.",
    )


def _csv(rows: Iterable[list]) -> bytes:
    return "\n".join(map(_line, rows)).encode()


def _line(row: list) -> str:
    used = len(row)
    while used and row[used - 1] == "":
        used -= 1
    if used == 1:
        return _text(row[0])  # perhaps a whole line of a text file, pasted into one cell
    return ",".join(map(_field, row[:used] or row))


def _field(value: object) -> str:
    if isinstance(value, str) and NEEDS_QUOTES.search(value):
        return '"{}"'.format(_text(value).replace('"', '""'))
    return _text(value)


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else repr(value)
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="milliseconds")
    if isinstance(value, date):
        return f"{value.isoformat()}T00:00:00.000"  # a stamp that falls on midnight comes as a bare date
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).replace("\n", " ").replace("\r", " ")
