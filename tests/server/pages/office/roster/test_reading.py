"""From a file's bytes to its drivers."""

import zipfile
from contextlib import suppress
from datetime import date
from io import BytesIO

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitcheck.server.pages.office.roster.columns import guess_layout, likeliest_sheet
from fitcheck.server.pages.office.roster.entries import read_entries
from fitcheck.server.pages.office.roster.reading import read_sheets
from fitcheck.server.pages.office.roster.sheet import RosterError
from tests.server.pages.office.roster.files import saved, workbook

PLAIN = "Staff number,Name\n007,Åsa Öberg\n012,Zoé O\u2019Neill\n"
DRIVERS = [("007", "Åsa Öberg"), ("012", "Zoé O\u2019Neill")]


def entries(data, *encoding):
    sheets = read_sheets(data.encode() if isinstance(data, str) else data, *encoding)
    sheet = sheets[likeliest_sheet(sheets)]
    return read_entries(sheet, guess_layout(sheet), this_year=2026)


def drivers(data, *encoding):
    kept = [entry for entry in entries(data, *encoding) if not entry.skipped]
    assert not [entry.errors for entry in kept if entry.errors]
    return [(entry.fields["external_id"], entry.fields["name"]) for entry in kept]


def repacked(data, part, change):
    file = BytesIO()
    with zipfile.ZipFile(BytesIO(data)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return file.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t|")
def test_any_encoding_and_separator_gives_the_same_drivers(encoding, separator):
    assert drivers(PLAIN.replace(",", separator).replace("\n", "\r\n").encode(encoding)) == DRIVERS


def test_a_stray_byte_in_utf_8_spoils_only_its_own_row():
    *good, bad = entries(PLAIN.encode() + b"013,Andr\xe9\n")
    assert [entry.fields["name"] for entry in good] == [name for _number, name in DRIVERS]
    assert "unreadable letters" in bad.errors[0]


def test_another_code_page_can_be_chosen():
    data = "Numer pracownika;Imię;Nazwisko\n01;Łukasz;Żółć\n".encode("cp1250")
    assert drivers(data, "cp1250") == [("01", "Łukasz Żółć")]


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\r\n" + PLAIN.replace(",", ";"),
        "sep=^\n" + PLAIN.replace(",", "^"),
        PLAIN.replace("\n", "\r"),
        "Acme Buses, Ltd\nPrinted 3 May; by HR\n\n" + PLAIN,
        PLAIN.replace("\n0", "\n,\n\n0") + ",\nTotal,2\n",
        PLAIN + "Total: 2 drivers\nPage 1 of 1\n",
        PLAIN.replace("\n012", "\nStaff number,Name\n012"),
        PLAIN.replace("007", '="007"').replace("012", "'012"),
        PLAIN.replace(",", " ,\u00a0"),
        PLAIN.replace("Åsa Öberg", '"A\u030asa\nÖberg"'),
        "A long title. " * 9 + "\n" + PLAIN.replace("Öberg", "Öb\0erg"),
        PLAIN.replace("Staff number", "EMPLOYEE_ID* (required)"),
        PLAIN + "007,Åsa Öberg\n",
    ],
)
def test_what_exports_add_makes_no_difference(text):
    assert drivers(text) == DRIVERS


@pytest.mark.parametrize(
    "headings",
    [
        "Employee #;Surname;Forename",
        "Pers.-Nr.;Name;Vorname",
        "Matricule;Nom;Prénom",
        "Anställningsnummer;Efternamn;Förnamn",
        "Nº empleado;Apellidos;Nombre",
        "Matricola;Cognome;Nome",
        "Personeelsnummer;Achternaam;Voornaam",
        "Osobní číslo;Příjmení;Jméno",
        "Henkilönumero;Sukunimi;Etunimi",
    ],
)
def test_split_names_are_joined_under_european_headings(headings):
    assert drivers(f"Nr;{headings}\n1;007;Öberg;Åsa\n") == [("007", "Åsa Öberg")]


def test_a_dutch_name_keeps_its_middle():
    text = "Personeelsnr;Achternaam;Tussenvoegsel;Voornaam\n5;Berg;van den;Jan\n"
    assert drivers(text) == [("5", "Jan van den Berg")]


def test_a_column_that_counts_the_rows_is_not_taken_for_staff_numbers():
    [sheet] = read_sheets(b"No,Works ticket,Name\n1,007,Ann\n")
    assert guess_layout(sheet).columns == {"name": 2}


def test_a_file_without_headings_loses_no_driver_to_them():
    [sheet] = read_sheets(b"007,Ann\n008,Bo\n")
    assert guess_layout(sheet).header_row == 0


def test_a_driver_or_depot_named_like_a_total_is_kept():
    text = "Surname,Forename,Staff no\nAntal,Eva,1\nTotal,Jo,2\nAntal,,2\n"
    assert drivers(text) == [("1", "Eva Antal"), ("2", "Jo Total")]
    assert drivers("Depot,ID,Name\nTotal Logistics,1,Eva\n") == [("1", "Eva")]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",Ann", "no staff number"),
        ("1.23457E+11,Ann", "rounded a number to 1.23457E+11"),
        ("5,#N/A", "spreadsheet error"),
        ("5,Lee, Ann", "more cells than headings"),
        ("5,Andr\ufffd", "unreadable letters"),
        ("5," + "A" * 201, "longer than 200"),
    ],
)
def test_a_bad_row_has_its_number_and_its_cause_and_costs_no_other(row, message):
    *good, bad = entries(f"Roster\n\n{PLAIN}{row}\n")
    assert (bad.row, [entry.errors for entry in good]) == (6, [[], []])
    assert message in " ".join(bad.errors)


def test_two_people_with_one_staff_number_are_both_refused():
    first, second = entries("ID,Name\nA1,Ann\na1,Bo\n")
    assert first.errors[0].startswith("Row 3 has the same staff number")
    assert second.errors[0].startswith("Row 2 has the same staff number")


def test_a_number_loses_its_decimal_zero_and_thousands_marks_are_pointed_out():
    plain, grouped = entries("ID;Name\n1043,00;Ann\n10.430;Bo\n")
    assert (plain.fields["external_id"], plain.notes) == ("1043", [])
    assert grouped.fields["external_id"] == "10.430"
    assert "separators" in grouped.notes[0]


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("DOB", "14/03/1980", {"birth_year": 1980}),
        ("DOB", "14-Mar-80", {"birth_year": 1980}),
        ("DOB", "19800314", {"birth_year": 1980}),
        ("DOB", "29221", {"birth_year": 1980}),  # Excel's 1 January 1980
        ("DOB", "01-02-03", {}),
        ("Status", "Leaver", {"active": False}),
        ("Aktiv", "WAHR", {"active": True}),
        ("Status", "Married", {}),
        ("Gender", "F", {"sex": "female"}),
        ("Height", "1,82 m", {"height_cm": 182}),
        ("Weight", "8", {}),
    ],
)
def test_a_detail_is_read_or_left_out_with_a_note(heading, cell, expected):
    [entry] = entries(f"ID;Name;{heading}\n1;Ann;{cell}\n")
    assert entry.fields == {"external_id": "1", "name": "Ann", **expected}
    assert (entry.errors, bool(entry.notes)) == ([], not expected)


def test_pounds_are_not_taken_for_kilograms():
    assert "weight_kg" not in entries("ID,Name,Weight (lb)\n1,Ann,160\n")[0].fields


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        ("007", "@", "007"),
        (7, "General", "7"),
        (7, "00000", "00007"),
        (123456, "0000", "123456"),
        (42, '"D-"0000', "D-0042"),
        (1234, "000\\-000", "001-234"),
        (10430, "#,##0.00", "10430"),
        (123456789012, "General", "123456789012"),
        ('="007"', "General", "007"),
    ],
)
def test_a_workbooks_staff_number_follows_its_format(value, code, shown):
    book = workbook(Staff=[["Staff no", "Name"], [value, "Åsa"]])
    book["Staff"]["A2"].number_format = code
    assert drivers(saved(book)) == [(shown, "Åsa")]


@pytest.mark.parametrize("value", [1234567890123456789, "=A1+1"])
def test_a_workbooks_number_that_cannot_be_known_is_an_error(value):
    [entry] = entries(saved(workbook(Staff=[["Staff no", "Name"], [value, "Åsa"]])))
    assert entry.errors
    assert "external_id" not in entry.fields


def test_the_roster_is_found_among_other_sheets_with_its_dates_and_merged_depots():
    book = workbook(
        Notes=[["Confidential"]],
        Old=[["Staff no", "Name"], ["1", "Gone"]],
        Staff=[
            ["Drivers, May"],
            [],
            ["Staff no", "Name", "Born", "Active", "Depot"],
            ["007", "Åsa", date(1980, 3, 14), False, "North"],
            ["008", "Bo"],
            ["009", "Cy"],
        ],
    )
    book["Old"].sheet_state = "hidden"
    book["Staff"].merge_cells("A1:E2")
    book["Staff"].merge_cells("E4:E5")
    assert {entry.row: entry.fields for entry in entries(saved(book))} == {
        4: {"external_id": "007", "name": "Åsa", "birth_year": 1980, "active": False, "depot": "North"},
        5: {"external_id": "008", "name": "Bo", "depot": "North"},
        6: {"external_id": "009", "name": "Cy"},
    }


BOOK = saved(workbook(Staff=[["ID", "Name"], [1, "Ann"]]))
SHEET = "xl/worksheets/sheet1.xml"
REFUSED = {
    "xls": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(504), "old .xls"),
    "web page named .xls": (b"<html><table><tr><td>1", "not CSV or .xlsx"),
    "pdf": (b"%PDF-1.7\n", "not CSV or .xlsx"),
    "blank": (b",,\r\n\r\n", "no rows"),
    "open quote": (b'ID,Name\n1,"Ann\n2,Bo\n', "Row 2 has a quotation mark"),
    "too many rows": (b"1,Ann\n" * 10_001, "too large"),
    "cut short": (BOOK[:-200], "damaged"),
    "entities": (repacked(BOOK, SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml), "damaged"),
    "swells": (repacked(BOOK, SHEET, lambda xml: xml + b" " * 33 * 2**20), "too large"),
}


def test_text_is_read_from_the_shared_table_in_which_excel_keeps_it():
    link = b'<Relationship Id="text" Type="relationships/sharedStrings" Target="text.xml"/></Relationships>'
    rows = b"".join(
        b'<row><c t="s"><v>%d</v></c><c t="s"><v>%d</v></c></row>' % (at, at + 1) for at in (0, 2)
    )
    data = repacked(BOOK, "xl/_rels/workbook.xml.rels", lambda xml: xml.replace(b"</Relationships>", link))
    file = BytesIO(
        repacked(data, SHEET, lambda xml: b"<worksheet><sheetData>%b</sheetData></worksheet>" % rows)
    )
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr(
            "xl/text.xml",
            "<sst><si><t>ID</t></si><si><t>Name</t></si><si><t>007</t></si>"
            "<si><r><t>Åsa_x000D_</t></r><r><t>Öberg</t></r><rPh><t>oh-sa</t></rPh></si></sst>",
        )
    assert drivers(file.getvalue()) == [("007", "Åsa Öberg")]


@pytest.mark.parametrize("case", REFUSED)
def test_an_unusable_file_is_refused_with_its_cause(case):
    data, message = REFUSED[case]
    with pytest.raises(RosterError, match=message):
        read_sheets(data)


@given(st.text('01a,;"\t\r\n\0=é# '), st.sampled_from(["", "sep=", "ID,Name,DOB,Height\n"]))
def test_any_text_gives_numbered_rows_or_a_refusal(text, start):
    with suppress(RosterError):
        rows = [entry.row for entry in entries(start + text)]
        assert rows == sorted(set(rows))


def test_an_unquoted_comma_is_caught_when_the_last_cell_is_empty(data):
    rows = entries((data / "inputs" / "typed" / "roster_unquoted_comma.csv").read_bytes())
    assert [bool(row.errors) for row in rows] == [True, True, False]


@pytest.mark.parametrize(
    ("lines", "errors", "notes"),
    [
        ("7,Ett, Anna,North,\n8,Two, Bo,North,", 2, 0),
        ("7,Ett, Anna,North", 0, 1),
        ("7,Anna,North,41,\n8,Bo,North,,", 0, 0),
        ("7, Anna, North, 41", 0, 0),
        ('7,"Ett, Anna",North,', 0, 0),
    ],
)
def test_a_comma_in_a_name_is_told_from_a_separator(lines, errors, notes):
    rows = entries(f"Staff number,Name,Depot,Badge\n{lines}\n".encode())
    assert (sum(len(row.errors) for row in rows), sum(len(row.notes) for row in rows)) == (errors, notes)


def test_a_placeholder_is_no_badge_and_no_depot(data):
    rows = entries((data / "inputs" / "typed" / "roster_placeholders.csv").read_bytes())
    assert [(row.fields.get("badge"), row.fields.get("depot")) for row in rows] == [
        (None, "North"),
        (None, "North"),
        (None, None),
    ]
    assert entries(b"Staff number,Name\n7,Nan\n")[0].fields["name"] == "Nan"


def test_status_words_are_read_or_pointed_out(data):
    rows = entries((data / "inputs" / "typed" / "roster_status_words.csv").read_bytes())
    read = "".join({True: "y", False: "n", None: "?"}[row.fields.get("active")] for row in rows)
    assert read == "yyn?nnnnn?ynny"
    assert all(row.notes for row in rows if "active" not in row.fields)


def test_the_headings_do_not_count_towards_the_limit_on_rows():
    [sheet] = read_sheets(b"ID,Name\n" + b"1,Ann\n" * 10_000, "cp1252")
    assert len(sheet.rows) == 10_001
