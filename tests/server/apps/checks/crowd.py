"""Many drivers with finished checks, written straight to the database."""

from datetime import timedelta

from django.utils import timezone

from fitcheck.server.apps.checks.models import Check, Verdict
from fitcheck.server.apps.checks.readiness import store
from fitcheck.server.apps.fleets.models import Driver

OUTCOMES = ["unfit", "caution", "inconclusive", *["fit"] * 17]


def add_crowd(world, size, days=1):
    """Copies of one real check. Of every twenty drivers, three are flagged."""
    model = world.assessed(world.add_driver(f"model-{size}"))
    model.driver.active = False
    model.driver.save()
    now, place = timezone.now(), {"fleet": world.fleet, "depot": world.depot}
    drivers = Driver.objects.bulk_create(
        Driver(external_id=f"{size}-{n}", name=f"Crowd {n:05}", **place) for n in range(size)
    )
    inputs = {
        "kind": "pre_shift",
        "status": "done",
        "inputs": model.inputs,
        "measurements": model.measurements,
    }
    stored = {name: getattr(model.verdict, name) for name in ("result", "context", "policy")}
    for day in range(days):
        at = now - timedelta(days=day, hours=1)
        checks = Check.objects.bulk_create(Check(driver=d, at=at, **inputs, **place) for d in drivers)
        Verdict.objects.bulk_create(
            Verdict(
                duty_check=check, outcome=OUTCOMES[n % 20], valid_until=at + timedelta(hours=14), **stored
            )
            for n, check in enumerate(checks)
        )
    store.fill_missing()
