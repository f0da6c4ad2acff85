"""Cells that all have the same number of decimals, as loggers write them, to numbers.

Their last digits line up, so eight characters of each are handled as one 64-bit word. That takes
about half the time of `numerals`, which reads any cell and gives the same values.
"""

import re

import numpy as np
from numpy.typing import NDArray

from fitcheck.arrays import Floats, Indices

WORD = 8  # bytes
LONGEST = 15  # characters without the sign: a float holds every integer of so many digits
NUMBER = re.compile(rb"-?\d+([.,]\d+)?")
ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
# For each count from 0 to 8, the word that keeps so many last characters. The first is the lowest byte.
KEEP_LAST = np.array([2**64 - 256 ** (WORD - count) for count in range(WORD + 1)], "<u8")


def common_ending(cells: list[bytes]) -> bytes | None:
    """b".00" if the cells are like -12.34, and b"" if they are whole numbers. None for any others."""
    shapes = set(b"\n".join(cells).translate(ZEROS).split(b"\n"))
    endings = {(number[1] or b"") if (number := NUMBER.fullmatch(shape)) else None for shape in shapes}
    return endings.pop() if len(endings) == 1 else None


def parse_fixed(text: NDArray[np.uint8], starts: Indices, ends: Indices, ending: bytes) -> Floats | None:
    """None unless every cell is digits with this ending. The text has two words of room before the first."""
    negative = text.take(starts) == ord("-")
    lengths = ends - starts
    lengths -= negative
    longest = lengths.max()
    if lengths.min() <= len(ending) or longest > LONGEST:
        return None
    words = np.ndarray(len(text) - WORD + 1, "<u8", text, strides=(1,))  # one starts at every byte
    zero = ending.rjust(2 * WORD, b"0")
    number = _last_digits(words[ends - WORD], lengths, zero[WORD:])
    if number is not None and longest > WORD:
        leading = _last_digits(words[ends - 2 * WORD], lengths - WORD, zero[:WORD])
        number = None if leading is None else number + leading * 10**WORD
    if number is None:
        return None
    scale = 10 ** len(ending[1:])
    if ending:
        # The mark was read as a zero, which made the whole part ten times too large.
        number -= number // (10 * scale) * (9 * scale)
    values = number / float(scale)
    values *= 1 - 2 * negative.view(np.int8)
    return values


def _last_digits(words: NDArray[np.uint64], counts: Indices, zero: bytes) -> NDArray[np.int64] | None:
    """The integer that the last `counts` characters of each word spell. It overwrites `words`.

    `zero` is how 0 would be written there. None unless each word has digits and a mark where that has.
    """
    words ^= int.from_bytes(zero, "little")  # a digit becomes its value, and the mark 0
    words &= KEEP_LAST.take(counts, mode="clip")
    # Any bit that is set in the mark's place shows another character there.
    mark = int.from_bytes(bytes(0 if character == ord("0") else 255 for character in zero), "little")
    if words.view(np.uint8).max() > 9 or np.bitwise_or.reduce(words) & mark:
        return None
    # Neighbours join into pairs of digits, then fours, then eights (Lemire 2021, "Number parsing at a
    # gigabyte per second"): the product's upper half is the first times its weight, plus the second.
    for size in (1, 2, 4):
        joined = words.view(f"<u{2 * size}")
        joined *= (10**size << 8 * size) + 1
        joined >>= 8 * size
    return words.view("<i8")
