from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from fitcheck.server.pages.planning.importing.cells import Cell, CellError, order_shown_by, read_cell
from fitcheck.server.pages.planning.importing.times import read_times

ZONE = ZoneInfo("Europe/Stockholm")


def test_dates_as_people_type_them():
    typed = "2026-03-02|2026/3/2|20260302|2.3.2026|02/03/26|Mon 2 Mar 2026|2. März 2026|02-Mar-26|46083"
    for cell in (*typed.split("|"), "Monday, March 2nd, 2026", "March 2, 2026"):
        assert read_cell(cell, "dmy") == Cell(date(2026, 3, 2)), cell


def test_times_as_people_type_them():
    for cell in ("18:30", "18.30", "1830", "18h30", "6:30 PM", "6.30p.m.", "18:30:00", "18:30 Uhr"):
        assert read_cell(cell, "").clock == timedelta(hours=18.5), cell
    for cell, hours in {"6": 6, "600": 6, "12am": 0, "12 pm": 12, "24:00": 24, "25:30": 25.5}.items():
        assert read_cell(cell, "").clock == timedelta(hours=hours), cell


@pytest.mark.parametrize(
    "cell", ["02/03/2026", "26-03-02", "2026-02-30", "6.5", "0.25", "13pm", "6:75", "soon"]
)
def test_a_cell_without_a_single_reading_is_named(cell):
    with pytest.raises(CellError, match=cell):
        read_cell(cell, "")


def test_the_file_shows_its_order_of_dates_or_nothing():
    assert order_shown_by(["02/03/2026", "13/03/2026"]) == "dmy"
    assert order_shown_by(["02/03/2026", "3/13/2026 6:00"]) == "mdy"
    assert order_shown_by(["02/03/2026"]) == order_shown_by(["13/03/2026", "03/13/2026"]) == ""


@pytest.mark.parametrize(
    ("day", "start", "end", "start_utc", "hours"),
    [
        ("2026-03-02", "22:00", "06:00", "2026-03-02T21:00", 8),
        ("2026-03-02", "22:00 - 06:00", "", "2026-03-02T21:00", 8),
        ("2026-03-02", "16:00", "00:00", "2026-03-02T15:00", 8),
        ("", "2026-03-02T22:00Z", "2026-03-03T06:00+01:00", "2026-03-02T22:00", 7),
        ("2026-03-28", "22:00", "06:00", "2026-03-28T21:00", 7),
        ("2026-10-24", "22:00", "06:00", "2026-10-24T20:00", 9),
        ("2026-10-24", "22:00", "02:30", "2026-10-24T20:00", 5.5),
    ],
)
def test_nights_and_clock_changes(day, start, end, start_utc, hours):
    span, _notes = read_times({"date": day, "start": start, "end": end}, "", ZONE)
    assert span.start == datetime.fromisoformat(start_utc).replace(tzinfo=UTC)
    assert span.end - span.start == timedelta(hours=hours)


def test_a_time_that_the_clocks_skip_is_refused():
    with pytest.raises(CellError, match="does not exist"):
        read_times({"date": "2026-03-29", "start": "02:30", "end": "10:00"}, "", ZONE)
