"""A table as its reader saw it, what can be wrong with one, and how large it may be."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

# Five times the largest depot that the board is built for, and an HR system's widest export.
MAX_ROWS = 10_000
MAX_COLUMNS = 256
# Over all sheets, empty cells before a row's last included: 10,000 rows of 50 columns.
MAX_CELLS = 500_000
MAX_BYTES = 10 * 2**20
# Longer than any field, so that a value which was cut is still refused as too long.
MAX_CELL_LENGTH = 256


class RosterError(Exception):
    """The file as a whole cannot be used."""


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: dict[int, list[str]]  # by the number that a spreadsheet shows; empty rows are left out
    encoding: str = ""  # of a text file; a workbook has none
    # The row and column of each cell that follows ", " in a row whose other commas have no space.
    after_comma_and_space: frozenset[tuple[int, int]] = frozenset()


def has_too_many(rows: dict[int, list[str]]) -> bool:
    """A first row with no digit in it is taken for the headings, which do not count."""
    if len(rows) <= MAX_ROWS:
        return False
    return len(rows) > MAX_ROWS + 1 or any(map(str.isdigit, "".join(next(iter(rows.values())))))


def too_large() -> RosterError:
    message = _(
        "The file is too large. The limits are %(mb)s MB, %(rows)s rows in a sheet and %(cells)s cells. "
        "Remove the sheets and columns that are not needed, or import it in parts."
    )
    return RosterError(
        message % {"mb": MAX_BYTES // 2**20, "rows": f"{MAX_ROWS:,}", "cells": f"{MAX_CELLS:,}"}
    )
