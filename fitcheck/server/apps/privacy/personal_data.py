"""The tables that hold something about a driver, as a download names them."""

from dataclasses import dataclass

from django.db.models import Model, QuerySet

from fitcheck.server.apps.alerts.models import Alert
from fitcheck.server.apps.audit.models import Entry
from fitcheck.server.apps.checks.models import (
    BaselineChange,
    Check,
    Comment,
    Decision,
    Duty,
    LateConflict,
    Readiness,
    Shift,
    TrackerPeriod,
    Verdict,
)
from fitcheck.server.apps.connections.models import DriverLink, TrackerLink
from fitcheck.server.apps.drives.models import Chunk, Drive, Episode
from fitcheck.server.apps.events.models import Delivery, Event
from fitcheck.server.apps.fleets.models import Driver, User


@dataclass(frozen=True)
class PersonalTable:
    name: str
    model: type[Model]
    path: str  # from the model to the driver's id
    withheld: tuple[str, ...] = ()  # secrets

    def rows(self, driver: Driver) -> QuerySet:
        return self.model._base_manager.filter(**{self.path: driver.pk})

    @property
    def columns(self) -> list[str]:
        fields = self.model._meta.concrete_fields
        return [field.attname for field in fields if field.name not in self.withheld]


PERSONAL_TABLES = (
    PersonalTable("driver", Driver, "pk", withheld=("pin_hash",)),
    PersonalTable("login", User, "driver", withheld=("password",)),
    PersonalTable("checks", Check, "driver"),
    PersonalTable("verdicts", Verdict, "duty_check__driver"),
    PersonalTable("decisions", Decision, "duty_check__driver"),
    PersonalTable("comments", Comment, "duty_check__driver"),
    PersonalTable("baseline-changes", BaselineChange, "driver"),
    PersonalTable("readiness", Readiness, "driver"),
    PersonalTable("shifts", Shift, "driver"),
    PersonalTable("duties", Duty, "driver"),
    PersonalTable("late-conflicts", LateConflict, "duty_check__driver"),
    PersonalTable("tracker-periods", TrackerPeriod, "driver"),
    PersonalTable("tracker-link", TrackerLink, "driver"),
    PersonalTable("telematics-links", DriverLink, "driver"),
    PersonalTable("drives", Drive, "driver"),
    PersonalTable("drive-chunks", Chunk, "drive__driver"),
    PersonalTable("drive-episodes", Episode, "drive__driver"),
    PersonalTable("alerts", Alert, "duty_check__driver"),
    PersonalTable("events", Event, "driver"),
    PersonalTable("webhook-deliveries", Delivery, "event__driver"),
    PersonalTable("audit", Entry, "driver_id"),
)
