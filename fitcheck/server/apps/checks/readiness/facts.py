"""What readiness is worked out from. No Django."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from fitcheck.sleepiness.findings import CAUTION, INCONCLUSIVE, UNFIT
from fitcheck.sleepiness.sleeps import Sleep

FLAGS = (UNFIT, CAUTION, INCONCLUSIVE)  # gravest first
# The forecast keeps the driver awake until the shift ends. Before a later shift they may well sleep first.
FORECAST_WITHIN = timedelta(hours=4)


@dataclass(frozen=True)
class Attempt:
    """A check, as far as readiness needs it."""

    id: UUID
    pre_shift: bool
    at: datetime  # never later than `received_at`: a date in the future counts as the time of arrival
    received_at: datetime
    holds_for: timedelta
    outcome: str | None = None  # None while it is being assessed
    has_verdict: bool = False  # a check that could not be assessed has an outcome, but no verdict
    judged_at: datetime | None = None
    raised_by: frozenset[str] = frozenset()  # of rating, sleep, shift_end, reaction and recording
    parts: frozenset[str] = frozenset()  # which of those it holds or inherits, in a usable state
    sleeps: tuple[Sleep, ...] = ()  # its own, and those that it inherited
    taps: int = 0
    compared: frozenset[str] = frozenset()  # the parts that were judged against the driver's own baseline
    shift_end: datetime | None = None  # what it was assessed for
    claimed_shift_end: datetime | None = None
    warnings: tuple[str, ...] = ()
    reopened_at: datetime | None = None  # when a late duty log made `outcome` what it is
    verdict: str = ""  # the stored one

    @property
    def order(self) -> tuple[datetime, datetime]:
        return self.at, self.received_at

    @property
    def until(self) -> datetime:
        return self.at + self.holds_for


class Ruling(NamedTuple):
    """A person's decision."""

    id: UUID
    check: UUID
    action: str
    at: datetime


class PlannedShift(NamedTuple):
    start: datetime
    end: datetime


def planned_end(shifts: Iterable[PlannedShift], at: datetime) -> datetime | None:
    """The end of the shift that a pre-shift check at `at` is for: the one whose start is nearest."""
    near = [shift for shift in shifts if shift.end > at and shift.start <= at + FORECAST_WITHIN]
    return min(near, key=lambda shift: (abs(shift.start - at), at - shift.end)).end if near else None
