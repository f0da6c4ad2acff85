"""A reaction test against the driver's own earlier tests."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, log, sqrt
from statistics import NormalDist, fmean, median_high

from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.diary import is_rested, is_same_waking_day, slept_well
from fitcheck.sleepiness.model import ReactionModel, shipped_model
from fitcheck.sleepiness.records import Record
from fitcheck.sleepiness.robust import clamp, logistic
from fitcheck.sleepiness.sleeps import Sleep
from fitcheck.sleepiness.taps import ReactionTest

# From this many rested tests on, the tablet takes a driver's baseline as learnt.
TESTS_TO_KNOW_SLOW = 3
# On phones, two tests of a rested person differ by about 11 %; each test carries half of that variance.
PAIR_SD, PHONE_TEST_TAPS = 0.11, 28
TEST_SD = PAIR_SD / sqrt(2)
# The length of the tests in the public data. A shorter one is noisier and counts for less.
FULL_TEST_RESPONSES = 45
# That spread counts as this many of the driver's own tests. Their own may be from half to 1.5 times as wide:
# a run of like tests must not make an ordinary one look slow, and erratic tapping must not buy a wide limit.
PRIOR_TESTS, OWN_SD_RANGE = 5, (TEST_SD / 2, 1.5 * TEST_SD)
# The share of rested tests that may be flagged: against one earlier test, and against many.
FIRST_FALSE_ALARMS, FEWEST_FALSE_ALARMS = 0.045, 0.01
# A test this many SDs slower than the driver's others was no rested one, whatever they reported.
OUTLIER_Z = 2.5
# The slowest rested test in the public data, with the 80 ms that a touch screen can add: about 525 ms.
SLOWEST_BASELINE_PER_S = 1.9
# Beyond these, a larger change says no more. Being quick says less than being slow: practice does it too.
SLOWING_RANGE = (-0.15, 0.7)
# Assumed, not fitted: the chance of a sleepless night before the test is seen.
SLEEPLESS_PRIOR_REPORTED, SLEEPLESS_PRIOR_UNKNOWN = 0.15, 0.3


@dataclass(frozen=True)
class ReactionBaseline(Record):
    speed_per_s: float
    spread: float  # the SD of a new test's slowing
    count: int
    rested: bool = True  # False when the driver has only ever been tested tired

    @property
    def implausibly_slow(self) -> bool:
        return self.speed_per_s < SLOWEST_BASELINE_PER_S


@dataclass(frozen=True)
class ReactionResult(Record):
    speed_per_s: float
    false_starts: int
    slowing: float | None  # ln(usual speed / speed); None without a baseline
    slower_than_usual: bool
    limit: float | None = None  # the slowing from which this test is flagged


def reaction_baseline(
    case: Case, earlier: Sequence[Case], inherited: Sequence[Sleep] = (), model: ReactionModel | None = None
) -> ReactionBaseline | None:
    """From the valid tests of earlier waking days on the same tablet model, `earlier` being oldest first.

    Ratings do not choose the tests, or a driver who always rated low would get a slower baseline.
    """
    sleeps = (*inherited, *case.sleeps)
    # A retry after a bad recording sends the same test again, which counts once.
    distinct = {
        (check.at.date(), check.reaction_ms): check for check in earlier if check.device == case.device
    }
    usable = [
        (check, test)
        for check in distinct.values()
        if (test := check.reaction_test) and test.valid and not (test.very_slow or test.long_lapses)
        if not (check.abandoned or is_same_waking_day(check, case, sleeps))
    ]
    tests = [(check, test) for check, test in usable if slept_well(check)] or usable
    if not tests:
        return None
    middle = median_high(test.speed_per_s for _, test in tests)
    outlier = OUTLIER_Z * TEST_SD * sqrt(1 + 1 / max(len(tests) - 1, 1))
    tests = [(check, test) for check, test in tests if log(middle / test.speed_per_s) < outlier]
    values, count = [log(test.speed_per_s) for _, test in tests], len(tests)
    centre = fmean(values)
    squares = sum((value - centre) ** 2 for value in values)
    sd = clamp(sqrt((PRIOR_TESTS * TEST_SD**2 + squares) / (PRIOR_TESTS + count - 1)), *OWN_SD_RANGE)
    by_length = fmean(_length_variance(test, model or shipped_model().reaction) for _, test in tests)
    spread = sqrt(sd**2 + max(sd**2 + by_length, 0) / count)
    rested = any(is_rested(check) for check, _ in tests)
    return ReactionBaseline(round(exp(centre), 4), round(spread, 4), count, rested)


def read_reactions(
    test: ReactionTest, baseline: ReactionBaseline | None, model: ReactionModel
) -> ReactionResult:
    speed = test.scored_speed_per_s
    if baseline is None:
        return ReactionResult(round(speed, 3), test.false_starts, None, slower_than_usual=False)
    slowing = log(max(baseline.speed_per_s, SLOWEST_BASELINE_PER_S) / max(speed, 0.01))
    if test.false_starts or not test.valid or not baseline.rested or baseline.implausibly_slow:
        # Speed won by guessing, or against a tired self, is no sign of being alert. Slowness still counts.
        slowing = max(slowing, 0.0)
    false_alarms = max(FIRST_FALSE_ALARMS / sqrt(baseline.count), FEWEST_FALSE_ALARMS)
    variance = baseline.spread**2 + _length_variance(test, model)
    limit = NormalDist().inv_cdf(1 - false_alarms) * sqrt(max(variance, OWN_SD_RANGE[0] ** 2))
    return ReactionResult(
        round(speed, 3), test.false_starts, round(slowing, 4), slowing >= limit, round(limit, 4)
    )


def reaction_kss(
    test: ReactionTest, slowing: float, model: ReactionModel, *, room_kss: float, sleep_reported: bool
) -> float:
    """What the test adds to the estimate.

    Slowing goes a little with sleepiness at any level. It also raises the chance that the driver had no
    sleep, whatever they reported; `room_kss` is how much sleepier that would make them. The room is nil
    when they reported it, so one night awake is not counted twice.
    """
    reliability = PAIR_SD**2 / (PAIR_SD**2 + _short_test_variance(test, model))
    slowing = clamp(slowing, *SLOWING_RANGE) * reliability
    prior = SLEEPLESS_PRIOR_REPORTED if sleep_reported else SLEEPLESS_PRIOR_UNKNOWN
    more_likely = _chance_sleepless(slowing, prior, model) - _chance_sleepless(0, prior, model)
    return model.kss_per_slowing * slowing + more_likely * max(room_kss, 0)


def _chance_sleepless(slowing: float, prior: float, model: ReactionModel) -> float:
    # Bayes' rule for two normal distributions of equal spread, centred on no slowing and on a night awake.
    shift = model.sleepless_slowing
    return logistic(log(prior / (1 - prior)) + shift * (slowing - shift / 2) / PAIR_SD**2)


def _short_test_variance(test: ReactionTest, model: ReactionModel) -> float:
    return model.response_sd**2 * max(1 / test.taps - 1 / FULL_TEST_RESPONSES, 0)


def _length_variance(test: ReactionTest, model: ReactionModel) -> float:
    """The noise that this test has beyond a phone test's. It is negative for a longer one."""
    return model.response_sd**2 * (1 / test.taps - 1 / PHONE_TEST_TAPS)
