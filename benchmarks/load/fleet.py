"""`python -m benchmarks.load.fleet DRIVERS`: fills an installation's fleet, and prints an API key.

Standard input lists the measurements of each recording. Every driver gets as long a history as can count.
"""

import json
import random
import sys
from datetime import UTC, datetime, timedelta
from typing import Any

from fitcheck.cli.startup import open_fleet
from fitcheck.sleepiness import HISTORY_LIMIT, Case

SLUG = "load"
LOCAL_HOUR = 6  # at the depot, whenever the benchmark runs: the hour changes the verdicts
DAY_TO_DAY = 0.04  # the relative spread given to each earlier value, so that a baseline has one


def night_before(at: datetime) -> list[dict[str, str]]:
    woke = at - timedelta(hours=1)
    return [{"start": (woke - timedelta(hours=7.5)).isoformat(), "end": woke.isoformat()}]


def varied(measurements: dict[str, Any], chance: random.Random) -> dict[str, Any]:
    hrv = {
        name: value and round(value * chance.gauss(1, DAY_TO_DAY), 3)
        for name, value in measurements["hrv"].items()
    }
    return measurements | {"hrv": hrv}


def main(drivers: int, measurements: list[dict[str, Any]]) -> None:
    fleet = open_fleet(SLUG)
    from django.db import connection, transaction

    from fitcheck.server.apps.checks.models import Check, Status
    from fitcheck.server.apps.fleets.keys import issue_key

    depot, chance = fleet.depots.get(), random.Random(0)
    now = datetime.now(UTC)
    depot.time_zone = f"Etc/GMT{(now.hour - LOCAL_HOUR + 12) % 24 - 12:+d}"  # whose sign is reversed
    depot.save()
    days = [now - timedelta(days=ago) for ago in range(HISTORY_LIMIT, 0, -1)]
    given = {"driver": "any", "time_zone": depot.time_zone, "kss": 3}
    inputs = {
        at: Case.from_json(given | {"at": at.isoformat(), "sleeps": night_before(at)}).to_json()
        for at in days
    }
    pasts = [{at: varied(usual, chance) for at in days} for usual in measurements]
    with transaction.atomic():
        people = [
            fleet.drivers.create(depot=depot, external_id=str(number), name=f"Driver {number}")
            for number in range(drivers)
        ]
        for at in days:  # day by day, so that a driver's rows lie as far apart as they would in use
            Check.objects.bulk_create(
                Check(
                    fleet_id=fleet.pk,
                    depot_id=depot.pk,
                    driver_id=driver.pk,
                    kind="pre_shift",
                    at=at,
                    received_at=at,
                    status=Status.DONE,
                    inputs=inputs[at] | {"driver": str(driver.pk)},
                    measurements=pasts[number % len(pasts)][at],
                )
                for number, driver in enumerate(people)
            )
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":  # what autovacuum and the checkpointer would long have done
            cursor.execute("VACUUM ANALYZE")
            cursor.execute("CHECKPOINT")
    print(issue_key(fleet, "Load", ["read", "write"]))


if __name__ == "__main__":
    main(int(sys.argv[1]), json.load(sys.stdin))
