"""Sorting a depot's drivers into the board's groups, without building a model for each."""

import unicodedata
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple
from uuid import UUID

from django.db.models import TextField
from django.db.models.functions import Cast
from django.utils import timezone

from fitcheck.server.apps.checks.placing import NOWHERE, Group, Place, places
from fitcheck.server.apps.fleets.models import Depot, Driver

MOST_NAMED = 2000  # drivers in one query; with more to place, it asks about the whole depot


class Entry(NamedTuple):
    """They sort in the order of the board."""

    rank: float
    plain_name: str
    name: str
    staff_number: str
    key: str  # the driver's id as text, since parsing thousands would take longer than reading them
    due_s: float | None
    mark: int

    @property
    def driver_id(self) -> UUID:
        return UUID(self.key)

    @property
    def due_at(self) -> datetime | None:
        return None if self.due_s is None else datetime.fromtimestamp(self.due_s, UTC)


@dataclass(frozen=True)
class Census:
    groups: dict[Group, list[Entry]]
    placed_now: int  # for want of a good standing

    @property
    def size(self) -> int:
        return sum(map(len, self.groups.values()))

    def search(self, group: Group, text: str) -> list[Entry]:
        """Those whose name or staff number holds every word, in any case and with or without accents."""
        words = _plain(text).split()
        if not words:
            return self.groups[group]
        labelled = (
            (entry, f"{entry.plain_name} {_plain(entry.staff_number)}") for entry in self.groups[group]
        )
        return [entry for entry, label in labelled if all(word in label for word in words)]


def take_census(depot: Depot) -> Census:
    """A driver's standing is used while it is good. Everyone else is placed now."""
    now = timezone.now()
    now_s, drivers = now.timestamp(), depot.drivers.filter(active=True)
    stored = (f"standing__{column}" for column in ("good_until_s", *Place._fields))
    rows = drivers.values_list(Cast("pk", TextField()), "name", "external_id", *stored)
    groups: dict[Group, list[Entry]] = {group: [] for group in Group}
    unplaced = {}
    for key, name, number, good_until_s, group, rank, due_s, mark in rows:
        if good_until_s and good_until_s > now_s:
            groups[group].append(Entry(rank, _plain(name), name, number, key, due_s, mark))
        else:
            unplaced[UUID(key)] = (_plain(name), name, number, key)
    if unplaced:
        if any(groups.values()) and len(unplaced) <= MOST_NAMED:
            drivers = Driver.objects.filter(pk__in=unplaced)
        found = {driver_id: place for driver_id, place, _until in places(drivers, depot.fleet, now)}
        for driver_id, label in unplaced.items():
            place = found.get(driver_id, NOWHERE)
            groups[place.group].append(Entry(place.rank, *label, place.due_s, place.mark))
    for entries in groups.values():
        entries.sort()
    return Census(groups, len(unplaced))


def _plain(text: str) -> str:
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
