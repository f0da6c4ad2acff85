"""An .xlsx workbook's visible sheets, with each cell as Excel shows it.

Recordings are read with python-calamine, which is much faster. It cannot serve here: it gives no number
formats (`0000` is all that makes the staff number 7 into 0007), and reads an error cell or a formula without
a result as empty. So the XML is read directly (ECMA-376, part 1, section 18).
"""

import posixpath
import re
from collections.abc import Iterator
from datetime import date, timedelta
from io import BytesIO
from string import ascii_uppercase
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import iterparse
from django.utils.translation import gettext as _

from fitcheck.recordings import UnreadableError
from fitcheck.recordings.formats.archive import open_zip, unpack
from fitcheck.recordings.formats.xlsx import WORKBOOK_PART, column_number
from fitcheck.server.pages.office.roster.sheet import (
    MAX_CELL_LENGTH,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    RosterError,
    Sheet,
    too_large,
)

MAX_UNPACKED_BYTES = 32 * 2**20
MAX_TAGS = 4 * MAX_CELLS  # a cell and its value, opened and closed
MAX_SHEETS = 64
# The built-in formats that show a date (section 18.8.30).
DATE_FORMAT_IDS = {str(number) for number in (*range(14, 18), 22, *range(27, 37), *range(50, 59))}
EXACT_BELOW = 1e15  # Excel keeps fifteen digits
FORMAT_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(.)')
ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2})_")


def read_workbook(data: bytes) -> list[Sheet]:
    try:
        return _Workbook(data).sheets()
    except UnreadableError as error:
        if error.reason == "too_large":
            raise too_large() from None
    except (ParseError, LookupError, ValueError, OverflowError):
        pass
    raise RosterError(_("This is not an .xlsx workbook, or it is damaged. Save it again as .xlsx or CSV."))


class _Workbook:
    def __init__(self, data: bytes) -> None:
        self.archive = open_zip(data)
        self.bytes_left, self.tags_left, self.cells_left = MAX_UNPACKED_BYTES, MAX_TAGS, MAX_CELLS
        self.day_zero = date(1899, 12, 30)
        self.strings: list[str] = []
        self.formats: dict[str, str] = {}

    def sheets(self) -> list[Sheet]:
        parts = {}
        for link in self._elements("xl/_rels/workbook.xml.rels", "Relationship"):
            kind = link.attrib["Type"].rpartition("/")[2]
            part = posixpath.normpath(posixpath.join("/xl", link.attrib["Target"])).lstrip("/")
            if kind == "worksheet":
                parts[link.get("Id")] = part
            elif kind == "sharedStrings":
                self.strings = [_text(item) for item in self._elements(part, "si")]
            elif kind == "styles":
                self._read_formats(part)
        visible = []
        for element in self._elements(WORKBOOK_PART, "workbookPr", "sheet"):
            if element.get("date1904") in ("1", "true"):
                self.day_zero = date(1904, 1, 1)
            link_id = next((value for key, value in element.items() if key.endswith("}id")), None)
            if link_id in parts and element.get("state", "visible") == "visible":
                visible.append((element.get("name", "")[:MAX_CELL_LENGTH], parts[link_id]))
        if len(visible) > MAX_SHEETS:
            raise too_large()
        return [Sheet(name, self._rows(part)) for name, part in visible]

    def _elements(self, part: str, *names: str) -> Iterator[Element]:
        [xml] = unpack(self.archive, [self.archive.getinfo(part)], self.bytes_left)
        self.bytes_left -= len(xml)
        self.tags_left -= xml.count(b"<")
        if self.tags_left < 0:
            raise too_large()
        for _event, element in iterparse(BytesIO(xml), forbid_dtd=True):
            element.tag = element.tag.rpartition("}")[2]  # strict and transitional files differ only here
            if element.tag in names:
                yield element
                element.clear()

    def _read_formats(self, part: str) -> None:
        codes: dict[str | None, str] = dict.fromkeys(DATE_FORMAT_IDS, "yyyy")
        for group in self._elements(part, "numFmts", "cellXfs"):
            for index, item in enumerate(group):
                if group.tag == "numFmts":
                    codes[item.get("numFmtId")] = item.get("formatCode", "")[:MAX_CELL_LENGTH]
                else:
                    self.formats[str(index)] = codes.get(item.get("numFmtId"), "")

    def _rows(self, part: str) -> dict[int, list[str]]:
        rows: dict[int, list[str]] = {}
        number = 0
        for element in self._elements(part, "row", "mergeCell"):
            if element.tag == "mergeCell":  # these come after the last row
                self._fill_down(rows, element.attrib["ref"])
                continue
            number = int(element.get("r", number + 1))
            cells, column = {}, -1
            for cell in element.findall("c"):
                column = _column(cell.attrib["r"]) if "r" in cell.attrib else column + 1
                if column < MAX_COLUMNS and (shown := self._shown(cell).strip()):
                    cells[column] = shown[:MAX_CELL_LENGTH]
            if cells:
                rows[number] = [cells.get(column, "") for column in range(max(cells) + 1)]
                self.cells_left -= len(rows[number])
                if len(rows) > MAX_ROWS or self.cells_left < 0:
                    raise too_large()
        return dict(sorted(rows.items()))

    def _fill_down(self, rows: dict[int, list[str]], merged: str) -> None:
        """A depot merged over its drivers' rows is stored in the first of them only."""
        start, _colon, end = merged.partition(":")
        first, last = (int(address.lstrip(ascii_uppercase)) for address in (start, end or start))
        column, top = _column(start), rows.get(first, [])
        if column >= len(top):
            return
        for number in range(first + 1, min(last, first + MAX_ROWS) + 1):
            row = rows.get(number, [])
            padding = [""] * (column + 1 - len(row))
            self.cells_left -= 1 + len(padding)
            if self.cells_left < 0:
                raise too_large()
            if row:
                row += padding
                row[column] = top[column]

    def _shown(self, cell: Element) -> str:
        kind, value = cell.get("t", "n"), cell.findtext("v")
        if (inline := cell.find("is")) is not None:
            return _text(inline)
        if not value:
            # A program that writes formulas may leave them for Excel to work out.
            formula = cell.findtext("f", "")
            if not formula or (kind, value) == ("str", ""):
                return ""
            return f"={formula}" if re.fullmatch(r'"[^"]*"', formula) else "#VALUE!"
        if kind == "s":
            return self.strings[int(value)]
        if kind == "b":
            return "true" if value == "1" else "false"
        return self._number(float(value), self.formats.get(cell.get("s", "0"), "")) if kind == "n" else value

    def _number(self, number: float, code: str) -> str:
        if not abs(number) < EXACT_BELOW:
            return f"{number:E}"
        tokens = FORMAT_TOKEN.findall(code.partition(";")[0])
        signs = "".join(sign for *_literals, sign in tokens).lower()
        if re.search("[yd]", signs) and 0 < number < (date.max - self.day_zero).days:
            return (self.day_zero + timedelta(days=int(number))).isoformat()
        if not number.is_integer() or number < 0:
            return f"{number:.15g}"
        digits = f"{number:.0f}"
        if "0" not in signs or not re.fullmatch(r"[0#\-/ ]+", signs):
            return digits
        # Digits fill the format's places from the right, and the first place takes what is left over.
        shown, places = "", signs.count("0") + signs.count("#")
        for quoted, escaped, sign in reversed(tokens):
            if sign in ("0", "#"):
                places -= 1
                taken, digits = (digits[-1:], digits[:-1]) if places else (digits, "")
                shown = (taken or sign.strip("#")) + shown
            else:
                shown = quoted + escaped + sign + shown
        return shown


def _text(item: Element) -> str:
    """Plain or formatted text, without its pronunciation guide."""
    text = "".join(run.text or "" for run in [*item.findall("t"), *item.findall("r/t")])
    return ESCAPED.sub(lambda code: chr(int(code[1], 16)), text.strip()[:MAX_CELL_LENGTH])


def _column(address: str) -> int:
    letters = address[:12].rstrip("0123456789").upper()
    if not (letters.isascii() and letters.isalpha()):
        raise ValueError("not a cell's address")
    return column_number(letters.encode()) - 1
