"""Noticing that a recording has been used before, by this driver or by another of the fleet."""

import hashlib
import json
from datetime import timedelta

from fitcheck.server.apps.checks.models import Check
from fitcheck.server.jobs import sql

RETRY_WITHIN = timedelta(minutes=30)  # ample for a second reaction test
# When only the reaction test could not be measured, the tablet sends the same recording with the retry.
# The CASE keeps the database from searching by the fleet's index.
TWINS = """SELECT 1 FROM checks_check WHERE fingerprint IN (%(fingerprints)s) AND id <> %(check)s
    AND CASE WHEN fleet_id = %(fleet)s THEN status = 'done' OR received_at < %(received_at)s END
    AND NOT (driver_id = %(driver)s AND at >= %(retry_from)s AND EXISTS (
        SELECT 1 FROM checks_verdict WHERE duty_check_id = id AND outcome = 'inconclusive'))
    LIMIT 1"""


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
    twins = sql.rows(
        TWINS,
        fingerprints=[of_bytes, check.fingerprint],
        check=check.pk,
        received_at=check.received_at,
        driver=check.driver_id,
        retry_from=check.at - RETRY_WITHIN,
        fleet=check.fleet_id,
    )
    if twins:
        measured["reused"] = True
