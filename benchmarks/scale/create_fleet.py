"""A simulated fleet without a history, and the few really assessed checks that its history copies."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from fitcheck.server.apps.checks import intake, queue
from fitcheck.server.apps.checks.assessment import assess_check
from fitcheck.server.apps.checks.models import Check
from fitcheck.server.apps.fleets.models import Depot, Driver, Fleet, Role, Tablet, User
from fitcheck.simulator import Physiology, csv_file, noise_file, simulate

SLUG = "scale"
DEPOT_DRIVERS = 100
MODEL_DRIVER = "model"
RESTED_DAYS = 7  # so that the copied verdicts carry a baseline


@transaction.atomic
def create(drivers: int) -> Fleet:
    fleet = Fleet.objects.create(slug=SLUG, name="Large fleet (simulated)", is_demo=True)
    depots = Depot.objects.bulk_create(
        Depot(fleet=fleet, name=f"Depot {n:03}", time_zone="Europe/Stockholm")
        for n in range(max(1, drivers // DEPOT_DRIVERS))
    )
    Tablet.objects.bulk_create(Tablet(depot=depot, name=f"Tablet at {depot}") for depot in depots)
    Driver.objects.bulk_create(
        Driver(fleet=fleet, depot=depots[n % len(depots)], external_id=str(n), name=f"Driver {n:05}")
        for n in range(drivers)
    )
    User.objects.create(fleet=fleet, username="admin", name="Simulated admin", role=Role.ADMIN)
    model = fleet.drivers.create(depot=depots[0], external_id=MODEL_DRIVER, name="Model driver")
    for day in range(RESTED_DAYS):
        _assess(model, RESTED_DAYS + 3 - day, csv_file(simulate(Physiology(), seed=day)), kss=3)
    _assess(model, 3, csv_file(simulate(Physiology(), seed=20)), kss=7)
    _assess(model, 2, csv_file(simulate(Physiology(), seed=21)), kss=9)
    _assess(model, 1, noise_file(seed=22), kss=3)
    fleet.drivers.filter(pk=model.pk).update(active=False)
    return fleet


def _assess(driver: Driver, days_ago: int, recording: bytes, kss: int) -> None:
    at = timezone.now().replace(hour=8) - timedelta(days=days_ago)
    sleep = {"start": (at - timedelta(hours=10)).isoformat(), "end": (at - timedelta(hours=2)).isoformat()}
    fields = {"at": at.isoformat(), "kss": kss, "sleeps": [sleep]}
    check = intake.store(*intake.prepare(driver, intake.Submission(fields, recording)), wake=False)
    [claimed] = queue.small.claim(pk=check.pk)
    assess_check(claimed)


def models_by_outcome() -> dict[str, Check]:
    checks = Check.objects.filter(driver__external_id=MODEL_DRIVER).select_related("verdict")
    return {check.verdict.outcome: check for check in checks.order_by("at")}


@transaction.atomic
def spread_over(fleet: Fleet, depots: int) -> None:
    """Move the drivers. Their checks stay with the depots at which they were taken, as real ones do."""
    drivers = list(fleet.drivers.exclude(external_id=MODEL_DRIVER).values_list("external_id", flat=True))
    for place, depot in enumerate(fleet.depots.order_by("name")[:depots]):
        numbers = [number for number in drivers if int(number) % depots == place]
        fleet.drivers.filter(external_id__in=numbers).exclude(depot=depot).update(depot=depot)
