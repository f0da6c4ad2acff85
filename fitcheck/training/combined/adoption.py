"""The test that a candidate must pass to be offered. docs/science/training.md gives it in words."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.stats import t as student

from fitcheck.arrays import Floats, Mask
from fitcheck.sleepiness.estimate import SLEEPY_KSS
from fitcheck.sleepiness.three_process import published_kss, sleep_state
from fitcheck.sleepiness.times import clock_hour
from fitcheck.training.combined.past import Past
from fitcheck.training.combined.trial import Outcome, Trial
from fitcheck.training.scoring import SLEEPY_FROM
from fitcheck.training.shipped.scores import rmse
from fitcheck.training.table import Table

# All of these are our own choice.
ALPHA = 0.05  # shared among a run's candidates (Bonferroni)
FEWEST_DRIVERS, FEWEST_SLEEPY_DRIVERS = 10, 3
LEAST_GAIN_KSS = 0.02
MOST_WARNINGS_LOST = 0.2
# A driver with this many ratings, all the same or none above "very alert", is not reporting how they feel.
FLAT_FROM_RATINGS, VERY_ALERT_KSS = 8, 2


def flat_raters(table: Table) -> Mask:
    """The rows of drivers whose ratings never vary or are always very alert. Fits leave them out."""
    flat = np.zeros(len(table), dtype=bool)
    for driver in np.unique(table.driver):
        rows = table.driver == driver
        kss = table.kss[rows]
        flat[rows] = len(kss) >= FLAT_FROM_RATINGS and (np.ptp(kss) == 0 or kss.max() <= VERY_ALERT_KSS)
    return flat


def gain(rating: Floats, rival: Floats, candidate: Floats) -> float:
    return rmse(rating, rival) - rmse(rating, candidate)


def p_value(table: Table, rival: Floats, candidate: Floats) -> float:
    """A one-sided paired t-test of each driver's mean squared error, so a driver counts once."""
    driver = np.unique(table.driver, return_inverse=True)[1]
    fall = np.bincount(driver, (table.kss - rival) ** 2 - (table.kss - candidate) ** 2) / np.bincount(driver)
    if not (spread := fall.std(ddof=1)):
        return 0.0 if fall[0] > 0 else 1.0
    return float(student.sf(fall.mean() / spread * np.sqrt(len(fall)), len(fall) - 1))


def rivals(trial: Trial, *, learner: bool) -> dict[str, Floats]:
    """The baselines to beat. They include the mean: on pure noise, a refit beats the current model."""
    table = trial.table
    mean = np.empty(len(table))
    for train, test in table.folds():
        mean[test] = table.kss[train].mean()
    found = {"the current model": trial.current.kss, "guessing the mean rating": mean}
    return found | {"the refit alone": trial.refit_alone.kss} if learner else found


def must_warn(trial: Trial) -> dict[str, Mask]:
    """The second group does not rest on ratings, so low ratings cannot empty it."""
    return {
        "checks rated 7 or more": trial.table.kss >= SLEEPY_FROM,
        "checks at risk by sleep times alone": _at_risk(trial.rated),
    }


def objections(trial: Trial, outcome: Outcome, *, learner: bool, candidates: int) -> Iterator[str]:
    """Sentences for a person. A candidate with none is offered."""
    table = trial.table
    if table.driver_count < FEWEST_DRIVERS:
        yield f"The test needs ratings from {FEWEST_DRIVERS} drivers, and had {table.driver_count}."
    for name, rival in rivals(trial, learner=learner).items():
        fall = gain(table.kss, rival, outcome.kss)
        if fall <= 0:
            yield f"It is no better than {name}."
        elif p_value(table, rival, outcome.kss) > ALPHA / candidates:
            yield f"Its gain over {name} could be chance."
        elif fall < LEAST_GAIN_KSS:
            yield f"Its gain over {name} is too small to matter."
    sleepy = len(np.unique(table.driver[table.kss >= SLEEPY_FROM]))
    if sleepy < FEWEST_SLEEPY_DRIVERS:
        yield (
            f"To show that it still warns, {FEWEST_SLEEPY_DRIVERS} drivers must have rated themselves "
            f"7 or more, and {sleepy} did."
        )
    for name, rows in must_warn(trial).items():
        before, after = trial.current.warned[rows].sum(), outcome.warned[rows].sum()
        if before - after > max(MOST_WARNINGS_LOST * before, 1):
            yield f"It warns too seldom: of the {name} it flags {after}, and the current model {before}."


def _at_risk(checks: Sequence[Past]) -> Mask:
    """Sleepy by the three-process model as published."""
    found = []
    for check in checks:
        state = sleep_state(check.context.earlier_sleeps + check.case.sleeps, check.case.at)
        found.append(state is not None and published_kss(state, clock_hour(check.case.at)) >= SLEEPY_KSS)
    return np.array(found)
