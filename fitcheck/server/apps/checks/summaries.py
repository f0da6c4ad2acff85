"""What the pages say of a check's inputs and of a driver's baselines."""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from statistics import median

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fitcheck.server.apps.checks.baselines import last_reset
from fitcheck.server.apps.checks.models import Check, Kind, Status
from fitcheck.server.apps.checks.scale import KSS_WORDINGS
from fitcheck.server.apps.fleets.models import Driver, Tablet
from fitcheck.sleepiness import HISTORY_LIMIT
from fitcheck.sleepiness.taps import FALSE_START_MS


@dataclass(frozen=True)
class Reported:
    """What the driver gave, apart from the recording."""

    sleeps: list[tuple[datetime, datetime, str]]  # start, end and length
    rating: int | None
    rating_words: str
    responses: int
    median_ms: float | None
    false_starts: int
    shift_end: datetime | None
    sleep_as_guessed: bool


@dataclass(frozen=True)
class BaselineLine:
    name: str
    status: str
    established: bool
    at: datetime  # of the latest check that used it


def reported(check: Check) -> Reported:
    case = check.case
    responses = [time for time in case.reaction_ms if time >= FALSE_START_MS]
    return Reported(
        sleeps=[(sleep.start, sleep.end, _length(sleep.start, sleep.end)) for sleep in case.sleeps],
        rating=case.kss,
        rating_words=str(KSS_WORDINGS[case.kss]) if case.kss else "",
        responses=len(responses),
        median_ms=median(responses) if responses else None,
        false_starts=case.reaction_test.false_starts if case.reaction_test else 0,
        shift_end=case.shift_end,
        sleep_as_guessed=case.sleep_as_guessed,
    )


def _length(start: datetime, end: datetime) -> str:
    # Timestamps, because subtracting two times in one zone ignores a clock change.
    hours, minutes = divmod(round((end.timestamp() - start.timestamp()) / 60), 60)
    return _("%(hours)d h %(minutes)02d min") % {"hours": hours, "minutes": minutes}


def heart_readings(check: Check) -> list[tuple[str, float, str]]:
    """Label, value and unit of the headline values. This is physiology."""
    measured = check.measurements or {}
    hrv, pulse = measured.get("hrv") or {}, measured.get("pulse_wave") or {}
    readings = [
        (_("Heart rate"), hrv.get("mean_hr_bpm"), _("bpm")),
        (_("Beat-to-beat variability (RMSSD)"), hrv.get("rmssd_ms"), _("ms")),
        (_("Pulse arrival time"), pulse.get("pat_ms"), _("ms")),
    ]
    return [(label, value, unit) for label, value, unit in readings if value is not None]


def baseline_lines(driver: Driver) -> list[BaselineLine]:
    """Each baseline as the latest pre-shift check that used it found it. They hold no heart values."""
    checks = driver.checks.filter(status=Status.DONE, kind=Kind.PRE_SHIFT)
    if reset := last_reset(driver, timezone.now()):
        checks = checks.filter(at__gte=reset)
    rows = checks.values_list(
        "at",
        "verdict__context__heart__sensor",
        "inputs__ppg_source",
        "inputs__during_test",
        "verdict__result__baseline",
        "inputs__device",
        "verdict__result__reaction",
        "verdict__context__reaction",
    )
    lines: dict[str, BaselineLine] = {}
    device_name = cache(partial(_device_name, driver))
    for at, sensor, source, during_test, heart, device, tested, usual in rows[:HISTORY_LIMIT]:
        if heart:
            name = _heart_name(source or sensor, during_test)
            established = heart["state"] == "established"
            wording = (
                _("Established, %(count)d checks") if established else _("Learning, %(count)d of %(needed)d")
            )
            lines.setdefault(name, BaselineLine(name, wording % heart, established, at))
        if tested:
            shown = device_name(device) if device else None
            name = _("Reactions on %(device)s") % {"device": shown} if shown else _("Reactions")
            lines.setdefault(name, BaselineLine(name, _reaction_status(usual), bool(usual), at))
    return sorted(lines.values(), key=lambda line: line.name)


def _device_name(driver: Driver, device: str) -> str:
    """A tablet without a make and model is stored under its id."""
    if not (by_id := re.fullmatch(r"Tablet ([0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})", device)):
        return device
    tablet = Tablet.objects.filter(pk=by_id[1], depot__fleet=driver.fleet_id).first()
    return tablet.name if tablet else _("a tablet that was removed")


def _heart_name(sensor: str, during_test: bool | None) -> str:
    name = {
        "armband": _("Heart, arm band"),
        "camera": _("Heart, camera"),
        "optical": _("Heart, optical sensor"),
    }.get(sensor, _("Heart, ECG or chest strap"))
    return _("%(name)s, during the test") % {"name": name} if during_test else name


def _reaction_status(usual: dict[str, int] | None) -> str:
    if not usual:
        return _("First test taken")
    return ngettext("Established, %(count)d test", "Established, %(count)d tests", usual["count"]) % usual
