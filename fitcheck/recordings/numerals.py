"""A column of text cells to numbers, in any locale, for all rows at once.

Working down character positions instead of along cells is faster than `numpy.loadtxt`,
and one bad cell becomes NaN instead of an error. PyArrow's CSV reader is not used: on one thread it
parses a check's file in about the same time, and it installs 166 MB.
"""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fitcheck.arrays import Floats, Mask

# Indexed [position in the cell, row], with zeros after each cell's end.
Characters = NDArray[np.uint8]

POWERS_OF_TEN = 10.0 ** np.arange(256)
# Integer types wide enough for two, four and eight decimal digits.
GROUP_KINDS = (np.uint8, np.uint16, np.uint32)
SCIENTIFIC = re.compile(rb"\d[.,]\d+[eE][-+]\d\d")
GROUPED = {
    mark: re.compile(rb"[-+]?[1-9]\d{0,2}(%s\d{3})+" % re.escape(mark)) for mark in (b".", b",")
}  # fmt: skip


@dataclass(frozen=True)
class Marks:
    decimal: bytes = b"."
    ignored: bytes = b""  # thousands marks, and a unit written after each value


def settles_marks(cells: list[bytes]) -> bool:
    """Whether one of the cells has a mark that cannot be between thousands."""
    return any(mark in cell and not GROUPED[mark].fullmatch(cell) for cell in cells for mark in GROUPED)


def find_marks(cells: list[bytes]) -> Marks:
    """Settle the decimal mark from cells spread over a whole column."""
    unit = b"ms" if cells and cells[-1].endswith(b"s") else b""
    dots = [cell for cell in cells if b"." in cell]
    commas = [cell for cell in cells if b"," in cell]
    if both := next((cell for cell in commas if b"." in cell), None):
        comma_is_decimal = both.rfind(b",") > both.rfind(b".")
    elif len(commas) > len(dots):
        comma_is_decimal = not _groups_thousands(b",", commas, cells)
    elif commas and all(map(GROUPED[b","].fullmatch, commas)):
        comma_is_decimal = False
    elif dots and _groups_thousands(b".", dots, cells):
        comma_is_decimal = True
    else:
        return Marks(b".", unit)
    return Marks(b",", b"." + unit) if comma_is_decimal else Marks(b".", b"," + unit)


def _groups_thousands(mark: bytes, marked: list[bytes], cells: list[bytes]) -> bool:
    """Whether "1,024" is a thousand and more. It is beside "986"; alone, only the unit is at stake."""
    if not all(map(GROUPED[mark].fullmatch, marked)):
        return False
    plain = (cell.lstrip(b"-") for cell in cells if mark not in cell)
    return any(cell.count(mark) > 1 for cell in marked) or any(
        len(cell) > 1 and cell.isdigit() for cell in plain
    )


def parse_numbers(cells: Characters, marks: Marks) -> Floats:
    """One value per row; NaN where the cell is not a finite number."""
    if (values := _parse_scientific(cells, marks)) is not None:
        return values
    digits = cells - np.uint8(ord("0"))
    is_digit = digits < 10
    is_point = cells == marks.decimal[0]
    negative = cells[0] == ord("-")
    # Nearly every cell is a plain decimal; a column with others takes the longer way.
    is_plain = is_digit | is_point
    is_plain |= cells == 0
    is_plain[0] |= negative
    valid = is_plain.all(axis=0) & is_digit.any(axis=0) & (_count(is_point) < 2)
    if valid.all():
        return _decimal(digits, is_digit, is_point, negative)
    return _parse_any(cells, marks)


def _parse_scientific(cells: Characters, marks: Marks) -> Floats | None:
    """Cells that all have one shape, as `numpy.savetxt` writes them; None for any others."""
    first = cells[:, 0].tobytes().lstrip(b"-").rstrip(b"\0")
    if not SCIENTIFIC.fullmatch(first) or first[1] != marks.decimal[0] or len(cells) > len(first) + 1:
        return None
    negative = cells[0] == ord("-")
    if len(cells) > len(first):
        if (cells[-1] * ~negative).any():
            return None
        # Cells with a minus move up by one, so that each position means the same in every row.
        cells = cells[:-1] + (cells[1:] - cells[:-1]) * negative.view(np.uint8)
    digits = cells - np.uint8(ord("0"))
    is_small = cells[-3] == ord("-")
    has_marks = (cells[1] == first[1]) & (cells[-4] == first[-4]) & (is_small | (cells[-3] == ord("+")))
    if max(digits[0].max(), digits[2:-4].max(), digits[-2:].max()) > 9 or not has_marks.all():
        return None
    digits[1] = digits[0]  # over the point
    values = _join_every_digit(digits[1:-4])
    exponent = (digits[-2] * 10 + digits[-1]).astype(np.intp) * _sign(is_small) - len(digits[2:-4])
    values *= POWERS_OF_TEN.take(exponent, mode="clip")
    values /= POWERS_OF_TEN.take(-exponent, mode="clip")
    values *= _sign(negative)
    return values


@np.errstate(over="ignore", invalid="ignore")
def _parse_any(cells: Characters, marks: Marks) -> Floats:
    """Also cells with padding, quotes, thousands marks, an exponent, or no number."""
    digits = cells - np.uint8(ord("0"))
    is_digit = digits < 10
    is_point = cells == marks.decimal[0]
    is_minus = cells == ord("-")
    is_sign = is_minus | (cells == ord("+"))
    is_e = (cells | 32) == ord("e")
    known = is_digit | is_point | is_sign | is_e | (cells <= ord(" "))
    for ignored in b"\"'" + marks.ignored:
        known |= cells == ignored

    in_exponent = from_first(is_e)
    in_mantissa = is_digit & ~in_exponent
    misplaced_sign = is_sign[1:] & from_first(is_digit)[:-1] & ~is_e[:-1]
    # Accounting formats write the minus last: "85-".
    misplaced_sign &= ~(is_minus[1:] & ~from_first(is_digit[::-1])[::-1][1:] & is_digit[:-1])
    valid = known.all(axis=0) & in_mantissa.any(axis=0) & (_count(is_point) < 2) & ~misplaced_sign.any(axis=0)

    values = _decimal(digits, in_mantissa, is_point, (is_minus & ~in_exponent).any(axis=0))
    if len(rows := np.flatnonzero(in_exponent[-1])):
        tail = in_exponent.take(rows, axis=1)
        exponent_digits = is_digit.take(rows, axis=1) & tail
        scale = 10.0 ** _join_digits(digits.take(rows, axis=1), exponent_digits)
        negative = (is_minus.take(rows, axis=1) & tail).any(axis=0)
        values[rows] = np.where(negative, values[rows] / scale, values[rows] * scale)
        valid[rows] &= exponent_digits.any(axis=0) & np.isfinite(values[rows])
    values[~valid] = np.nan
    return values


def _decimal(digits: Characters, used: Mask, is_point: Mask, negative: np.ndarray) -> Floats:
    values = _join_digits(digits, used)
    values /= POWERS_OF_TEN.take(_count(used & from_first(is_point)))
    values *= _sign(negative)
    return values


def _sign(negative: np.ndarray) -> np.ndarray:
    return 1 - 2 * negative.view(np.int8)


def from_first(found: Mask) -> Mask:
    """True in each cell from the first position found onwards."""
    onwards = found.copy()
    if found.any():
        for position in range(1, len(onwards)):
            onwards[position] |= onwards[position - 1]
    return onwards


def _count(found: Mask) -> NDArray[np.uint8]:
    return found.view(np.uint8).sum(axis=0, dtype=np.uint8)


def _join_digits(digits: Characters, used: Mask) -> Floats:
    """The integer that each cell's used digits spell, by Horner's rule."""
    digits = digits * used.view(np.uint8)
    factors = used.view(np.uint8) * np.uint8(9) + np.uint8(1)
    # Neighbours are joined in the narrowest integers that hold them, which are much quicker than floats.
    for kind in GROUP_KINDS:
        odd = len(digits) % 2
        digits, factors = digits.astype(kind, copy=False), factors.astype(kind, copy=False)
        digits[odd + 1 :: 2] += digits[odd::2] * factors[odd + 1 :: 2]
        factors[odd + 1 :: 2] *= factors[odd::2]
        digits, factors = digits[1 - odd :: 2], factors[1 - odd :: 2]
    values = digits[0].astype(float)
    for group, factor in zip(digits[1:], factors[1:], strict=True):
        values *= factor
        values += group
    return values


def _join_every_digit(digits: Characters) -> Floats:
    """As `_join_digits` where every position holds a digit. It overwrites `digits`."""
    factor = 10
    for kind in GROUP_KINDS:
        odd = len(digits) % 2
        digits = digits.astype(kind, copy=False)
        digits[odd + 1 :: 2] += digits[odd::2] * factor
        digits, factor = digits[1 - odd :: 2], factor**2
    values = digits[0].astype(float)
    for group in digits[1:]:
        values *= factor
        values += group
    return values
