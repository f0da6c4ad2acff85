"""How the current model is doing on a fleet's latest checks. The work does not grow with the fleet."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple
from uuid import UUID

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext as _

from fitcheck.server.apps.checks.models import Check, Status
from fitcheck.server.apps.checks.rates import LEAST_CHECKS, Rate
from fitcheck.server.apps.checks.readiness.facts import FLAGS
from fitcheck.server.apps.fleets.models import Fleet, Sex

RECENT_DAYS = 90
MOST_CHECKS = 10_000
LEAST_DRIVERS = 5  # a figure over fewer drivers would expose individuals
SLEEPY_KSS = 7
RESAMPLES = 400
CHANCE_STEPS = (0, 0.05, 0.1, 0.2, 0.4, 0.75, 1)  # the last two bands start at the default thresholds
AGE_STEPS = (30, 40, 50, 60)


class Judged(NamedTuple):
    driver: UUID
    depot: str
    birth_year: int | None
    sex: str
    outcome: str
    kss: int | None
    estimate: float
    low: float
    high: float
    p_sleepy: float


@dataclass(frozen=True)
class Group:
    name: str
    rate: Rate | None  # None when it is withheld
    predicted_percent: float | None = None


@dataclass(frozen=True)
class Accuracy:
    ratings: int
    drivers: int
    rmse: float
    mean_rmse: float  # of giving each driver the mean rating of the others
    gain_low: float  # the 95 % interval of `mean_rmse - rmse`
    gain_high: float
    bias: float  # the estimate less the rating
    covered: Rate  # ratings inside the 80 % interval
    calibration: list[Group]


@dataclass(frozen=True)
class Performance:
    checks: int
    accuracy: Accuracy | None
    by_depot: list[Group]
    by_age: list[Group]
    by_sex: list[Group]


def performance(fleet: Fleet, version: str) -> Performance:
    checks = _recent(fleet, version)
    rated = [check for check in checks if check.kss is not None and check.estimate is not None]
    year = timezone.now().year
    return Performance(
        checks=len(checks),
        accuracy=_accuracy(rated) if _is_enough(rated) else None,
        by_depot=_flag_rates(checks, lambda check: (0, check.depot)),
        by_age=_flag_rates(checks, lambda c: _age_band(year - c.birth_year) if c.birth_year else None),
        by_sex=_flag_rates(checks, lambda check: (0, str(Sex(check.sex).label)) if check.sex else None),
    )


def _recent(fleet: Fleet, version: str) -> list[Judged]:
    since = timezone.now() - timedelta(days=RECENT_DAYS)
    latest = Check.objects.filter(fleet=fleet, received_at__gte=since, status=Status.DONE, abandoned=None)
    rows = latest.order_by("-received_at").values_list(
        "verdict__model_version",
        *("driver", "depot__name", "driver__birth_year", "driver__sex", "verdict__outcome", "inputs__kss"),
        *(f"verdict__result__{key}" for key in ("kss_estimate", "kss_low", "kss_high", "p_sleepy")),
    )
    # Filtered in Python: just after a promotion, SQL would scan every recent check for the new version.
    return [Judged(*row) for given_by, *row in rows[:MOST_CHECKS] if given_by == version]


def _is_enough(checks: Sequence[Judged]) -> bool:
    return len(checks) >= LEAST_CHECKS and len({check.driver for check in checks}) >= LEAST_DRIVERS


def _accuracy(rated: list[Judged]) -> Accuracy:
    numbers: dict[UUID, int] = {}
    driver = np.array([numbers.setdefault(check.driver, len(numbers)) for check in rated])
    kss, estimate, low, high = np.array([(c.kss, c.estimate, c.low, c.high) for c in rated], dtype=float).T
    counts = np.bincount(driver)
    others_mean = (kss.sum() - np.bincount(driver, kss)) / (len(kss) - counts)
    squares = np.array([np.bincount(driver, (guess - kss) ** 2) for guess in (estimate, others_mean[driver])])
    rmse, mean_rmse = np.sqrt(squares.sum(axis=1) / len(kss))

    # One driver's checks are alike, so whole drivers are resampled. The seed keeps the page steady.
    random, gains = np.random.default_rng(0), []
    for _round in range(RESAMPLES):
        drawn = random.integers(len(counts), size=len(counts))
        ours, theirs = np.sqrt(squares[:, drawn].sum(axis=1) / counts[drawn].sum())
        gains.append(theirs - ours)
    gain_low, gain_high = np.percentile(gains, [2.5, 97.5])
    return Accuracy(
        ratings=len(rated),
        drivers=len(counts),
        rmse=float(rmse),
        mean_rmse=float(mean_rmse),
        gain_low=float(gain_low),
        gain_high=float(gain_high),
        bias=float(np.mean(estimate - kss)),
        covered=Rate(int(np.sum((low <= kss) & (kss <= high))), len(rated)),
        calibration=_calibration(rated),
    )


def _calibration(rated: list[Judged]) -> list[Group]:
    groups = []
    for low, high in pairwise(CHANCE_STEPS):
        members = [check for check in rated if low <= check.p_sleepy < high or check.p_sleepy == high == 1]
        name = _("%(low).0f to %(high).0f %%") % {"low": 100 * low, "high": 100 * high}
        if _is_enough(members):
            sleepy = Rate(sum((check.kss or 0) >= SLEEPY_KSS for check in members), len(members))
            groups.append(Group(name, sleepy, 100 * sum(c.p_sleepy for c in members) / len(members)))
        elif members:
            groups.append(Group(name, None))
    return groups


def _flag_rates(checks: list[Judged], place: Callable[[Judged], tuple[int, str] | None]) -> list[Group]:
    """`place` gives a check's group, as a rank and a name, or None where that is not known."""
    groups: dict[tuple[int, str], list[Judged]] = defaultdict(list)
    for check in checks:
        if key := place(check):
            groups[key].append(check)
    return [
        Group(name, Rate(sum(c.outcome in FLAGS for c in group), len(group)) if _is_enough(group) else None)
        for (_rank, name), group in sorted(groups.items())
    ]


def _age_band(age: int) -> tuple[int, str]:
    if age < AGE_STEPS[0]:
        return 0, _("Under %d") % AGE_STEPS[0]
    for first, below in pairwise(AGE_STEPS):
        if age < below:
            return first, _("%(first)d to %(last)d") % {"first": first, "last": below - 1}
    return AGE_STEPS[-1], _("%d or over") % AGE_STEPS[-1]
