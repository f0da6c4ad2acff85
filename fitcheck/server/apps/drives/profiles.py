"""What a drive is judged by: the driver's baselines, and the fleet's model and weights."""

from functools import lru_cache
from typing import Any

from django.db import transaction

from fitcheck.monitoring import Detector, default_detector
from fitcheck.server.apps.checks.baselines import last_reset
from fitcheck.server.apps.checks.current_model import current_model, keep, stored_model
from fitcheck.server.apps.checks.models import Outcome, Verdict
from fitcheck.server.apps.drives import queue
from fitcheck.server.apps.drives.findings import build_detector
from fitcheck.server.apps.drives.models import Drive, FleetWeights
from fitcheck.sleepiness.measured import SENSORS

SLEEPY = (Outcome.CAUTION, Outcome.UNFIT)
EARLY_S = 1800  # an episode this soon casts doubt on the first minutes, from which a baseline is learned


def pin_detector(drive: Drive) -> None:
    """Store the drive's detector, model, weights and baselines once, so that a re-analysis uses the same."""
    if drive.detector:
        return
    model = current_model(drive.fleet)
    adopted = FleetWeights.objects.filter(fleet=drive.fleet_id, retired=False)
    weights_id = adopted.order_by("pk").values_list("pk", flat=True).last()
    pinned = {
        "detector": default_detector() if weights_id is None else "autoencoder",
        "model_version": model.version,
        "weights_id": weights_id,
        "profile": {sensor: _profile(drive, sensor) for sensor in SENSORS},
    }
    with transaction.atomic():
        keep(model)
        queue.held(drive).update(**pinned)
    for name, value in pinned.items():
        setattr(drive, name, value)


@lru_cache(maxsize=64)
def detector_for(name: str, model_version: str, weights_id: int | None) -> Detector:
    return build_detector(name, stored_model(model_version), stored_weights(weights_id))


def stored_weights(weights_id: int | None) -> dict[str, Any] | None:
    return None if weights_id is None else dict(FleetWeights.objects.get(pk=weights_id).parameters)


def _profile(drive: Drive, sensor: str) -> dict[str, Any]:
    verdicts = Verdict.objects.filter(
        duty_check__driver=drive.driver_id,
        duty_check__at__lte=drive.started_at,
        context__heart__sensor=sensor,
    ).exclude(context__heart__kind="dynamic")  # a dynamic baseline is one morning's, not the usual
    drives = (
        Drive.objects.filter(driver=drive.driver_id, started_at__lt=drive.started_at, learned__has_key=sensor)
        .exclude(duty_check__verdict__outcome__in=SLEEPY)
        .exclude(episodes__start_s__lt=EARLY_S)
    )
    if reset := last_reset(drive.driver, drive.started_at):
        verdicts, drives = verdicts.filter(duty_check__at__gte=reset), drives.filter(started_at__gte=reset)
    context = verdicts.order_by("-duty_check__at").values_list("context", flat=True).first()
    learned = drives.values_list("learned", flat=True).first()
    return {"checks": context["heart"] if context else None, "baselines": learned[sensor] if learned else {}}
