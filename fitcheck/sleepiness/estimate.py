"""The sources read and added up: KSS now, and across the shift."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from math import sqrt

from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.context import Context
from fitcheck.sleepiness.heart import HeartResult, read_heart
from fitcheck.sleepiness.model import Calibration, Model
from fitcheck.sleepiness.ratings import RatingOffset
from fitcheck.sleepiness.reaction import ReactionResult, reaction_kss, read_reactions
from fitcheck.sleepiness.records import Record
from fitcheck.sleepiness.robust import clamp, logistic
from fitcheck.sleepiness.sleeps import Sleep, without
from fitcheck.sleepiness.taps import ReactionTest
from fitcheck.sleepiness.three_process import SleepState, expected_kss, inertia_kss, sleep_state
from fitcheck.sleepiness.times import HOUR, clock_hour, local

LOWEST_KSS, HIGHEST_KSS = 1.0, 9.0
# Halfway between ratings of 6 and 7.
SLEEPY_KSS = 6.5
# The morning after a night awake, following ordinary nights.
SLEEPLESS = SleepState(s_at_waking=13.8, awake_h=26, slept_24h=0)
FORECAST_STEP = timedelta(minutes=15)


@dataclass(frozen=True)
class Evidence:
    """Each source's reading of one case."""

    sleeps: tuple[Sleep, ...]
    state: SleepState | None
    test: ReactionTest | None
    reaction: ReactionResult | None
    heart: HeartResult | None


@dataclass(frozen=True)
class Contribution(Record):
    source: str
    kss: float


@dataclass(frozen=True)
class Estimate:
    """The first contribution is the level that sleep and clock time give; the rest are changes to it."""

    contributions: tuple[Contribution, ...]
    sd: float
    inertia_kss: float

    @property
    def total(self) -> float:
        return sum(part.kss for part in self.contributions)

    @property
    def kss(self) -> float:
        return on_scale(self.total)

    @property
    def lasting_kss(self) -> float:
        """Without sleep inertia."""
        return on_scale(self.total - self.inertia_kss)

    def added_by(self, *sources: str) -> float:
        return sum(part.kss for part in self.contributions if part.source in sources)


@dataclass(frozen=True)
class ForecastPoint(Record):
    at: datetime
    kss: float
    p_sleepy: float


def gather(case: Case, context: Context, model: Model) -> Evidence:
    # A log that has arrived since can disprove an earlier report too.
    earlier = context.earlier_sleeps
    if case.duties:
        earlier = without(earlier, case.duties) or tuple(
            Sleep(sleep.start, sleep.start) for sleep in earlier[:1]
        )
    sleeps = earlier + case.corrected.sleeps
    test = case.reaction_test
    heart = None
    if case.log_hrv and case.measurements and context.heart:
        heart = read_heart(case.measurements, context.heart, model.heart)
    reaction = read_reactions(test, context.reaction, model.reaction) if test else None
    return Evidence(sleeps, sleep_state(sleeps, case.at, context.habit_h), test, reaction, heart)


def estimate(case: Case, evidence: Evidence, context: Context, model: Model) -> Estimate:
    """The case's own rating is never read here."""
    clock_h = clock_hour(case.at)
    level = expected_kss(evidence.state, clock_h, model.sleep)
    groggy = inertia_kss(evidence.state, model.sleep)
    parts = {"sleep" if evidence.state else "clock": level}
    if context.ratings:
        parts["earlier_ratings"] = context.ratings.kss
    if evidence.test and evidence.reaction and evidence.reaction.slowing is not None:
        parts["reaction"] = reaction_kss(
            evidence.test,
            evidence.reaction.slowing,
            model.reaction,
            room_kss=expected_kss(SLEEPLESS, clock_h, model.sleep) - (level - groggy),
            sleep_reported=evidence.state is not None,
        )
    if evidence.heart:
        parts["heart"] = evidence.heart.kss

    variance = rating_sd(context.ratings, evidence.state, model) ** 2
    if model.learned and context.learned_kss is not None:
        parts["fleet_model"] = context.learned_kss
        variance -= model.learned.explained
    contributions = tuple(Contribution(source, round(kss, 3)) for source, kss in parts.items())
    return Estimate(contributions, sqrt(variance), groggy)


def rating_sd(offset: RatingOffset | None, state: SleepState | None, model: Model) -> float:
    """Of a rating around the estimate. Without an offset, that of a driver whom we do not know."""
    spread = model.ratings
    personal = offset.variance if offset else spread.person + spread.time_of_day + spread.drift
    return sqrt(spread.noise + personal + (0 if state else spread.unknown_sleep))


def on_scale(kss: float) -> float:
    return round(clamp(kss, LOWEST_KSS, HIGHEST_KSS), 2)


def interval(now: Estimate, calibration: Calibration) -> tuple[float, float]:
    """The range that holds four ratings in five."""
    return on_scale(now.kss + calibration.low_z * now.sd), on_scale(now.kss + calibration.high_z * now.sd)


def p_sleepy(kss: float, sd: float, calibration: Calibration) -> float:
    """P(KSS >= 7)."""
    return round(
        logistic(calibration.sleepy_intercept + calibration.sleepy_slope * (kss - SLEEPY_KSS) / sd), 4
    )


def forecast(
    case: Case, evidence: Evidence, now: Estimate, model: Model, risky_p: float
) -> tuple[tuple[ForecastPoint, ...], datetime | None]:
    """KSS each hour to the shift's end, and the quarter of an hour from which the lasting risk is high.

    The driver stays awake, and the other sources hold still.
    """
    if case.shift_end is None or case.shift_end <= case.at:
        return (), None
    steps = -((case.at - case.shift_end) // FORECAST_STEP)
    moments = [case.at + step * FORECAST_STEP for step in range(steps)] + [case.shift_end]
    others = now.total - expected_kss(evidence.state, clock_hour(case.at), model.sleep)
    points, risk_from = [], None
    for moment in moments:
        shown, later_h = local(moment, case.zone), (moment - case.at) / HOUR
        total = others + expected_kss(evidence.state, clock_hour(shown), model.sleep, later_h)
        kss = on_scale(total) if later_h else now.kss
        if later_h.is_integer() or moment == case.shift_end:
            points.append(ForecastPoint(shown, kss, p_sleepy(kss, now.sd, model.calibration)))
        lasting_kss = on_scale(total - inertia_kss(evidence.state, model.sleep, later_h))
        if risk_from is None and p_sleepy(lasting_kss, now.sd, model.calibration) >= risky_p:
            risk_from = shown
    return tuple(points), risk_from
