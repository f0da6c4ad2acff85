"""Text from outside: the encoding of a file, and what can be printed, seen or searched."""

import codecs
import sys
import unicodedata

DEFAULT_LEGACY_ENCODING = "cp1252"
# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Enough of a file's start to tell text from binary.
SNIFF_BYTES = 4096
CONTROL_BYTES = bytes([*range(9), *range(14, 26), *range(28, 32)])
MAX_CONTROL_SHARE = 0.01
# A logger that loses power leaves zeros at the end of a file; DOS tools leave Ctrl-Z.
END_PADDING = b"\0\x1a"
# Letters and symbols that are drawn as nothing: Hangul fillers, the empty Braille cell, a null note head.
BLANK_LETTERS = "\u115f\u1160\u3164\uffa0\u2800\U0001d159"


def detect_encoding(data: bytes, legacy_encoding: str = DEFAULT_LEGACY_ENCODING) -> str | None:
    """None for binary data. Text that is not Unicode gets `legacy_encoding`, since a file cannot tell."""
    start = data.rstrip(END_PADDING)[:SNIFF_BYTES]
    marked = (encoding for mark, encoding in BYTE_ORDER_MARKS if data.startswith(mark))
    encoding = next(marked, None) or _unmarked_utf16(start)
    if encoding:
        start = start.decode(encoding, "replace").encode()
    controls = len(start) - len(start.translate(None, CONTROL_BYTES))
    if start.startswith(b"%PDF") or controls > MAX_CONTROL_SHARE * len(start):
        return None
    return encoding or ("utf-8" if _is_mostly_utf8(data) else legacy_encoding)


def _unmarked_utf16(start: bytes) -> str | None:
    """In UTF-16 an ASCII character has a zero high byte, so zeros fall on every other byte."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    # Up to ten zeros may be strays in other text, unless the file is so short that they fill it.
    strays = max(min(10, len(start) // 4), MAX_CONTROL_SHARE * len(start))
    if max(even, odd) > 10 * min(even, odd) + strays:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    """True despite a few stray bytes. Of a legacy code page's accents, hardly any are valid UTF-8."""
    if data.isascii():
        return True
    text = data.decode(errors="ignore")
    invalid_bytes = len(data) - len(text.encode())
    accents = len(text) - len(text.encode("ascii", "ignore"))
    return accents > invalid_bytes


def printable(text: str) -> str:
    """The text with `?` for each control character, and each letter that the terminal's encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    shown = "".join(letter if letter.isprintable() else "?" for letter in text)
    return shown.encode(encoding, errors="replace").decode(encoding)


def is_blank(text: str) -> bool:
    """Whether nothing of the text can be seen."""
    return all(unicodedata.category(letter)[0] in "CMZ" or letter in BLANK_LETTERS for letter in text)


def searchable(text: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
