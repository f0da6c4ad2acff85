"""Finished checks at chosen moments, written straight to the database."""

from datetime import datetime, timedelta

from fitcheck.server.apps.checks.models import Check, Verdict


def add_check(driver, at, outcome="fit", decided_after_s=(), **fields):
    """`outcome` may also be the status of a check that has no verdict."""
    at = datetime.fromisoformat(at)
    judged = outcome not in ("failed", "queued")
    place = {"fleet": driver.fleet, "depot": driver.depot, "driver": driver}
    fields["inputs"] = {"driver": str(driver.pk), "at": at.isoformat(), **fields.get("inputs", {})}
    fields = {"kind": "pre_shift", "received_at": at, **place, **fields}
    check = Check.objects.create(at=at, status="done" if judged else outcome, **fields)
    if judged:
        Verdict.objects.create(
            duty_check=check, outcome=outcome, result={}, context={}, policy={}, valid_until=at
        )
    for seconds in decided_after_s:
        check.decisions.create(action="stood_down", created_at=check.received_at + timedelta(seconds=seconds))
    return check


def driver_in(world, zone):
    depot = world.fleet.depots.create(name=zone, time_zone=zone)
    return world.add_driver(zone, depot=depot)
