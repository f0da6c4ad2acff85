"""Noticing that a recording has been used before, by this driver or by another of the fleet."""

import hashlib
import json
from datetime import timedelta

from django.db.models import Q

from fitcheck.server.apps.checks.models import Check, Outcome, Status

RETRY_WITHIN = timedelta(minutes=30)  # ample for a second reaction test


def fingerprint(data: bytes) -> int:
    return int.from_bytes(hashlib.sha256(data).digest()[:8], signed=True)


def note_reuse(check: Check) -> None:
    """Set `reused` in a newly measured check's measurements, and give it its lasting fingerprint.

    A waiting check is known by its bytes. Once measured it is known by its values, which stay the same when
    the file is saved another way. A recording that could not be measured may be sent again, with other hints.
    """
    measured, of_bytes = check.measurements, check.fingerprint
    if not measured or measured["status"] != "ok":
        check.fingerprint = None
        return
    check.fingerprint = fingerprint(json.dumps(measured["hrv"], sort_keys=True).encode())
    twins = Check.objects.filter(fingerprint__in=[of_bytes, check.fingerprint]).exclude(pk=check.pk)
    # When only the reaction test could not be measured, the tablet sends the same recording with the retry.
    twins = twins.exclude(
        driver=check.driver_id, verdict__outcome=Outcome.INCONCLUSIVE, at__gte=check.at - RETRY_WITHIN
    )
    earlier = twins.filter(Q(status=Status.DONE) | Q(received_at__lt=check.received_at)).order_by()
    # The fleet is compared here, or SQLite would search by the fleet's index.
    if check.fleet_id in earlier.values_list("fleet", flat=True).distinct():
        measured["reused"] = True
