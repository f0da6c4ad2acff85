"""What an import would do to a fleet. Nothing here writes."""

import copy
import hashlib
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Depot, Driver, Fleet
from fitcheck.server.apps.fleets.pins import pin_salt
from fitcheck.server.apps.fleets.uniqueness import check_external_id
from fitcheck.server.pages.office.roster.columns import plain
from fitcheck.server.pages.office.roster.entries import Entry
from fitcheck.typed import plain_id

IMPORTED = ["name", "depot", "badge", "active", "birth_year", "sex", "height_cm", "weight_kg"]


class Outcome(models.TextChoices):
    ERROR = "error", gettext_lazy("Error")
    CHANGE = "change", gettext_lazy("Change")
    ADD = "add", gettext_lazy("Add")
    SAME = "same", gettext_lazy("Unchanged")
    SKIP = "skip", gettext_lazy("Skipped")


class Pins(models.TextChoices):
    MISSING = "missing", gettext_lazy("Drivers who have none")
    NOBODY = "nobody", gettext_lazy("Nobody")
    EVERYONE = "everyone", gettext_lazy("Everyone in the file, replacing theirs")


@dataclass(frozen=True)
class Options:
    depot: Depot  # for new drivers whose row names none
    create_depots: bool = True
    pins: str = Pins.MISSING


@dataclass
class Step:
    entry: Entry
    errors: list[str]
    notes: list[str]
    before: Driver | None = None
    after: Driver | None = None
    changes: list[tuple[Any, Any, Any]] = field(default_factory=list)  # label, from, to
    gets_pin: bool = False

    @property
    def outcome(self) -> Outcome:
        if self.entry.skipped:
            return Outcome.SKIP
        if self.errors:
            return Outcome.ERROR
        if self.before is None:
            return Outcome.ADD
        return Outcome.CHANGE if self.changes or self.gets_pin else Outcome.SAME


@dataclass(frozen=True)
class Plan:
    steps: list[Step]
    absent: int  # active drivers whom the file does not list

    @cached_property
    def writes(self) -> list[tuple[Step, Driver]]:
        written = (Outcome.ADD, Outcome.CHANGE)
        return [(step, step.after) for step in self.steps if step.after and step.outcome in written]

    @property
    def new_depots(self) -> list[Depot]:
        return list({driver.depot: None for _step, driver in self.writes if driver.depot._state.adding})

    @property
    def stamp(self) -> str:
        """Differs whenever the import would write something else."""
        written = [
            [step.outcome.value, step.gets_pin, pin_salt(driver.pin_hash)]
            + [str(getattr(driver, name)) for name in ("external_id", *IMPORTED)]
            for step, driver in self.writes
        ]
        return hashlib.sha256(repr(written).encode()).hexdigest()


def make_plan(fleet: Fleet, entries: list[Entry], options: Options) -> Plan:
    # A number that is stored as a file gives it comes last, and so wins over one that only looks like it.
    stored = sorted(
        fleet.drivers.select_related("depot"), key=lambda d: plain_id(d.external_id) == d.external_id
    )
    drivers = {plain_id(driver.external_id): driver for driver in stored}
    depots = {_depot_key(depot.name): depot for depot in fleet.depots.all()}
    listed = {entry.fields.get("external_id") for entry in entries}
    unlisted = {_unformatted(number): driver for number, driver in drivers.items() if number not in listed}
    others, steps = fleet.drivers.all(), []
    for entry in entries:
        step = Step(entry, list(entry.errors), list(entry.notes))
        steps.append(step)
        if entry.skipped or entry.errors:
            continue
        number = entry.fields["external_id"]
        step.before = drivers.get(number)
        if step.before is None and "name" not in entry.fields:
            step.errors.append(_("There is no name."))
        elif step.before is None and (twin := unlisted.get(_unformatted(number))):
            message = _(
                "%(name)s has the staff number %(number)s. If this is the same driver, write it that way."
            )
            step.errors.append(message % {"name": twin.name, "number": twin.external_id})
        else:
            try:
                if step.before is None:
                    check_external_id(number, others)
            except RefusedError as refusal:
                step.errors.append(refusal.message)
            else:
                _fill(step, fleet, depots, options)
    _refuse_shared_numbers(steps, drivers)
    return Plan(steps, sum(driver.active for number, driver in drivers.items() if number not in listed))


def _unformatted(number: str) -> str:
    """What is left of a number whichever way a spreadsheet has formatted it."""
    return "".join(filter(str.isalnum, number)).lstrip("0").casefold()


def _depot_key(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def _tablet_number(driver: Driver) -> str:
    return (driver.badge or driver.external_id).casefold()


def _fill(step: Step, fleet: Fleet, depots: dict[str, Depot], options: Options) -> None:
    fields, before = dict(step.entry.fields), step.before
    if name := fields.get("depot"):
        if _depot_key(name) not in depots:
            if not options.create_depots:
                step.errors.append(_("There is no depot “%(name)s”.") % {"name": name})
                return
            depots[_depot_key(name)] = Depot(fleet=fleet, name=name, time_zone=options.depot.time_zone)
        fields["depot"] = depots[_depot_key(name)]
    if before and before.badge.startswith("0") and fields.get("badge") == before.badge.lstrip("0"):
        step.notes.append(_("The badge number seems to have lost its leading zeros, and is left as it was."))
        del fields["badge"]
    if before and "name" in fields and not _name_parts(before.name) & _name_parts(fields["name"]):
        step.notes.append(_("Is this someone else? They would take over this driver's history and baseline."))
    step.after = driver = copy.copy(before) if before else Driver(fleet=fleet, depot=options.depot)
    for name, value in fields.items():
        if before and getattr(before, name) != value:
            label = getattr(Driver, name).field.verbose_name
            step.changes.append((label, _shown(getattr(before, name)), _shown(value)))
        setattr(driver, name, value)
    wanted = options.pins == Pins.EVERYONE or (options.pins == Pins.MISSING and not driver.pin_hash)
    step.gets_pin = driver.active and wanted


def _name_parts(name: str) -> set[str]:
    return set(map(plain, name.split()))


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    return f"{value:g}" if isinstance(value, float) else str(value or _("none"))


def _refuse_shared_numbers(steps: list[Step], drivers: dict[str, Driver]) -> None:
    """Judged on the fleet as it would end up, so that two drivers can swap badges."""
    holders: dict[str, list[Driver]] = defaultdict(list)
    moving = {}
    for step in steps:
        if step.after and (not step.before or step.before.badge != step.after.badge):
            moving[step.after.external_id] = step
    for driver in (drivers | {number: step.after for number, step in moving.items() if step.after}).values():
        holders[_tablet_number(driver)].append(driver)
    contested = [number for number, sharing in holders.items() if len(sharing) > 1]
    while contested:
        sharing = holders[contested.pop()]
        for driver in sharing:
            if (mover := moving.pop(driver.external_id, None)) is None:
                continue
            other = next(other for other in sharing if other is not driver)
            message = _("%(name)s also gives the number %(number)s at the tablet. Use another badge.")
            mover.errors.append(message % {"name": other.name, "number": driver.badge or driver.external_id})
            if mover.before:  # who now keeps the old number, which another row may have counted on
                holders[_tablet_number(mover.before)].append(mover.before)
                contested.append(_tablet_number(mover.before))
