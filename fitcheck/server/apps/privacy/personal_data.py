"""The tables that hold something about a driver, as a download names them."""

from dataclasses import dataclass

from django.db.models import Model, QuerySet

from fitcheck.server.apps.alerts.models import Alert
from fitcheck.server.apps.audit.models import Entry
from fitcheck.server.apps.checks.models import BaselineChange, Check, Comment, Decision, Shift, Verdict
from fitcheck.server.apps.drives.models import Chunk, Drive, Episode
from fitcheck.server.apps.events.models import Delivery, Event
from fitcheck.server.apps.fleets.models import Driver, User


@dataclass(frozen=True)
class Holding:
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


HOLDINGS = (
    Holding("driver", Driver, "pk", withheld=("pin_hash",)),
    Holding("login", User, "driver", withheld=("password",)),
    Holding("checks", Check, "driver"),
    Holding("verdicts", Verdict, "duty_check__driver"),
    Holding("decisions", Decision, "duty_check__driver"),
    Holding("comments", Comment, "duty_check__driver"),
    Holding("baseline-changes", BaselineChange, "driver"),
    Holding("shifts", Shift, "driver"),
    Holding("drives", Drive, "driver"),
    Holding("drive-chunks", Chunk, "drive__driver"),
    Holding("drive-episodes", Episode, "drive__driver"),
    Holding("alerts", Alert, "duty_check__driver"),
    Holding("events", Event, "driver"),
    Holding("webhook-deliveries", Delivery, "event__driver"),
    Holding("audit", Entry, "driver_id"),
)
