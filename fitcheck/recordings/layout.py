"""How a text file lays out its numbers: the separator, the header, and where the rows begin."""

import re
import string
from dataclasses import dataclass
from itertools import pairwise

from fitcheck.recordings.labels import role_of

# Lines sampled evenly from the rest of the file, in addition to its start.
SPREAD_LINES = 24
# The header and any titles must end within this many lines.
HEAD_LINES = 400
# Longer lines are cut before they are looked at.
LINE_BYTES = 16_384
# Rows looked at to tell the start of the data from a stray numeric line above it.
RUN_ROWS = 8

DIGITS, LETTERS = string.digits.encode(), string.ascii_letters.encode()
WORD = re.compile("[A-Za-z]{2}")
COMMENT = ("#", "//", "%")
VALUE = re.compile(
    r"[-+]?[.,]?\d[\d.,' ]*(e[-+]?\d+)?( ?m?s)?"  # a number, in any locale
    r"|\d[\d\-/.:, t+]*( ?[ap]m| ?z| ?utc)?"  # a date or a time of day
    r"|(\d\d?[ -])?[a-z]{3,9}\.?[ -][\d, ]+ \d+:[\d:.,]+( ?[ap]m)?",  # with the month's name
    re.IGNORECASE,
)
MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "inf", "-inf"}
# Flags, as spreadsheets write them in the larger languages, which stand beside numbers.
FLAGS = {"true", "false", "wahr", "falsch", "vrai", "faux", "verdadero", "vero", "falso", "waar", "onwaar"}
MISSING |= FLAGS
FLAG = re.compile(rf"\b({'|'.join(sorted(FLAGS))})\b", re.IGNORECASE)
COMMA_NUMBER = re.compile(r"-?\d+(\.\d{3})*(,\d+([eE][-+]?\d+)?)?|-?\d{1,3}(,\d{3})+(\.\d+)?")
THREE_DECIMALS = re.compile(r"-?\d{1,3},\d{3}")
SPACED_NUMBER = re.compile(r"-?\d{1,3}( \d{3})*([.,]\d+)?")
LONE_STAMP = re.compile(r"[\d\-/.]+ \d+:[\d:.,]+")
UNIT = re.compile(r"[(\[]?([mnuμ]?(s|sec|v)|seconds|bpm|g|hh:mm:ss\S*)[)\]]?", re.IGNORECASE)
SUMMARY = re.compile(r"\W*(total|sum|mean|average|avg|min|max)", re.IGNORECASE)
TYPED_UNIT = re.compile(
    rb"(?<=\d) ?(?:m?s(?:ecs?)?|(?:[mu]|\xce[\xbc\x9c])?v|bpm)(?![a-z0-9])", re.IGNORECASE
)
BRACKETED_NEGATIVE = re.compile(rb'(?<![^\n,;\t"])\((\d[\d.,]{0,24})\)(?![^\n,;\t"])')
# A mistyped number, or a spreadsheet's error; not a date, and not words.
CORRUPT = re.compile(r"[-+]?\d[\d.,]*[^\d\s:/-]{1,3}[\d.,]*|#[a-z/0]{1,8}[!?]?|err(or)?", re.IGNORECASE)
# BioSPPy describes a file in lines such as "# Labels:= ECG", in any order.
SETTING = re.compile(r"\W*#\W*([\w ()]{1,40}):=(.*)")
ONE_COLUMN = "\n"


@dataclass(frozen=True)
class Layout:
    separator: str  # " " stands for any run of blanks
    titles: tuple[str, ...]  # the lines above the header
    names: tuple[str, ...]  # empty without a header
    width: int
    body: slice  # of the text
    lost_first_row: bool = False  # the line above the body looks like a row gone wrong


def find_layout(text: bytes) -> Layout | None:
    """None if the text has no rows of numbers."""
    head = _head(text)
    lines = [line for _, line in head]
    sample = [line for line in sample_lines(text) + lines[-RUN_ROWS:] if _is_content(line)]
    separator = _separator([line for line in sample if _is_mostly_digits(line)] or sample, lines)
    rows = [cells for line in sample if _is_data(cells := split(line, separator))]
    if not rows:
        return None
    widths = sorted(_filled(cells) for cells in rows)
    first = _first_row(lines, separator, widths[len(widths) // 2])
    if first is None:
        return None
    width = max(_filled(cells) for cells in [*rows, split(lines[first], separator)])
    names, header = _header(lines[:first], separator, widths[len(widths) // 2])
    start = head[first][0]
    body = slice(start, _body_end(text, start, separator))
    lost = first > 0 and _is_corrupt_row(lines[first - 1], separator, width)
    return Layout(separator, tuple(lines[:header]), names, max(width, len(names)), body, lost)


def as_plain_numbers(text: bytes) -> bytes:
    """Undo a typist's or a spreadsheet's dressing of values: "812 ms", "0.12mV", and "(85)" for -85."""
    lines = [line.encode() for line in sample_lines(text) or [_decode(text)]]
    if 2 * sum(bool(TYPED_UNIT.search(line)) for line in lines) > len(lines):
        text = TYPED_UNIT.sub(b"", text)
    if any(map(BRACKETED_NEGATIVE.search, lines)):
        text = BRACKETED_NEGATIVE.sub(rb"-\1", text)
    return text


def split(line: str, separator: str) -> list[str]:
    """The cells of one line, without quotes or padding."""
    if separator == " ":
        cells = re.findall(r'"[^"]*"|\S+(?: +[(\[][^)\]]{1,12}[)\]])?', line)
    elif '"' in line:
        pieces = line.split('"')
        pieces[::2] = [piece.replace(separator, "\n") for piece in pieces[::2]]
        cells = "".join(pieces).split("\n")
    else:
        cells = line.split(separator)
    return [cell.strip(" \t\"'") for cell in cells]


def _head(text: bytes) -> list[tuple[int, str]]:
    """The first lines that are not blank, each with its offset; enough to reach into the data."""
    lines = []
    numeric = 0
    for match in re.finditer(rb"[^\n]+", text):
        line = _decode(match[0])
        if line.strip(' \t,;|"'):
            lines.append((match.start(), line))
            numeric += _is_mostly_digits(line)
        if len(lines) == HEAD_LINES or numeric == 3 * RUN_ROWS or match.start() > 64 * LINE_BYTES:
            break
    return lines


def _body_end(text: bytes, start: int, separator: str) -> int:
    """Where the rows end and a footer, such as a spreadsheet's totals, begins."""
    end = len(text)
    for _ in range(HEAD_LINES):
        line_start = text.rfind(b"\n", start, end) + 1
        line = _decode(text[line_start:end])
        if not line_start or (_is_data(split(line, separator)) and not SUMMARY.match(line)):
            break
        end = line_start - 1
    return end


def sample_lines(text: bytes) -> list[str]:
    """Lines from all over the text, but not its first."""
    starts = {text.find(b"\n", len(text) * k // SPREAD_LINES) + 1 for k in range(1, SPREAD_LINES)}
    return [_line_at(text, start) for start in sorted(starts - {0})]


def _line_at(text: bytes, start: int) -> str:
    end = text.find(b"\n", start, start + LINE_BYTES)
    return _decode(text[start : end if end >= 0 else start + LINE_BYTES])


def _decode(line: bytes) -> str:
    return line[:LINE_BYTES].decode(errors="replace")


def _is_content(line: str) -> bool:
    return bool(line.strip(' \t,;|"')) and not line.lstrip(' "').startswith(COMMENT)


def _is_mostly_digits(line: str) -> bool:
    # Flags do not count, or one stray line of digits would outvote every "812,false".
    start = (FLAG.sub("", line[:80]) if WORD.search(line, 0, 80) else line[:80]).encode()
    return _is_content(line) and len(start.translate(None, DIGITS)) < len(start.translate(None, LETTERS))


def _is_data(cells: list[str]) -> bool:
    filled = [cell.partition(" #")[0].strip() for cell in cells[:64] if cell.lower() not in MISSING]
    values = len([cell for cell in filled if len(cell) < 64 and VALUE.fullmatch(cell)])
    # A row may carry a label or two; "Rate,300" above the table does not pass for one.
    flagged = len(filled) == 2 and any(cell.lower() in FLAGS for cell in cells[:64])
    return values > 0 and (2 * values > len(filled) or values >= 2 or flagged)


def _is_corrupt_row(line: str, separator: str, width: int) -> bool:
    cells = [cell for cell in split(line, separator) if cell]
    odd = [cell for cell in cells if not (len(cell) < 64 and VALUE.fullmatch(cell))]
    if len(cells) > width or not odd or _count_known_names(cells):
        return False
    # Beside a number, any word is a value gone wrong; alone, it may as well be a header.
    return len(odd) < len(cells) == width or all(
        cell.lower() in MISSING or CORRUPT.fullmatch(cell[:64]) for cell in odd
    )


def _filled(cells: list[str]) -> int:
    """The number of cells, less empty ones at the end."""
    count = len(cells)
    while count and not cells[count - 1]:
        count -= 1
    return count


def _separator(sample: list[str], head: list[str]) -> str:
    bare = [re.sub(r'"[^"]*"', "0", line).partition(" #")[0].strip(" ") for line in sample]
    for separator in "\t;|":
        if 2 * sum(separator in (line.strip() if separator == "\t" else line) for line in bare) > len(bare):
            return separator
    bare = [line.strip().removesuffix(" ms").removesuffix(" s") for line in bare]
    spaced = 2 * sum(" " in line for line in bare) > len(bare)
    if any("," in line for line in bare):
        words = [line.split() for line in bare]
        if spaced and all(COMMA_NUMBER.fullmatch(word) for line in words for word in line[:20]):
            return ONE_COLUMN if _spaces_group_thousands(bare) else " "
        if spaced or not all(COMMA_NUMBER.fullmatch(line) for line in bare) or _comma_separates(bare, head):
            return ","
        return ONE_COLUMN
    if spaced and not _spaces_group_thousands(bare) and not all(map(LONE_STAMP.fullmatch, bare)):
        return " "
    return ONE_COLUMN


def _spaces_group_thousands(lines: list[str]) -> bool:
    """Whether "1 024" is one number, and not a beat's number and its interval."""
    if not all(SPACED_NUMBER.fullmatch(line) and line.count(" ") < 3 for line in lines):
        return False
    return not all(" " in line for line in lines) or len({line.split()[0] for line in lines}) <= 2


def _comma_separates(lines: list[str], head: list[str]) -> bool:
    """Whether "12,800" is two cells, and not one number."""
    if not all("," in line for line in lines):
        return False
    if any(re.search(r",0\d|^-0,", line) for line in lines):
        return False
    words = [line for line in head if _is_content(line) and not _is_data(split(line, ","))]
    if words and _filled(names := split(words[-1], ",")) > 1:
        # A title with a comma in it is no header for values that all look like "29,681".
        if (
            not all(map(THREE_DECIMALS.fullmatch, lines))
            or _count_known_names(names) > 1
            or _is_clock(names[0])
        ):
            return True
    elif words:
        return False
    if all(line.count(",") > 1 for line in lines) or any("." in line for line in lines):
        return True
    # Without a header only a counter or a clock in front tells them apart.
    leading = [line.partition(",")[0].strip() for line in head]
    counts = [int(cell) for cell in leading if re.fullmatch(r"[0-9]{1,20}", cell)]
    return len(counts) > 2 and all(before < after for before, after in pairwise(counts))


def _is_clock(name: str) -> bool:
    return role_of(name) in ("time", "counter") and not re.search(r"\d", name)


def _first_row(lines: list[str], separator: str, width: int) -> int | None:
    """The first row of numbers, passing over stray ones (a date, a summary) above the header."""
    rows = [split(line, separator) if _is_content(line) else None for line in lines]
    is_data = [cells is not None and _is_data(cells) for cells in rows]
    first = None
    for index, cells in enumerate(rows):
        if cells is None:
            continue
        if not is_data[index]:
            is_gap = all(cell.lower() in MISSING for cell in cells)
            if not is_gap and first is not None and sum(is_data[index:]) > index - first:
                first = None
        elif first is None:
            if 2 * _filled(cells) > width or sum(is_data) < RUN_ROWS or width > RUN_ROWS:
                first = index
        elif index - first >= RUN_ROWS:
            break
    return first


def _header(lines: list[str], separator: str, width: int) -> tuple[tuple[str, ...], int]:
    """The column names, each with its unit if a row of units follows, and the header's line number."""
    if lines and SETTING.match(lines[-1]):
        return _labels_among_settings(lines, width), len(lines)
    found: list[tuple[int, list[str]]] = []
    for index in range(len(lines) - 1, max(len(lines) - 4, -1), -1):
        cells = split(lines[index].lstrip("#/% "), separator)
        cells = cells[: _filled(cells)]
        if all(cell.lower() in MISSING or not cell.strip("-=") for cell in cells) or _is_data(cells):
            continue
        # Words split at blanks make a header only if there is one for each column.
        if len(cells) == width or (len(cells) > width and separator != " "):
            found.append((index, cells))
    if not found:
        return (), len(lines)
    if (
        len(found) > 1
        and _count_known_names(found[1][1])
        and _is_corrupt_row(lines[found[0][0]], separator, width)
    ):
        del found[0]
    index, names = found[0]
    if (
        len(found) > 1
        and len(found[1][1]) == len(names) > 1
        and _count_known_names(found[1][1]) > _count_known_names(names)
    ):
        index, above = found[1]
        names = [f"{name} [{unit}]" for name, unit in zip(above, names, strict=True)]
    return tuple(names), index


def _labels_among_settings(lines: list[str], width: int) -> tuple[str, ...]:
    settings = {match[1].strip().lower(): match[2] for line in lines if (match := SETTING.match(line))}
    listed = settings.get("labels", "").strip(' \t,;|"')
    names = re.split(r'[\t,;|"]+', listed) if listed else []
    return tuple(name.strip() for name in (names if len(names) >= width else listed.split()))


def _count_known_names(names: list[str]) -> int:
    """How many of the names say what a column holds, and are not just a unit."""
    return sum(role_of(name) != "unknown" and not UNIT.fullmatch(name) for name in names)
