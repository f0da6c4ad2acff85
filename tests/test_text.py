import io

import pytest

from fitcheck.text import detect_encoding, printable

ROWS = "Größe,RR\né,812\nü,790\nå,805\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("text", [ROWS, "é,812\n"])
def test_the_encoding_that_wrote_a_file_is_found(text, encoding):
    assert detect_encoding(text.encode(encoding)) == encoding


def test_unmarked_utf_16_is_found_when_most_letters_are_not_latin():
    assert detect_encoding(("7,Александра Иванова\n" * 20).encode("utf-16-le")) == "utf-16-le"


@pytest.mark.parametrize("stray", [b"\xe9", b"\0", bytes(5000)])
def test_stray_bytes_do_not_change_the_encoding(stray):
    assert detect_encoding(ROWS.encode() + stray) == "utf-8"


@pytest.mark.parametrize("data", [b"%PDF-1.7\n", bytes(range(256)), b"\1\0\2\0" * 100])
def test_binary_data_has_no_encoding(data):
    assert detect_encoding(data) is None


def test_control_codes_and_letters_that_the_terminal_lacks_are_not_printed(monkeypatch):
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert printable("Zoé\x1b[2J Łoś\n") == "Zoé?[2J ?o??"
