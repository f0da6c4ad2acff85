import codecs
import csv
import io
from itertools import count

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitcheck.server.pages.spreadsheets import csv_response, safe_cell

FORMULAS = ["=1+1", "+46 70", "-2", "@SUM(A1)", "\t=1", " =1", "\N{FULLWIDTH EQUALS SIGN}1"]
LOOKALIKES = ["007", "1E5", "3/4", "12:30", "Mar 3", "SEPT2", "true", "'quoted"]


@pytest.mark.parametrize("text", FORMULAS + LOOKALIKES)
def test_text_that_a_spreadsheet_would_convert_is_marked_as_text(text):
    assert safe_cell(text).startswith("'")
    assert safe_cell(text).replace("'", "") == text.replace("'", "")


@pytest.mark.parametrize("value", ["Åsa O'Neil-Berg", "May", "Marta 2", "李伟", "", -2, 3.5])
def test_names_and_numbers_are_left_alone(value):
    assert safe_cell(value) == str(value)


@given(st.lists(st.text('a=+-@;,"\t\r\n ', max_size=6), min_size=1, max_size=3), st.sampled_from(",;\t"))
def test_no_cell_is_a_formula_whichever_separator_the_reader_expects(texts, separator):
    text = b"".join(csv_response("a.csv", [["first", *texts]])).decode("utf-8-sig")
    for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator):
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in row)


def test_the_download_starts_before_the_rows_end():
    chunks = iter(csv_response("a.csv", ([number, None] for number in count())))
    assert next(chunks) == codecs.BOM_UTF8
    assert next(chunks).startswith(b"0,\r\n1,\r\n")
