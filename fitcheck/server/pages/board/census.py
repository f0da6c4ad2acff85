"""Sorting a depot's drivers into the board's groups, without building a model for each."""

import unicodedata
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple
from uuid import UUID

from django.utils import timezone

from fitcheck.server.apps.checks.placing import NOWHERE, Group, places
from fitcheck.server.apps.fleets.models import Depot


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
    drivers = depot.drivers.filter(active=True)
    found = {driver_id: place for driver_id, place, _until in places(drivers, depot.fleet, timezone.now())}
    groups: dict[Group, list[Entry]] = {group: [] for group in Group}
    for key, name, number in drivers.values_list("pk", "name", "external_id"):
        place = found.get(key, NOWHERE)
        groups[place.group].append(
            Entry(place.rank, _plain(name), name, number, str(key), place.due_s, place.mark)
        )
    for entries in groups.values():
        entries.sort()
    return Census(groups)


def _plain(text: str) -> str:
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
