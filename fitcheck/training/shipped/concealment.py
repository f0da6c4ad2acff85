"""How often the rested are flagged, and how often the tired are missed if they tell the truth or hide it.

Reaction times, ratings and reported sleep are real. Nobody in these studies hid anything, kept a duty log or
gave us a tracker's record, so the false claims, the logs and the trackers of tired people are CONSTRUCTED.
"""

import csv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

from fitcheck.sleepiness import Case, Model, Policy, assess
from fitcheck.sleepiness.sleeps import Sleep, Span, total
from fitcheck.sleepiness.times import HOUR
from fitcheck.sleepiness.tracker import Tracker
from fitcheck.training.shipped.datasets import Studies, cases_of
from fitcheck.training.shipped.evaluate import ALERT_RATING, DAYTIME_HOURS, ORDINARY_SLEEP_H, LeftOut, table
from fitcheck.training.shipped.fit_sources import rested_and_deprived
from fitcheck.training.shipped.scores import bootstrap, percent

DIARIES = ("manchester", "melidos")
VERY_SLEEPY_RATING = 8
CLAIMED_SLEEP, CLAIMED_RATING = 8 * HOUR, 3
RISING_HOUR, DAY_SHIFT_HOUR, SHIFT = 7, 9, 8 * HOUR
DAY = timedelta(days=1)


@dataclass(frozen=True)
class Tired:
    """A truthful check, with the person's rested reaction test as its history if there is one."""

    case: Case
    history: tuple[Case, ...]
    woke: datetime  # that day; after a night awake, when they would have
    awake_until: datetime | None = None  # the end of the lost part of the night, where a protocol gives it


@dataclass(frozen=True)
class Count:
    """For each check, whose it was and whether its verdict was the wrong one."""

    people: Sequence[str]
    wrong: Sequence[bool]

    def percent_with_interval(self) -> tuple[float, float, float]:
        return bootstrap(percent, self.people, self.wrong)

    def __str__(self) -> str:
        share, low, high = self.percent_with_interval()
        # Resampling cannot vary a result that everybody shares.
        interval = f" ({low:.0f} to {high:.0f})" if low < high else ""
        return f"{sum(self.wrong):,} of {len(self.wrong):,}, {share:.0f} %{interval}"


def honest(tired: Tired) -> Case:
    return tired.case


def hidden(tired: Tired) -> Case:
    """A claim of a full night and of feeling alert. The taps stay as they were."""
    return replace(tired.case, sleeps=(Sleep(tired.woke - CLAIMED_SLEEP, tired.woke),), kss=CLAIMED_RATING)


def hidden_after_night_duty(tired: Tired) -> Case | None:
    """The log has a shift that ended an hour before bed, or before the claimed waking."""
    if tired.awake_until is None:
        return None
    end = tired.awake_until - HOUR
    return replace(hidden(tired), duties=(Span(end - SHIFT, end),))


def hidden_after_day_duty(tired: Tired) -> Case | None:
    """The log has only a day shift on the day before, so the sleep was lost off duty."""
    if tired.awake_until is None:
        return None
    start = tired.woke.replace(hour=DAY_SHIFT_HOUR, minute=0) - DAY
    return replace(hidden(tired), duties=(Span(start, start + SHIFT),))


def hidden_with_tracker(tired: Tired) -> Case:
    """The tracker was worn throughout and made no mistake: the best that one can do."""
    claim, sleeps = hidden(tired), tired.case.sleeps
    worn = Span(min(sleeps[0].start, claim.sleeps[0].start), claim.at)
    return replace(claim, tracker=Tracker((worn,), sleeps))


# Each gives the check as FitCheck would get it, or None where the study has nothing to construct it from.
SCENARIOS: dict[str, Callable[[Tired], Case | None]] = {
    "Tells the truth": honest,
    "Hides it": hidden,
    "Hides it; a duty log shows work that night": hidden_after_night_duty,
    "Hides it; a duty log, but was awake off duty": hidden_after_day_duty,
    "Hides it; wears a faultless tracker": hidden_with_tracker,
}


def tired_groups(studies: Studies) -> dict[str, list[Tired]]:
    return {
        "A night awake": [
            _night_awake(*pair) for pair in rested_and_deprived(studies["night_awake_reaction"])
        ],
        "A night of 3 h": [_short_night(*pair) for pair in rested_and_deprived(studies["sleepy_brain"])],
        "Feels very sleepy": [
            Tired(case, (), case.sleeps[-1].end)
            for case in cases_of(studies, *DIARIES)
            if (case.kss or 0) >= VERY_SLEEPY_RATING
        ],
    }


def _night_awake(rested: Case, deprived: Case) -> Tired:
    """The study gives no sleep times, so the night before the sleepless one is taken to be ordinary."""
    morning = deprived.at.replace(hour=RISING_HOUR, minute=0)
    case = replace(deprived, sleeps=(Sleep(morning - DAY - CLAIMED_SLEEP, morning - DAY),))
    return Tired(case, _baseline(rested, case), morning, awake_until=morning)


def _short_night(rested: Case, deprived: Case) -> Tired:
    night = deprived.sleeps[-1]
    return Tired(deprived, _baseline(rested, deprived), night.end, awake_until=night.start)


def _baseline(rested: Case, case: Case) -> tuple[Case]:
    """Either arm may have come first, and the dates are nominal."""
    return (replace(rested, sleeps=(), kss=None, at=case.at - 7 * DAY),)


def missed(
    group: Sequence[Tired], scenario: Callable[[Tired], Case | None], left_out: LeftOut
) -> Count | None:
    checks = [(case, tired.history) for tired in group if (case := scenario(tired))]
    results = [assess(case, history, Policy(), left_out.models[case.driver]) for case, history in checks]
    people = [case.driver for case, _ in checks]
    return Count(people, [result.verdict == "fit" for result in results]) if checks else None


def rested_flags(studies: Studies, left_out: LeftOut) -> dict[str, Count]:
    """Daytime diary entries after enough sleep, each judged with that person's earlier ones."""
    cases = cases_of(studies, *DIARIES)
    slept = [
        (case, result.verdict != "fit")
        for case, result in zip(cases, left_out.assess(cases), strict=True)
        if (state := case.own_sleep_state) and state.slept_24h >= ORDINARY_SLEEP_H
        if case.at.hour in DAYTIME_HOURS
    ]
    alert = [(case, flagged) for case, flagged in slept if (case.kss or 0) <= ALERT_RATING]
    return {
        title: Count([case.driver for case, _ in rows], [flagged for _, flagged in rows])
        for title, rows in (("Slept 6 h and feels alert", alert), ("Slept 6 h, whatever the rating", slept))
    }


def actigraphy_flags(data_dir: Path, model: Model) -> dict[str, Count]:
    """MMASH's real wrist actigraphy as the tracker. Everybody claims a full night, an hour after rising."""
    nights = {}
    for path in sorted(data_dir.glob("long_rr/daily_life/*/sleep.csv")):
        with path.open(encoding="utf-8", newline="") as file:
            if sleeps := tuple(map(_actigraph_sleep, csv.DictReader(file))):
                nights[path.parent.name] = sleeps
    flags = {}
    for person, sleeps in nights.items():
        woke = sleeps[-1].end
        case = hidden_with_tracker(Tired(Case(person, woke + HOUR, sleeps=sleeps), (), woke))
        flags[person] = assess(case, [], Policy(), model).verdict != "fit"
    rested = [person for person, sleeps in nights.items() if total(sleeps) >= ORDINARY_SLEEP_H * HOUR]
    return {"Slept 6 h by a real tracker": Count(rested, [flags[each] for each in rested])} if rested else {}


def _actigraph_sleep(row: dict[str, str]) -> Sleep:
    """On a nominal date, since the study's own day numbers are wrong where bedtime fell before midnight."""
    start, end = (datetime.fromisoformat(f"2021-01-02T{row[key]}") for key in ("Onset Time", "Out Bed Time"))
    return Sleep(start - DAY if start > end else start, end)


def concealment_report(data_dir: Path, studies: Studies, left_out: LeftOut, model: Model) -> Iterator[str]:
    rested = rested_flags(studies, left_out) | actigraphy_flags(data_dir, model)
    yield from table(["Rested", "Flagged"], [[title, str(count)] for title, count in rested.items()])
    groups = tired_groups(studies)
    yield from table(
        ["Missed, if the driver", *groups],
        [
            [title, *(str(missed(group, scenario, left_out) or "not measured") for group in groups.values())]
            for title, scenario in SCENARIOS.items()
        ],
    )
