"""The limit on slowing, scored on two laboratory studies: `python -m benchmarks.reactions`.

Nothing is fitted to them. They give only each test's mean, so a test is 45 equal taps.
"""

import csv
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from fitcheck.sleepiness import Case, Policy, assess, shipped_model
from fitcheck.training.shipped.scores import percent, with_interval
from tests import datasets

TAPS = 45
BASELINE_SIZES = (1, 3, 6)
Trial = tuple[str, list[float], float]  # the person, their baseline tests and the one judged, in ms


def is_flagged(baseline_ms: list[float], test_ms: float) -> bool:
    """Each test is on a day of its own, at 10:00 after a claimed ordinary night."""
    checks = []
    for day, time_ms in enumerate([*baseline_ms, test_ms]):
        at = datetime(2026, 1, 5, 10) + timedelta(days=day)
        night = {"start": at - timedelta(hours=11), "end": at - timedelta(hours=3)}
        checks.append(
            Case.from_json({"driver": "a", "at": at, "sleeps": [night], "reaction_ms": [time_ms] * TAPS})
        )
    return assess(checks[-1], checks[:-1], Policy(), shipped_model()).verdict != "fit"


def share(trials: Iterable[Trial]) -> str:
    listed = list(trials)
    flags = [is_flagged(baseline, test) for _, baseline, test in listed]
    return with_interval(percent, [person for person, *_ in listed], flags, decimals=1)


def _rows(name: str) -> list[dict[str, str]]:
    with (datasets.ROOT / "sleepiness" / name).open(newline="") as file:
        return list(csv.DictReader(file))


def night_shifts(size: int, shift: str, slots: str) -> Iterator[Trial]:
    """The baseline is the first test of each of the `size` duty days before."""
    people: dict[str, dict[tuple[int, str], float]] = defaultdict(dict)
    for row in _rows("night_shift_reaction/sessions.csv"):
        if row["shift"] == shift and row["pre_speed_first5"]:
            people[row["person"]][int(row["duty_day"]), row["slot"]] = 1000 / float(row["pre_speed_first5"])
    for person, tests in people.items():
        for (day, slot), time_ms in tests.items():
            earlier = [(day - back, "1") for back in range(size, 0, -1)]
            if slot in slots and all(key in tests for key in earlier):
                yield person, [tests[key] for key in earlier], time_ms


def short_nights(baseline: range, days: range) -> Iterator[Trial]:
    people: dict[str, dict[int, float]] = defaultdict(dict)
    for row in _rows("short_nights_reaction/days.csv"):
        people[row["person"]][int(float(row["day"]))] = float(row["mean_rt_ms"])
    return (
        (person, [tests[d] for d in baseline], tests[day]) for person, tests in people.items() for day in days
    )


if __name__ == "__main__":
    print("| Flagged, % | " + " | ".join(f"Baseline of {size}" for size in BASELINE_SIZES) + " |")
    print("|---" * (1 + len(BASELINE_SIZES)) + "|")
    for title, shift, slots in (
        ("Day shift, any test (rested)", "day", "1234"),
        ("Night shift, 21:00 (rested)", "night", "1"),
        ("Night shift, 03:00", "night", "3"),
        ("Night shift, 06:00", "night", "4"),
    ):
        print(
            f"| {title} | " + " | ".join(share(night_shifts(n, shift, slots)) for n in BASELINE_SIZES) + " |"
        )
    print(f"| Before the short nights (rested) | {share(short_nights(range(1, 2), range(2, 3)))} | | |")
    for title, days in (("After 1 to 3 nights of 3 h", range(3, 6)), ("After 4 to 7", range(6, 10))):
        figures = [share(short_nights(baseline, days)) for baseline in (range(2, 3), range(3))]
        print(f"| {title} | {' | '.join(figures)} | |")
