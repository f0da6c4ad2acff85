"""The cells of an .xlsx workbook's visible sheets (ECMA-376, part 1, section 18), for recordings and rosters.

The XML is read here because no library gives number formats, error cells and merged ranges in one pass and
in bounded memory. The format `0000` is all that makes the staff number 7 into 0007.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from defusedxml.ElementTree import iterparse

from fitcheck.recordings import refusals
from fitcheck.recordings.formats.archive import unpack
from fitcheck.recordings.limits import MAX_FILES, MAX_XML_ELEMENTS_HELD

WORKBOOK_PART = "xl/workbook.xml"
# What reading a damaged workbook raises, besides UnreadableError.
MALFORMED = (ParseError, LookupError, ValueError, OverflowError)
TAGS_PER_CELL = 4  # a cell and its value, opened and closed
CHUNK_BYTES = 2**14
MAX_FORMAT_LENGTH = 256  # Excel allows 255 characters
# Stand-ins for the built-in formats that show a date, a time or a duration (section 18.8.30).
BUILT_IN_FORMATS = {
    **{str(number): "yyyy" for number in (*range(14, 18), *range(27, 37), *range(50, 59))},
    "22": "yyyy h:mm",
    **{str(number): "h:mm" for number in (*range(18, 22), 45, 47)},
    "46": "[h]:mm",
}
# In a number format: quoted text, an escaped character, a [colour or condition], padding, or one symbol.
FORMAT_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(.)')
ESCAPED_CHARACTER = re.compile(r"_x(00[0-9A-Fa-f]{2})_")

# Makes text of a cell's type, stored value and number format. The types are the standard's (`n` number,
# `b` boolean, `d` ISO date, `e` error, `str` any text), and `f` for a formula that has no stored result.
CellFormatter = Callable[[str, str, str], str]


@dataclass(frozen=True)
class Worksheet:
    name: str
    part: str
    merged_ranges: list[str] = field(default_factory=list)  # such as "A1:B3"; filled by `Workbook.rows`


class Workbook:
    """Raises UnreadableError past a limit, and one of MALFORMED for a damaged file."""

    def __init__(
        self, archive: zipfile.ZipFile, max_bytes: int, max_cells: int, max_text_length: int | None = None
    ) -> None:
        self._archive, self._max_bytes, self._max_text_length = archive, max_bytes, max_text_length
        self._entries = {entry.filename.lower(): entry for entry in archive.infolist()}
        self._bytes_left, self._tags_left = max_bytes, TAGS_PER_CELL * max_cells
        parts = {"sharedStrings": "xl/sharedstrings.xml", "styles": "xl/styles.xml"}
        sheet_parts = {}
        for link in self._elements("xl/_rels/workbook.xml.rels", "Relationship"):
            kind = link.attrib["Type"].rpartition("/")[2]
            target = link.attrib["Target"].removeprefix("xl/")
            parts[kind] = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()
            if kind == "worksheet":
                sheet_parts[link.get("Id")] = parts[kind]
        self._strings = [self._text(item) for item in self._elements(parts["sharedStrings"], "si")]
        self._formats = self._read_formats(parts["styles"])
        self.epoch = datetime(1899, 12, 30)  # a date is stored as the days since then
        self.sheets: list[Worksheet] = []
        for element in self._elements(WORKBOOK_PART, "workbookPr", "sheet", required=True):
            if element.get("date1904") in ("1", "true"):
                self.epoch = datetime(1904, 1, 1)
            link_id = next((value for key, value in element.items() if key.endswith("}id")), None)
            if link_id in sheet_parts and element.get("state", "visible") == "visible":
                self.sheets.append(Worksheet(element.get("name", "")[:max_text_length], sheet_parts[link_id]))
        if len(self.sheets) > MAX_FILES:
            raise refusals.too_large(f"{MAX_FILES} sheets")

    def rows(self, sheet: Worksheet, format_cell: CellFormatter) -> Iterator[tuple[int, dict[int, str]]]:
        """Each row that holds any text: its number from 1, and its texts by column from 0."""
        number = 0
        for row in self._elements(sheet.part, "row", "mergeCell", required=True):
            if row.tag.endswith("mergeCell"):
                sheet.merged_ranges.append(row.attrib["ref"])
                continue
            number = int(row.get("r", number + 1))
            namespace = row.tag.removesuffix("row")
            texts, column, value_tag = {}, -1, namespace + "v"
            for cell in row.findall(namespace + "c"):
                address, kind, value = cell.get("r"), cell.get("t", "n"), cell.findtext(value_tag)
                letters = address.rstrip("0123456789") if address else ""
                column = column_index(letters) if letters else column + 1
                if address and "r" not in row.attrib:  # a row may leave its number to its cells
                    number = int(address[len(letters) :] or number)
                if kind == "s" and value:
                    kind, value = "str", self._strings[int(value)]
                elif (kind != "n" or not value) and (inline := cell.find(namespace + "is")) is not None:
                    kind, value = "str", self._text(inline)
                elif not value and (kind, value) != ("str", ""):
                    kind, value = "f", cell.findtext(namespace + "f")
                if value and (text := format_cell(kind, value, self._formats.get(cell.get("s", "0"), ""))):
                    texts[column] = text
            if texts:
                yield number, texts

    def _text(self, item: Element) -> str:
        """Plain or formatted text, without its pronunciation guide."""
        namespace = item.tag[: item.tag.find("}") + 1]
        runs = [item, *item.findall(namespace + "r")]
        text = "".join(run.findtext(namespace + "t", "") for run in runs)
        if self._max_text_length:
            text = text.strip()[: self._max_text_length]
        return ESCAPED_CHARACTER.sub(lambda code: chr(int(code[1], 16)), text)

    def _read_formats(self, part: str) -> dict[str, str]:
        """The number format of each cell style, as it applies to positive numbers."""
        codes, formats = dict(BUILT_IN_FORMATS), {}
        for group in self._elements(part, "numFmts", "cellXfs"):
            for index, item in enumerate(group):
                format_id = item.get("numFmtId", "")
                if group.tag.endswith("numFmts"):
                    codes[format_id] = item.get("formatCode", "")[:MAX_FORMAT_LENGTH].partition(";")[0]
                else:
                    formats[str(index)] = codes.get(format_id, "")
        return formats

    def _elements(self, part: str, *names: str, required: bool = False) -> Iterator[Element]:
        """The elements with these names, in any namespace. Each is emptied after use, to free its memory."""
        if not required and part not in self._entries:
            return
        xml = self._unpack(self._entries[part])
        # A DTD must come before the root, so only the start needs defusedxml, whose parser is much slower.
        _event, root = next(iterparse(io.BytesIO(xml), events=("start",), forbid_dtd=True))
        wanted = {root.tag[: root.tag.find("}") + 1] + name for name in names}
        parser: Any = XMLPullParser()
        held = 0
        for start in range(0, len(xml), CHUNK_BYTES):
            chunk = xml[start : start + CHUNK_BYTES]
            held += chunk.count(b"<") - chunk.count(b"</")
            if held > MAX_XML_ELEMENTS_HELD:
                raise refusals.too_large(f"{MAX_XML_ELEMENTS_HELD:,} rows or other XML elements in a sheet")
            parser.feed(chunk)
            for _event, element in parser.read_events():
                if element.tag in wanted:
                    yield element
                    held -= len(list(element.iter())) - 1
                    element.clear()
        parser.close()

    def _unpack(self, entry: zipfile.ZipInfo) -> bytes:
        """Counted on every use, because several sheets can name the same part."""
        self._bytes_left -= entry.file_size
        if self._bytes_left < 0:
            raise refusals.too_large(f"{self._max_bytes // 2**20} MB once unpacked")
        [xml] = unpack(self._archive, [entry], self._max_bytes)
        self._tags_left -= xml.count(b"<")
        if self._tags_left < 0:
            raise refusals.too_many_cells()
        return xml


@lru_cache(maxsize=1024)
def format_symbols(number_format: str) -> str:
    """The format in lower case, without its literal text, colours and padding."""
    return "".join(symbol for *_literals, symbol in FORMAT_TOKEN.findall(number_format)).lower()


@lru_cache(maxsize=1024)
def column_index(letters: str) -> int:
    """0 for column A, 26 for AA."""
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 12):
        raise ValueError("not a cell's address")
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
