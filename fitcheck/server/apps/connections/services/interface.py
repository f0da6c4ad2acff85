"""What a service's module provides.

To add a telematics service, write a `Telematics` class in this package. Name it in `Service` and in
`clients.TELEMATICS`, and give it a form in `pages/connections/forms.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto

from fitcheck.server.apps.connections.services.http import Http
from fitcheck.sleepiness.sleeps import Span


@dataclass(frozen=True)
class Account:
    url: str
    options: Mapping[str, str]
    credentials: Mapping[str, str] = field(repr=False)
    session: dict[str, str] = field(repr=False)  # a client may change it, and it is then stored


@dataclass(frozen=True)
class Person:
    remote_id: str
    staff_number: str  # empty if the service has none
    name: str
    active: bool
    groups: tuple[str, ...] = ()  # one of these may be the name of a depot


class Activity(Enum):
    DRIVING = auto()  # as the vehicle recorded it
    OTHER_DUTY = auto()  # as the driver selected it
    NO_DUTY = auto()


@dataclass(frozen=True)
class Log:
    remote_id: str  # of the person
    activity: Activity
    start: datetime
    end: datetime | None = None  # without one, it lasts until the person's next log


class Client(ABC):
    """Every method raises `ServiceError` sooner than return a part of the answer."""

    def __init__(self, account: Account, http: Http) -> None:
        self.account, self.http = account, http

    @abstractmethod
    def test(self) -> None:
        """Use each permission that a sync needs, on as little data as can be."""


class Telematics(Client):
    @abstractmethod
    def people(self) -> list[Person]:
        """All drivers, leavers too."""

    @abstractmethod
    def logs(self, window: Span) -> list[Log]:
        """Everyone's logs as they stand now, after any edits, in any order."""
