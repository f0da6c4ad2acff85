"""A fleet's own weights for the autoencoder: the drives to train them on, and adopting them."""

from collections import defaultdict
from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, F, OuterRef

from fitcheck.cardio.intervals import take
from fitcheck.monitoring.autoencoder import Weights
from fitcheck.monitoring.recording import intervals_of
from fitcheck.recordings import Intervals, read
from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.checks.models import BaselineAction, BaselineChange, Outcome
from fitcheck.server.apps.drives.models import BULKY, Drive, DriveStatus, Episode, FleetWeights, Source
from fitcheck.server.apps.drives.series import Piece, join_chunks
from fitcheck.server.apps.fleets.models import Fleet

# Our own choices. Drives have no labels, so "awake" means: recently found fit, and no alarm all day.
EARLY_S = 3600
SOON_AFTER_CHECK = timedelta(hours=2)
DRIVES_PER_DRIVER = 10  # the latest, so that no driver outweighs the others


def awake_streams(fleet: Fleet) -> dict[str, list[Intervals]]:
    """By driver's id, the first hour of finished drives that followed a fit check and had no episode."""
    later_resets = BaselineChange.objects.filter(
        driver=OuterRef("driver"), action=BaselineAction.RESET, created_at__gt=OuterRef("started_at")
    )
    drives = fleet.drives.filter(
        ~Exists(Episode.objects.filter(drive=OuterRef("pk"))),
        ~Exists(later_resets),
        status=DriveStatus.DONE,
        intervals_deleted=False,
        driver__heart_exempt=False,
        duty_check__verdict__outcome=Outcome.FIT,
        started_at__lte=F("duty_check__at") + SOON_AFTER_CHECK,
    )
    streams: dict[str, list[Intervals]] = defaultdict(list)
    for drive in drives.defer(*BULKY):
        own = streams[str(drive.driver_id)]
        if len(own) < DRIVES_PER_DRIVER:
            intervals = _intervals(drive)
            if count := int((intervals.end_s <= EARLY_S).sum()):
                own.append(take(intervals, slice(count)))
    return {driver: own for driver, own in streams.items() if own}


@transaction.atomic
def adopt_weights(fleet: Fleet, weights: Weights) -> None:
    """Drives that begin from now on are watched by the autoencoder with them, whatever the default."""
    adopted = FleetWeights.objects.create(fleet=fleet, parameters=weights.to_json())
    record(fleet, Act.ADOPTED_WEIGHTS, subject=adopted)


@transaction.atomic
def retire_weights(fleet: Fleet) -> bool:
    """Later drives go back to the default detector. False if the fleet was on it already."""
    if not FleetWeights.objects.filter(fleet=fleet, retired=False).update(retired=True):
        return False
    record(fleet, Act.RETIRED_WEIGHTS)
    return True


def _intervals(drive: Drive) -> Intervals:
    if drive.source == Source.FILE:
        return intervals_of(read(drive.file.data, drive.file.hints))
    return join_chunks(map(Piece._make, drive.chunks.values_list(*Piece._fields)))[0]
