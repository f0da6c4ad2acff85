"""Text in whatever encoding it was saved, as UTF-8 with LF line ends."""

import unicodedata

from fitcheck.recordings.limits import MAX_NON_ASCII_BYTES
from fitcheck.text import END_PADDING, SNIFF_BYTES, detect_encoding

# What word processors and locales put in place of plain minus signs and quotes, or add unseen.
PLAIN = {
    "\ufeff": "",
    "\u200b": "",
    "\u2212": "-",
    "\u2013": "-",
    "\u2019": "'",
    "\u201c": '"',
    "\u201d": '"',
    # Right-to-left locales: direction marks, the Arabic decimal mark, and Arabic and Persian digits.
    **dict.fromkeys("\u200e\u200f\u061c", ""),
    "\u066b": ".",
    **{chr(zero + digit): str(digit) for zero in (0x660, 0x6F0) for digit in range(10)},
}


def to_utf8(data: bytes) -> bytes | None:
    """None for binary data. The result stays bytes, because tables are parsed from bytes."""
    # Which legacy code page hardly matters: all have the same digits and separators.
    encoding = detect_encoding(data)
    if encoding is None:
        return None
    if encoding != "utf-8" or not data.isascii():
        text = data.decode(encoding, "replace")
        # No table of numbers has so much outside ASCII. Normalising it is slow, and can grow it 18-fold.
        if len(text.encode()) - len(text.encode("ascii", "ignore")) > MAX_NON_ASCII_BYTES:
            return None
        text = unicodedata.normalize("NFKC", text)  # no-break spaces, full-width digits
        for fancy, plain in PLAIN.items():
            text = text.replace(fancy, plain)
        data = text.encode()
    data = data.rstrip(END_PADDING)
    if b"\r" in data:
        data = data.replace(b"\r", b"" if b"\r\n" in data[:SNIFF_BYTES] else b"\n")
    return data
