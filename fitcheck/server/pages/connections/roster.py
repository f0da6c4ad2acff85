"""A telematics service's people as a roster import, under the same plan and rules as a file."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext as _

from fitcheck.server.apps.connections.models import Connection, DriverLink
from fitcheck.server.apps.connections.services.interface import Person
from fitcheck.server.apps.fleets.models import Fleet, User
from fitcheck.server.apps.fleets.uniqueness import lock_fleet
from fitcheck.server.pages.office.roster.entries import MAX_LENGTHS, NO_NUMBER, TOO_LONG, Entry
from fitcheck.server.pages.office.roster.plan import Options, Pins, Plan, make_plan
from fitcheck.server.pages.office.roster.saving import StaleError, apply_import
from fitcheck.server.pages.office.roster.values import tidy


@dataclass(frozen=True)
class Roster:
    connection: Connection
    people: list[Person]
    entries: list[Entry]  # one for each person
    options: Options

    def plan(self) -> Plan:
        return make_plan(self.connection.fleet, self.entries, self.options)


def read_roster(connection: Connection, people: list[Person]) -> Roster:
    fleet = connection.fleet
    links = {link.remote_id: link for link in connection.driver_links.select_related("driver")}
    known = set(fleet.drivers.values_list("external_id", flat=True))
    depots = {depot.name.casefold(): depot for depot in fleet.depots.all()}
    entries = []
    for row, person in enumerate(people, 1):
        link = links.get(person.remote_id)
        number = link.driver.external_id if link else tidy(person.staff_number)
        fields = {"external_id": number, "name": tidy(person.name)}
        entry = Entry(row, {name: value for name, value in fields.items() if value})
        entries.append(entry)
        if number not in known and not (person.active and connection.imports_roster):
            entry.skipped = True
            if person.active:
                entry.notes.append(_("No driver in FitCheck has this staff number."))
            continue
        entry.errors += [] if number else [str(NO_NUMBER)]
        for name, value in fields.items():
            if len(value) > MAX_LENGTHS[name]:
                entry.errors.append(TOO_LONG % {"value": value[:20], "limit": MAX_LENGTHS[name]})
        if not connection.imports_roster:
            entry.fields.pop("name", None)
        elif not link or link.active != person.active:  # so that a sync does not undo what an admin did
            entry.fields["active"] = person.active
        named = [depots[group.casefold()] for group in person.groups if group.casefold() in depots]
        if named and number not in known:
            entry.fields["depot"] = named[0].name
    _mark_shared_numbers(people, entries)
    # Nobody would see a PIN that a sync made. Slips are printed from the Drivers page.
    options = Options(connection.depot or next(iter(depots.values())), create_depots=False, pins=Pins.NOBODY)
    return Roster(connection, people, entries, options)


@transaction.atomic
def import_roster(by: User | Fleet, roster: Roster, previewed: str) -> None:
    """Raises `StaleError` if the plan or the connection is no longer what it was."""
    connection = roster.connection
    lock_fleet(connection.fleet)
    unchanged = Connection.objects.filter(pk=connection.pk, url=connection.url, options=connection.options)
    plan, _pins = apply_import(by, roster.entries, roster.options, previewed)
    if not unchanged.update(left_out=sum(bool(step.errors) for step in plan.steps)):
        raise StaleError
    links = {link.remote_id: (link.driver_id, link.active) for link in connection.driver_links.all()}
    new = [
        DriverLink(connection=connection, driver=step.after, remote_id=person.remote_id, active=person.active)
        for person, step in zip(roster.people, plan.steps, strict=True)
        if step.after and not step.errors and links.get(person.remote_id) != (step.after.pk, person.active)
    ]
    connection.driver_links.filter(driver__in=[link.driver_id for link in new]).delete()
    DriverLink.objects.bulk_create(new)


def import_unattended(connection: Connection, people: list[Person]) -> None:
    """What a preview would have pointed out, such as a staff number under a new name, waits for an admin."""
    roster = read_roster(connection, people)
    for step in roster.plan().steps:
        if not step.entry.skipped:
            step.entry.errors += step.notes
    with suppress(StaleError):  # someone was editing drivers; the next sync catches up
        import_roster(connection.fleet, roster, roster.plan().stamp)


def _mark_shared_numbers(people: list[Person], entries: list[Entry]) -> None:
    """Someone who was hired again may have two accounts, and the active one counts."""
    numbered = [
        (person.active, entry.fields["external_id"].casefold(), entry)
        for person, entry in zip(people, entries, strict=True)
        if "external_id" in entry.fields and not entry.skipped
    ]
    counts = Counter((active, number) for active, number, _entry in numbered)
    for active, number, entry in numbered:
        if not active and (counts[True, number] or counts[False, number] > 1):
            entry.skipped = True
            counts[False, number] -= 1
        elif counts[active, number] > 1:
            entry.errors.append(_("Another active driver in the service has the same staff number."))
