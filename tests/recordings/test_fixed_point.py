"""Columns with a fixed number of decimals take a quicker way, which must give what Python's `float` does."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from fitcheck.recordings.fixed_point import common_ending
from fitcheck.recordings.rows import Rows
from fitcheck.recordings.table import parse_table


def quickly(cells, ending):
    return Rows("\n".join(cells).encode(), ";").fixed_point(0, slice(None), ending)


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("decimals", range(14))
def test_every_length_and_sign_gives_the_nearest_float(decimals, mark):
    random = np.random.default_rng(decimals)
    values = random.uniform(-0.9, 0.9, 500) * 10.0 ** random.integers(0, 15 - decimals, 500)
    written = [f"{value:.{decimals}f}" for value in values]
    cells = [cell.replace(".", mark) for cell in written]
    ending = common_ending([cell.encode() for cell in cells])
    assert_array_equal(quickly(cells, ending), list(map(float, written)))


@pytest.mark.parametrize(
    "odd",
    ["", "-", "1.5", "1.255", "125", "1,25", "1/25", "1.2.25", "--1.25", "x2345678.25", "1:.25"],
)
def test_a_cell_of_another_shape_is_left_to_the_general_reader(odd):
    assert quickly(["1.25;0", f"{odd};0", "-3.50;0"], b".00") is None


def test_more_digits_than_a_float_holds_are_left_to_the_general_reader():
    assert quickly(["1700000000000000123", "1700000000000000456"], b"") is None


@pytest.mark.parametrize(
    ("row", "expected"),
    [("7,1.5", 1.5), ("7,150", 150), ("7,2e-3", 0.002), ("7,n/a", np.nan), ("7", np.nan), ("7,1.75,9", 1.75)],
)
def test_one_odd_row_among_thousands_is_read_as_it_stands(row, expected):
    rows = ["7,-0.25"] * 3000
    rows[1001] = row
    values = parse_table("\n".join(["n,ecg", *rows]).encode()).numbers(1)
    assert_array_equal(values, [-0.25] * 1001 + [expected] + [-0.25] * 1998)


def test_a_mark_between_thousands_is_not_taken_for_decimals():
    rows = ["7;1,024"] * 3000
    rows[1001] = "7;986"
    assert set(parse_table("\n".join(["n;rr", *rows]).encode()).numbers(1)) == {1024, 986}
