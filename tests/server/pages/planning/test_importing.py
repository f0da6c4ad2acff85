from datetime import date, datetime, time, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from fitcheck.server.apps.checks.models import Readiness, Shift
from fitcheck.server.apps.checks.shifts import plan_shift
from tests.server.pages.office.roster.files import saved, workbook
from tests.server.pages.trends.history import driver_in

ADDRESS = "/planning/import/"
HEADINGS = "Staff no;Date;Start;End\n"


@pytest.fixture
def manager(world):
    return world.browser("manager")


def preview(client, content):
    data = (HEADINGS + content).encode() if isinstance(content, str) else content
    return client.post(ADDRESS, {"file": SimpleUploadedFile("shifts", data)})


def send(client, page, **choices):
    data = {name: value for name, value in page.context["form"].data.items() if name != "confirm"}
    return client.post(ADDRESS, data | {"packed": page.context["packed"], **choices})


def confirm(client, page):
    return send(client, page, confirm=page.context["plan"].stamp)


def planned():
    return [f"{shift.start:%d %H:%M} {shift.end:%d %H:%M}" for shift in Shift.objects.all()]


def test_a_preview_saves_nothing_and_a_second_import_changes_nothing(manager):
    content = "007;13/03/2026;22:00;06:00\n7;2/3/2026;6am;2pm\n007;2/3/2026;0600;1400\nTotal;;;\n"
    page = preview(manager, content)
    assert not planned()
    assert "2 added" in confirm(manager, page).text
    assert "Nothing was imported this time" in confirm(manager, page).text
    assert "There is nothing to import" in preview(manager, content).text
    assert planned() == ["02 05:00 02 13:00", "13 21:00 14 05:00"]


def test_a_workbook_keeps_its_times_of_day(manager):
    rows = [
        ["Week 10"],
        ["Driver ID", "Date", "From", "To"],
        ["007", date(2026, 3, 2), time(22), time(6)],
        ["007", None, datetime(2026, 3, 5), datetime(2026, 3, 5, 8, 30)],
        ["007", date(2026, 3, 6), timedelta(hours=18), timedelta(hours=25.5)],
    ]
    confirm(manager, preview(manager, saved(workbook(Notes=[["Draft"]], Shifts=rows))))
    assert planned() == ["02 21:00 03 05:00", "04 23:00 05 07:30", "06 17:00 07 00:30"]


def test_every_bad_row_is_named_and_the_rest_imported(world, manager):
    driver_in(world, "UTC")
    world.add_driver("left", active=False)
    bad = {
        "UTC;2026-03-02;6;14": "None of your drivers",
        "left;2026-03-02;6;14": "deactivated",
        ";2026-03-02;6;14": "no staff number",
        "007;;6;14": "no date",
        "007;2026-03-02;6;": "no end time",
        "007;2026-03-02;6;6": "must end after",
        "007;9999-12-31;22;6": "Check the year",
        "007;2026-03-03;22;6": "row 10",
        "007;2026-03-04;5;13": "row 9",
    }
    page = confirm(manager, preview(manager, "\n".join([*bad, "007;2026-03-09;6;14"])))
    for row, expected in zip(page.context["plan"].rows, bad.values(), strict=False):
        assert expected in row.errors[0]
        assert f"Row {row.number}:" in page.text
    assert planned() == ["09 05:00 09 13:00"]


def test_an_unclear_order_of_dates_is_asked_for(manager):
    page = preview(manager, "007;02/03/2026;6;14")
    assert "Choose the order of dates" in page.text
    confirm(manager, send(manager, page, order="mdy"))
    assert Shift.objects.get().start.date() == date(2026, 2, 3)


def test_an_overlap_moves_a_shift_and_others_are_cancelled_only_on_request(world, manager):
    for day in (2, 3, 4, 5):
        plan_shift(world.driver, datetime(2026, 3, day, 6), datetime(2026, 3, day, 14), f"run-{day}")
    page = preview(manager, "007;2026-03-02;7;15\n007;2026-03-03;15;23\n007;2026-03-04;OFF;")
    assert "06:00 to 14:00 stays" in page.text
    confirm(manager, send(manager, page, replace="on"))
    assert planned() == ["02 06:00 02 14:00", "03 14:00 03 22:00", "05 05:00 05 13:00"]
    assert Shift.objects.first().external_id == "run-2"


def test_an_imported_shift_reaches_the_board(manager):
    start = timezone.now() + timedelta(hours=1)
    confirm(manager, preview(manager, f"007;;{start.isoformat()};{(start + timedelta(hours=8)).isoformat()}"))
    assert Readiness.objects.get().group == "due"
