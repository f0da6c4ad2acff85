"""Duties and a tracker's periods as a client sends them, in the format of a case."""

from collections.abc import Mapping
from typing import Any

from django.utils import timezone

from fitcheck.server.apps.checks.duties import check_length, replace_duties
from fitcheck.server.apps.checks.trackers import store_tracker
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.sleepiness import CaseError
from fitcheck.sleepiness.fields import Fields
from fitcheck.sleepiness.logs import read_spans, read_tracker
from fitcheck.sleepiness.sleeps import Span


def take_tracker(driver: Driver, given: Any) -> None:
    try:
        store_tracker(driver, read_tracker(given, driver.depot.zone))
    except CaseError as error:
        raise RefusedError(error.field, error.message) from error


def take_logs(driver: Driver, fields: Mapping[str, Any]) -> None:
    """Those that come with a check. A tracker that the driver has declined is passed over."""
    try:
        duties = read_spans(Fields(fields, CaseError, "check"), "duties", "duties", driver.depot.zone)
    except CaseError as error:
        raise RefusedError(error.field, error.message) from error
    for duty in duties:
        check_length("duties", duty)
    if fields.get("tracker") is not None and not driver.tracker_declined_at:
        take_tracker(driver, fields["tracker"])
    if duties and duties[0].start < (now := timezone.now()):
        replace_duties(driver, "check", Span(duties[0].start, min(duties[-1].end, now)), duties)
