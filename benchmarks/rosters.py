"""How often drivers on a dozen SIMULATED rosters are flagged: `python -m benchmarks.rosters`.

Each case has only sleep times and the shift's end, and goes through the function that `fitcheck replay` uses.
Nothing is fitted to these cases. They show how the rules treat a roster, and not how sleepy real drivers are.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from random import Random

from fitcheck.sleepiness import Case, Policy, assess_all, shipped_model

MONDAY = datetime(2026, 1, 5)
CHECK_BEFORE_H = 0.25
SLEEP_SD_H = 0.7


@dataclass(frozen=True)
class Roster:
    """Hours count from the midnight before the shift."""

    name: str
    start_h: float
    length_h: float
    wake_h: float
    sleep_h: tuple[float, float] = (7, 7.5)  # each driver's mean lies between these
    days_a_week: int = 5
    nap_h: float = 0
    sd_h: float = SLEEP_SD_H


ROSTERS = (
    Roster("Day, 08-17", 8, 9, wake_h=6.5),
    Roster("Long day, 07-19", 7, 12, wake_h=5.75),
    Roster("Early, 05-13", 5, 8, wake_h=4),
    Roster("Very early, 03-11", 3, 8, wake_h=2),
    Roster("Late, 14-23", 14, 9, wake_h=8),
    Roster("Night, 22-06", 22, 8, wake_h=15),
    Roster("Long night, 20-06", 20, 10, wake_h=14.5),
    Roster("Night, 22-06, on split sleep: 4.5 h and 2.5 h", 22, 8, wake_h=12, sleep_h=(4.5, 4.5), nap_h=2.5),
    Roster("First night, no nap", 22, 8, wake_h=7.5, days_a_week=1),
    Roster("First night, a nap of 10 min", 22, 8, wake_h=7.5, days_a_week=1, nap_h=1 / 6),
    Roster("First night, a nap of 2 h", 22, 8, wake_h=7.5, days_a_week=1, nap_h=2),
    Roster("Day, 08-17, on 5 h nights", 8, 9, wake_h=6.5, sleep_h=(5, 5), sd_h=0.3),
)


def cases(roster: Roster, driver: int, weeks: int) -> Iterator[Case]:
    """Days off are not reported. Before a morning shift the waking is fixed, and otherwise bedtime."""
    chance = Random(f"{roster.name} {driver}")
    mean_h = chance.uniform(*roster.sleep_h)
    for day in (7 * week + day for week in range(weeks) for day in range(roster.days_a_week)):

        def at(hour: float, day: int = day) -> datetime:
            return MONDAY + timedelta(days=day, minutes=round(60 * hour))

        slept_h = chance.gauss(mean_h, roster.sd_h)
        wake_h = roster.wake_h + (slept_h - mean_h) * (roster.start_h > 12)
        sleeps = [{"start": at(wake_h - slept_h), "end": at(wake_h)}]
        if roster.nap_h:
            sleeps.append({"start": at(roster.start_h - 3 - roster.nap_h), "end": at(roster.start_h - 3)})
        times = {"at": at(roster.start_h - CHECK_BEFORE_H), "shift_end": at(roster.start_h + roster.length_h)}
        yield Case.from_json({"driver": str(driver), "sleeps": sleeps, **times})


def flagged(roster: Roster, drivers: int = 100, weeks: int = 4) -> tuple[int, float]:
    """The number of checks, and the percentage of them that are not `fit`."""
    checks = [case for driver in range(drivers) for case in cases(roster, driver, weeks)]
    results = assess_all(checks, Policy(), shipped_model())
    return len(checks), 100 * sum(result.verdict != "fit" for result in results) / len(checks)


if __name__ == "__main__":
    print("| Roster (simulated) | Checks | Flagged, % |\n|---|---|---|")
    for each in ROSTERS:
        count, percent = flagged(each)
        print(f"| {each.name} | {count:,} | {percent:.1f} |", flush=True)
