"""A selection of checks in numbers. The database counts, in four queries however large the fleet."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from typing import Any, NamedTuple
from uuid import UUID
from zoneinfo import ZoneInfo

from django.db.models import BigIntegerField, Count, Exists, Func, OuterRef, Q, QuerySet, Subquery

from fitcheck.server.apps.checks.models import Check, Decision, Outcome, Status, Verdict
from fitcheck.server.apps.checks.rates import Tally
from fitcheck.server.apps.fleets.models import Depot, Tablet
from fitcheck.server.pages.trends.selection import Selection

SLOT_S = 900  # every zone is a whole number of quarter hours from UTC, so a slot lies in one local hour
COUNTED_AS = {Outcome.UNFIT: "unfit", Outcome.CAUTION: "caution"}  # any other flag is unmeasured

Tallies = Iterator[tuple[Any, Any, Tally]]


class EpochSeconds(Func):
    """Django's own date functions call into Python for every row on SQLite."""

    template = "FLOOR(EXTRACT(EPOCH FROM %(expressions)s))::bigint"
    output_field = BigIntegerField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        # SQLite would round the fraction of a second, and 04:59:59.9999 into the next hour.
        template = "CAST(strftime('%%%%s', substr(%(expressions)s, 1, 19)) AS INTEGER)"
        return self.as_sql(compiler, connection, template=template, **extra)


@dataclass(frozen=True)
class Waits:
    """From the arrival of a flagged check to the first decision on it."""

    flags_by_minute: dict[int, int]  # whole minutes, rounded down
    undecided: int

    @property
    def decided(self) -> int:
        return sum(self.flags_by_minute.values())

    def percentile_min(self, percent: int) -> int | None:
        """The shortest wait that this share of the decided flags did not exceed."""
        minutes, needed = sorted(self.flags_by_minute), percent * self.decided
        so_far = accumulate(self.flags_by_minute[minute] for minute in minutes)
        return next((m for m, flags in zip(minutes, so_far, strict=True) if 100 * flags >= needed), None)

    def between(self, from_min: float, below_min: float) -> int:
        return sum(flags for minute, flags in self.flags_by_minute.items() if from_min <= minute < below_min)


@dataclass(frozen=True)
class Trends:
    by_hour: list[Tally]
    by_weekday: list[Tally]  # from Monday
    by_depot: dict[Depot, Tally]
    by_tablet: dict[Tablet | None, Tally]  # None stands for phones, uploads and the API
    waits: Waits

    @property
    def total(self) -> Tally:
        return sum(self.by_depot.values(), Tally())


class Flag(NamedTuple):
    zone: str
    slot: int
    depot_id: UUID
    tablet_id: UUID | None
    outcome: str | None  # None if the check failed
    wait_min: int | None


def count_trends(selection: Selection) -> Trends:
    """The checks are counted in an index. Only the flags among them are read."""
    finished = selection.checks().filter(status__in=(Status.DONE, Status.FAILED))
    slotted = finished.annotate(slot=EpochSeconds("at") / SLOT_S)
    # Flags first, so that a check which finishes meanwhile cannot make them outnumber the checks.
    flags = _flags(slotted)
    return Trends(*_by_clock(slotted, flags), *_by_place(finished, flags, selection.depots), _waits(flags))


def _flags(slotted: QuerySet[Any]) -> list[Flag]:
    flagged = Verdict.objects.filter(~Q(outcome=Outcome.FIT), duty_check=OuterRef("pk"))
    decisions = Decision.objects.filter(duty_check=OuterRef("pk")).order_by("created_at")
    wait_s = EpochSeconds(Subquery(decisions.values("created_at")[:1])) - EpochSeconds("received_at")
    left_without_flag = Q(abandoned=True) & Exists(flagged.filter(outcome=Outcome.INCONCLUSIVE))
    rows = (
        slotted.filter(Q(status=Status.FAILED) | Exists(flagged))
        .exclude(left_without_flag)
        .values_list(
            "depot__time_zone", "slot", "depot", "tablet", Subquery(flagged.values("outcome")), wait_s / 60
        )
    )
    return [Flag(*row) for row in rows]


def _tallies(checks: QuerySet[Any], columns: tuple[str, str], flags: Iterable[tuple[Any, ...]]) -> Tallies:
    """`flags` gives each one's values in the two columns, and its outcome."""
    for one, other, count in checks.values_list(*columns).annotate(count=Count("*")):
        yield one, other, Tally(checks=count)
    for (one, other, outcome), count in Counter(flags).items():
        yield one, other, Tally(**{COUNTED_AS.get(outcome, "unmeasured"): count})


def _by_clock(slotted: QuerySet[Any], flags: list[Flag]) -> tuple[list[Tally], list[Tally]]:
    hours, weekdays = [Tally()] * 24, [Tally()] * 7
    flagged = ((flag.zone, flag.slot, flag.outcome) for flag in flags)
    for zone, slot, tally in _tallies(slotted, ("depot__time_zone", "slot"), flagged):
        local = datetime.fromtimestamp(slot * SLOT_S, ZoneInfo(zone))
        hours[local.hour] += tally
        weekdays[local.weekday()] += tally
    return hours, weekdays


def _by_place(
    checks: QuerySet[Check], flags: list[Flag], depots: tuple[Depot, ...]
) -> tuple[dict[Depot, Tally], dict[Tablet | None, Tally]]:
    flagged = ((flag.depot_id, flag.tablet_id, flag.outcome) for flag in flags)
    places = list(_tallies(checks, ("depot", "tablet"), flagged))
    # A tablet may since have moved to another depot of the fleet.
    known = Tablet.objects.filter(depot__fleet__in={depot.fleet_id for depot in depots})
    tablets = {tablet.pk: tablet for tablet in known.select_related("depot")}
    by_depot = {depot.pk: Tally() for depot in depots}
    by_tablet: dict[Tablet | None, Tally] = defaultdict(Tally)
    for depot_id, tablet_id, tally in places:
        by_depot[depot_id] += tally
        by_tablet[tablets.get(tablet_id)] += tally
    return {depot: by_depot[depot.pk] for depot in depots}, dict(by_tablet)


def _waits(flags: list[Flag]) -> Waits:
    waits = [max(0, flag.wait_min) for flag in flags if flag.wait_min is not None]  # hosts' clocks may differ
    return Waits(dict(Counter(waits)), len(flags) - len(waits))
