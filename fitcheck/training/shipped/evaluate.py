"""Scores the product's own `assess` on people who were left out of the fit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise

import numpy as np

from fitcheck.sleepiness import Assessment, Case, Model, Policy, assess
from fitcheck.sleepiness.heart import HeartResult
from fitcheck.sleepiness.three_process import published_kss
from fitcheck.sleepiness.times import clock_hour
from fitcheck.training.shipped.datasets import Studies, by_driver, cases_of, only
from fitcheck.training.shipped.fit import RATED_STUDIES, fit
from fitcheck.training.shipped.fit_sources import CLASSIFIER_PARAMETERS, SLEEPY_RATING, rested_and_deprived
from fitcheck.training.shipped.scores import auc, bootstrap, percent, rmse, with_interval

FOLDS = 10
TITLES = {
    "manchester": "Manchester",
    "melidos": "MeLiDos",
    "sleepy_brain": "Sleepy Brain",
    "advitam": "AdVitam",
}
# An ordinary alert case, which should be `fit`.
DAYTIME_HOURS, ORDINARY_SLEEP_H, ALERT_RATING = range(6, 22), 6, 5
CALIBRATION_EDGES = (0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 1.001)

# Hides some sources from a case and its history.
View = Callable[[Case, list[Case]], tuple[Case, list[Case]]]


def _everything(case: Case, history: list[Case]) -> tuple[Case, list[Case]]:
    return case, history


def _clock(case: Case, history: list[Case]) -> tuple[Case, list[Case]]:
    return replace(case, sleeps=(), reaction_ms=(), measurements=None), []


def _sleep(case: Case, history: list[Case]) -> tuple[Case, list[Case]]:
    return replace(case, reaction_ms=()), []


def _ratings(case: Case, history: list[Case]) -> tuple[Case, list[Case]]:
    return _clock(case, history)[0], [_clock(check, [])[0] for check in history]


def _unrated_without_sleep(case: Case, history: list[Case]) -> tuple[Case, list[Case]]:
    return replace(case, sleeps=()), [replace(check, sleeps=(), kss=None) for check in history]


def _earlier_days(case: Case, history: list[Case]) -> tuple[Case, list[Case]]:
    return case, [check for check in history if check.at.date() < case.at.date()]


DIARY_VIEWS: dict[str, View] = {
    "Clock time": _clock,
    "Sleep and clock": _sleep,
    "Earlier ratings and clock": _ratings,
    "All, without that day's earlier ratings": _earlier_days,
    "All": _everything,
}
VIEWS: dict[str, dict[str, View]] = {
    "manchester": DIARY_VIEWS,
    "melidos": DIARY_VIEWS,
    "sleepy_brain": {
        "Clock time": _clock,
        "Reactions and clock": _unrated_without_sleep,
        "Sleep and clock": _sleep,
        "All": _everything,
    },
    "advitam": {"Clock time": _clock, "Heart and clock": _unrated_without_sleep, "All": _everything},
}


@dataclass(frozen=True)
class LeftOut:
    """For each person, the model and the mean rating from a fit that never saw them."""

    models: dict[str, Model]
    means: dict[str, float]

    def assess(
        self, cases: Sequence[Case], view: View = _everything, kind: str = "rolling"
    ) -> list[Assessment]:
        people = {checks[0].driver: checks for checks in by_driver(cases)}
        policy = Policy(baseline_kind=kind)
        return [assess(*view(case, people[case.driver]), policy, self.models[case.driver]) for case in cases]


def leave_people_out(studies: Studies, folds: int = FOLDS) -> LeftOut:
    people = sorted({case.driver for case in cases_of(studies, *studies)})
    result = LeftOut({}, {})
    for fold in range(folds):
        left_out = people[fold::folds]
        training = only(studies, (set(people) - set(left_out)).__contains__)
        result.models.update(dict.fromkeys(left_out, fit(training)))
        for name in VIEWS:
            mean = float(np.mean([case.kss or 0 for case in cases_of(training, name)]))
            result.means.update(
                {case.driver: mean for case in cases_of(studies, name) if case.driver in left_out}
            )
    return result


def report(studies: Studies, left_out: LeftOut) -> Iterator[str]:
    """Markdown tables, a line at a time."""
    yield from table(["Data", "Sources", "RMSE", "AUC, KSS ≥ 7"], _accuracy(studies, left_out))
    results = {name: left_out.assess(cases_of(studies, name)) for name in RATED_STUDIES}
    yield from table(
        [
            "Data",
            "In the 80 % interval, %",
            "Ordinary alert cases `fit`, %",
            "KSS ≥ 8 flagged with the rating hidden, %",
        ],
        (_verdicts(name, cases_of(studies, name), results[name], left_out) for name in RATED_STUDIES),
    )
    pooled = [result for name in RATED_STUDIES for result in results[name]]
    yield from table(
        ["`p_sleepy`", "Cases", "Mean, %", "Rated 7 or more, %"],
        _calibration(cases_of(studies, *RATED_STUDIES), pooled),
    )
    yield from table(
        ["Question", "Cases", "Result"], [*_heart(studies, left_out), *_reactions(studies, left_out)]
    )


def table(header: list[str], rows: Iterator[list[str]] | list[list[str]]) -> Iterator[str]:
    yield f"| {' | '.join(header)} |"
    yield "|---" * len(header) + "|"
    yield from (f"| {' | '.join(row)} |" for row in rows)
    yield ""


def _drivers(cases: Sequence[Case]) -> list[str]:
    return [case.driver for case in cases]


def _sleepy(cases: Sequence[Case]) -> list[bool]:
    return [(case.kss or 0) >= SLEEPY_RATING for case in cases]


def _column(results: Sequence[Assessment], name: str) -> list[float]:
    return [getattr(result, name) for result in results]


def _share(cases: Sequence[Case], hits: Sequence[bool]) -> str:
    return with_interval(percent, _drivers(cases), hits, decimals=1)


def _accuracy(studies: Studies, left_out: LeftOut) -> Iterator[list[str]]:
    for name, views in VIEWS.items():
        cases = cases_of(studies, name)
        people, ratings = _drivers(cases), [case.kss or 0 for case in cases]
        means = [left_out.means[driver] for driver in people]
        yield [TITLES[name], "The study's mean", with_interval(rmse, people, ratings, means), "0.50"]
        predictions = {}
        published = [published_kss(s, clock_hour(c.at)) for c in cases if (s := c.own_sleep_state)]
        if published:
            predictions["Three-process model as published"] = (published, published)
        for label, view in views.items():
            results = left_out.assess(cases, view)
            predictions[label] = (_column(results, "kss_estimate"), _column(results, "p_sleepy"))
        for label, (kss, score) in predictions.items():
            yield [
                "",
                label,
                with_interval(rmse, people, ratings, kss),
                with_interval(auc, people, _sleepy(cases), score),
            ]


def is_ordinary(case: Case) -> bool:
    state = case.own_sleep_state
    rested = state is not None and state.slept_24h >= ORDINARY_SLEEP_H
    return rested and case.at.hour in DAYTIME_HOURS and (case.kss or 0) <= ALERT_RATING


def _verdicts(name: str, cases: list[Case], results: list[Assessment], left_out: LeftOut) -> list[str]:
    pairs = list(zip(cases, results, strict=True))
    covered = [(r.kss_low or 0) <= (case.kss or 0) <= (r.kss_high or 0) for case, r in pairs]
    ordinary = [(case, result.verdict == "fit") for case, result in pairs if is_ordinary(case)]
    hidden = left_out.assess(cases, lambda case, history: (replace(case, kss=None), history))
    caught = [
        (case, r.verdict != "fit") for case, r in zip(cases, hidden, strict=True) if (case.kss or 0) >= 8
    ]
    shares = [_share([case for case, _ in rows], [hit for _, hit in rows]) for rows in (ordinary, caught)]
    return [TITLES[name], _share(cases, covered), *shares]


@dataclass(frozen=True)
class Band:
    """The cases whose `p_sleepy` lay from `low` to `high`."""

    low: float
    high: float
    count: int
    stated_pct: float
    sleepy_pct: tuple[float, float, float]  # who did rate 7 or more, with the interval


def calibration_bands(cases: list[Case], results: list[Assessment]) -> Iterator[Band]:
    p = np.array(_column(results, "p_sleepy"))
    for low, high in pairwise(CALIBRATION_EDGES):
        inside = np.flatnonzero((low <= p) & (p < high))
        if members := [cases[index] for index in inside]:
            sleepy = bootstrap(percent, _drivers(members), _sleepy(members))
            yield Band(low, high, len(members), percent(p[inside]), sleepy)


def _calibration(cases: list[Case], results: list[Assessment]) -> Iterator[list[str]]:
    for band in calibration_bands(cases, results):
        sleepy = "{:.1f} ({:.1f} to {:.1f})".format(*band.sleepy_pct)
        yield [f"{band.low:.2f}-{band.high:.2f}", str(band.count), f"{band.stated_pct:.1f}", sleepy]


def _heart(studies: Studies, left_out: LeftOut) -> Iterator[list[str]]:
    cases = cases_of(studies, "advitam")
    results = left_out.assess(cases, _unrated_without_sleep, "dynamic")
    for kind, when in (
        ("pre_shift", "before driving"),
        ("post_shift", "after a drive, against the value before"),
    ):
        rows = [
            (case, r.heart) for case, r in zip(cases, results, strict=True) if case.kind == kind and r.heart
        ]
        members = [case for case, _ in rows]
        scores = {
            "classifier": [heart.classifier_p for _, heart in rows],
            "classifier's index": [_index(heart) for _, heart in rows],
            "SLD_C, LF/HF term": [heart.regression_kss_change or 0 for _, heart in rows],
        }
        for label, score in scores.items():
            figure = with_interval(auc, _drivers(members), _sleepy(members), score)
            yield [f"AdVitam {when}: AUC of the {label}", str(len(members)), figure]


def _index(heart: HeartResult) -> float:
    """The classifier's ranking without its fitted intercept and slope, which differ from fold to fold."""
    return sum(heart.z_scores.get(name, 0) for name in CLASSIFIER_PARAMETERS)


def _reactions(studies: Studies, left_out: LeftOut) -> Iterator[list[str]]:
    """Each person's deprived test against their rested one, with sleep times and ratings hidden."""
    for name, title in (
        ("night_awake_reaction", "After a night awake"),
        ("sleepy_brain", "After 3 h of sleep"),
    ):
        results, cases = [], []
        for rested, deprived in rested_and_deprived(studies[name]):
            case = replace(deprived, sleeps=(), kss=None)
            # Either arm may have come first. The dates are nominal.
            earlier = replace(rested, sleeps=(), kss=None, at=case.at - timedelta(days=7))
            cases.append(case)
            results.append(assess(case, [earlier], Policy(), left_out.models[case.driver]))
        added = [sum(part.kss for part in r.contributions if part.source == "reaction") for r in results]
        count = str(len(cases))
        yield [f"{title}: KSS added by reactions", count, with_interval(np.mean, _drivers(cases), added)]
        yield [
            f"{title}: flagged by reactions, %",
            count,
            _share(cases, [r.verdict != "fit" for r in results]),
        ]
