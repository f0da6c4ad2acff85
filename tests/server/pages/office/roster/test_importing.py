"""The page, from the upload to the drivers in the database."""

import base64

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from fitcheck.server.apps.accounts.badges import identify
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.apps.fleets.pins import pin_matches
from tests.server.pages.office.roster.files import saved, workbook


@pytest.fixture
def admin(world):
    return world.browser("admin")


def upload(client, content):
    data = content.encode() if isinstance(content, str) else content
    return client.post(reverse("roster"), {"file": SimpleUploadedFile("staff.csv", data)})


def choose(client, preview, **changes):
    """Send the preview's form back as a browser would."""
    values = {field.name: field.value() for field in preview.context["form"]} | changes
    sent = {name: value for name, value in values.items() if value is not None and value is not False}
    return client.post(reverse("roster"), sent | {"packed": preview.context["packed"]})


def confirm(client, preview):
    return choose(client, preview, confirm=preview.context["plan"].stamp)


def roster(world, *fields):
    return {number: tuple(rest) for number, *rest in world.fleet.drivers.values_list("external_id", *fields)}


def test_the_preview_saves_nothing_and_the_import_saves_the_good_rows(world, other_world, admin):
    preview = upload(admin, "Staff no,Name,Depot\n0012,Åsa,North\n,Nobody,South\n0013,Bo,\n0014,,\n")
    assert "There is no staff number." in preview.text
    assert "New depots: North." in preview.text
    assert (world.fleet.drivers.count(), world.fleet.depots.count()) == (1, 1)

    done = confirm(admin, preview)
    assert roster(world, "name", "depot__name") == {
        "007": ("Driver ours 007", "Depot ours"),
        "0012": ("Åsa", "North"),
        "0013": ("Bo", "Depot ours"),
    }
    assert world.fleet.depots.get(name="North").time_zone == "Europe/Stockholm"
    assert "Row 5: There is no name." in done.text
    assert other_world.fleet.drivers.count() == 1


def test_the_pins_shown_work_and_a_formula_in_their_file_stays_text(world, admin):
    done = confirm(admin, upload(admin, "ID,Name\n0012,=1+1<b>\n"))
    [(_driver, pin)] = done.context["slips"]
    assert pin_matches(Driver.objects.get(external_id="0012"), pin)
    assert "=1+1&lt;b&gt;" in done.text
    assert f"'0012,'=1+1<b>,Depot ours,,'{pin}" in base64.b64decode(done.context["download"]).decode()


def test_a_second_import_updates_and_keeps_pins_and_what_is_blank(world, admin):
    confirm(admin, upload(admin, "ID,Name,Badge\n1,Ann,0055\n2,Bo,0066\n3,Cy,\n"))
    pins = roster(world, "pin_hash")
    preview = upload(admin, "ID,Name,Badge,Active\n1,Ann Lee,,yes\n2,Bo,66,no\n3,Cy,,\n")
    assert preview.context["counts"] == {"add": 0, "change": 2, "same": 1, "error": 0, "skip": 0}
    assert "1 active driver is not in the file" in preview.text
    confirm(admin, preview)
    assert roster(world, "name", "badge", "active") == {
        "007": ("Driver ours 007", "", True),
        "1": ("Ann Lee", "0055", True),
        "2": ("Bo", "0066", False),
        "3": ("Cy", "", True),
    }
    assert roster(world, "pin_hash") == pins


def test_a_wholly_different_name_is_pointed_out(world, admin):
    world.add_driver("1", name="Ann Lee")
    assert "Is this someone else?" in upload(admin, "ID,Name\n1,Bo Berg\n").text
    assert "Is this someone else?" not in upload(admin, "ID,Name\n1,Ann Berg\n").text


def test_a_leaver_can_no_longer_sign_in(world, admin):
    leaver = world.browser("driver")
    assert leaver.get(reverse("new-check")).status_code == 200
    confirm(admin, upload(admin, "ID,Status\n007,Leaver\n"))
    assert "?next=" in leaver.get(reverse("new-check"))["Location"]


def test_lost_pins_can_be_made_anew_and_a_reload_does_not_replace_them(world, admin):
    confirm(admin, upload(admin, "ID\n007\n"))
    preview = choose(admin, upload(admin, "ID\n007\n"), pins="everyone")
    [(_driver, pin)] = confirm(admin, preview).context["slips"]
    assert "Nothing was imported" in confirm(admin, preview).text
    assert pin_matches(Driver.objects.get(), pin)


def test_a_staff_number_that_lost_its_zeros_makes_no_second_driver(admin):
    preview = upload(admin, "ID,Name\n7,Driver ours 007\n")
    assert "has the staff number 007" in preview.text
    assert "There is nothing to import." in preview.text


def test_an_unknown_depot_is_an_error_if_none_are_to_be_made(world, admin):
    preview = upload(admin, "ID,Name,Depot\n1,Ann,Nroth\n2,Bo,DEPOT OURS.\n")
    preview = choose(admin, preview, create_depots=False)
    assert "There is no depot “Nroth”." in preview.text
    confirm(admin, preview)
    assert roster(world, "depot__name") == {"007": ("Depot ours",), "2": ("Depot ours",)}


def test_badges_can_be_swapped_but_not_shared(world, admin):
    world.add_driver("1", badge="A")
    world.add_driver("2", badge="B")
    text = "ID,Name,Badge\n1,,B\n2,,A\n3,Cy,007\n4,Di,x\n5,Ed,X\n"
    done = confirm(admin, upload(admin, text))
    assert roster(world, "badge") == {"007": ("",), "1": ("B",), "2": ("A",)}
    assert [step.entry.row for step in done.context["refused"]] == [4, 5, 6]


def test_nothing_is_imported_if_the_fleet_changed_after_the_preview(world, admin):
    preview = upload(admin, "ID,Name\n1,Ann\n2,Bo\n")
    world.add_driver("1", name="Someone else")
    assert "Nothing was imported" in confirm(admin, preview).text
    assert roster(world, "name") == {"007": ("Driver ours 007",), "1": ("Someone else",)}


def test_columns_with_unknown_headings_are_chosen_by_hand(world, admin):
    preview = upload(admin, "Κωδικός;Όνομα\n01;Νίκος\n")
    assert "Choose the column that has the staff numbers." in preview.text
    confirm(admin, choose(admin, preview, external_id=0, name=1))
    assert roster(world, "name")["01"] == ("Νίκος",)


def test_another_sheet_can_be_chosen_and_its_columns_are_found_anew(world, admin):
    book = workbook(North=[["ID", "Name"], [1, "Ann"]], South=[["South"], ["Name", "ID"], ["Bo", 2]])
    confirm(admin, choose(admin, upload(admin, saved(book)), sheet=1))
    assert roster(world, "name") == {"007": ("Driver ours 007",), "2": ("Bo",)}


@pytest.mark.slow
def test_five_thousand_drivers_are_imported_with_every_error_shown(world, admin):
    rows = "".join(f"D{number:05},Driver {number},Yard {number % 7}\n" for number in range(5000))
    preview = choose(admin, upload(admin, f"ID,Name,Depot\n{rows},Last,\n"), pins="nobody")
    assert '<th scope="row" class="muted">5002</th>' in preview.text
    confirm(admin, preview)
    assert (world.fleet.drivers.count(), world.fleet.depots.count()) == (5001, 8)


def test_an_old_xls_file_is_told_what_to_do(admin):
    assert "Save it as .xlsx or CSV" in upload(admin, b"\xd0\xcf\x11\xe0" + bytes(508)).text


@pytest.mark.parametrize(
    "choice", [{"header_row": "-1"}, {"header_row": "9" * 30}, {"sheet": "9"}, {"name": "99"}, {"pins": "\0"}]
)
def test_an_impossible_choice_gives_the_preview_again(admin, choice):
    assert "Check the roster" in choose(admin, upload(admin, "ID,Name\n1,Ann\n"), **choice).text


def test_only_this_admin_can_confirm_and_only_into_this_fleet(world, other_world, admin):
    preview = upload(admin, "ID,Name\n1,Ann\n")
    assert confirm(world.browser("manager"), preview).status_code == 403
    assert confirm(other_world.browser("admin"), preview).status_code == 302
    assert "plan" not in choose(admin, preview, default_depot=other_world.depot.pk).context
    assert not Driver.objects.filter(external_id="1").exists()


def test_an_imported_pin_gets_its_full_hash_at_first_use_and_counts_as_unchanged(world, admin):
    done = confirm(admin, upload(admin, "Staff no,Name\n0012,Åsa\n"))
    [(driver, pin)] = done.context["slips"]
    tablet, preview = world.depot.tablets.create(name="Desk"), upload(admin, "Staff no,Name\n0012,Åsa B\n")
    assert identify(tablet, "0012", "wrong") is None
    for _ in range(2):
        assert identify(tablet, "0012", pin) == driver
        assert Driver.objects.get(pk=driver.pk).pin_hash.startswith("pbkdf2_sha256$10000$")
    assert confirm(admin, preview).context["counts"]["change"] == 1
