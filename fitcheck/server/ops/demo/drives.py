"""Simulated drives. They go through the same intake and detector as real ones."""

from datetime import timedelta

import numpy as np
from django.utils import timezone

from fitcheck.server.apps.checks.models import Check, Outcome
from fitcheck.server.apps.drives import intake, live, switch
from fitcheck.server.apps.drives.models import Switch
from fitcheck.server.apps.fleets.models import Fleet
from fitcheck.simulator import Physiology, simulate

SETS_OFF_AFTER = timedelta(minutes=5)
LENGTH = timedelta(minutes=30)  # short, since the demo waits for the analysis before it serves
TODAY = timedelta(hours=2)  # the latest checks of the demo are no older
CHUNK_INTERVALS = 1000
# Made-up values. Positions are fractions of the drive's beats.
STRAP_SLIPS = (0.42, 0.47)
DROWSY_AT, DROWSY_BEATS, SLOWING = 0.72, 400, 0.3


def simulate_drives(fleet: Fleet) -> None:
    """One for the demo's own driver, and one of today for the board, unless there are such already."""
    if not Switch.objects.filter(fleet=fleet).exists():  # an admin who has turned it off is obeyed
        switch.turn(fleet, True, fleet)
    if not switch.is_on(fleet):
        return
    now = timezone.now()
    checks = Check.objects.filter(
        driver__fleet=fleet,
        driver__active=True,
        driver__heart_exempt=False,
        verdict__outcome=Outcome.FIT,
        at__lt=now - SETS_OFF_AFTER - LENGTH,
    )
    own = checks.filter(driver__user__username="driver")
    today = checks.filter(depot=fleet.depots.first(), driver__user=None, at__gt=now - TODAY)
    for among in (own, today):
        if (check := among.first()) and not among.filter(drives__isnull=False).exists():
            _drive_after(check)


def _drive_after(check: Check) -> None:
    started_at = check.at + SETS_OFF_AFTER
    seconds = LENGTH.total_seconds()
    rr_ms = simulate(Physiology(heart_rate_bpm=68), seconds=seconds).rr_ms
    beats = np.arange(len(rr_ms))
    spell = np.clip(2 - np.abs(beats - DROWSY_AT * len(beats)) / (DROWSY_BEATS / 4), 0, 1)
    rr_ms = (rr_ms * (1 + SLOWING * spell)).round()
    start_s = (np.cumsum(rr_ms) - rr_ms) / 1000
    lost_from, lost_to = (round(share * len(beats)) for share in STRAP_SLIPS)
    runs = beats[:lost_from], beats[lost_to : np.searchsorted(start_s, seconds) - 1]
    chunks = [
        run[first : first + CHUNK_INTERVALS] for run in runs for first in range(0, len(run), CHUNK_INTERVALS)
    ]

    drive = intake.open_drive(check.driver, started_at)
    for number, chunk in enumerate(chunks):
        intake.add_chunk(drive, number, rr_ms[chunk].tolist(), float(start_s[chunk[0]]))
    intake.close_drive(drive, len(chunks))
    while live.turn():
        pass
