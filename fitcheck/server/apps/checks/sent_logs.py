"""Duties and a tracker's periods as a client sends them, in the format of a case."""

from collections.abc import Mapping
from typing import Any
from zoneinfo import ZoneInfo

from django.utils import timezone

from fitcheck.server.apps.checks.duties import check_length, replace_duties
from fitcheck.server.apps.checks.trackers import store_tracker
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.sleepiness import CaseError
from fitcheck.sleepiness.case import named_zone
from fitcheck.sleepiness.fields import Fields
from fitcheck.sleepiness.logs import read_spans, read_tracker
from fitcheck.sleepiness.sleeps import Span


def zone_in(fields: Mapping[str, Any]) -> ZoneInfo | None:
    try:
        return named_zone(Fields(fields, CaseError, "request"))
    except CaseError as error:
        raise RefusedError(error.field, error.message) from error


def take_tracker(driver: Driver, given: Any, zone: ZoneInfo | None = None) -> None:
    try:
        store_tracker(driver, read_tracker(given, zone or driver.depot.zone))
    except CaseError as error:
        raise RefusedError(error.field, error.message) from error


def take_logs(driver: Driver, fields: Mapping[str, Any]) -> None:
    """Those that come with a check. A tracker that the driver has declined is passed over."""
    zone = zone_in(fields) or driver.depot.zone
    try:
        duties = read_spans(Fields(fields, CaseError, "check"), "duties", "duties", zone)
    except CaseError as error:
        raise RefusedError(error.field, error.message) from error
    for duty in duties:
        check_length("duties", duty)
    if fields.get("tracker") is not None and not driver.tracker_declined_at:
        take_tracker(driver, fields["tracker"], zone)
    if duties and duties[0].start < (now := timezone.now()):
        replace_duties(driver, "check", Span(duties[0].start, min(duties[-1].end, now)), duties)
