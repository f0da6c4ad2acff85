"""All that a verdict takes from the driver's earlier checks."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter

import numpy as np

from fitcheck.sleepiness.baseline import HeartBaseline, heart_baseline
from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.diary import earlier_sleeps, habit_h
from fitcheck.sleepiness.doubts import has_stale_recording
from fitcheck.sleepiness.features import features
from fitcheck.sleepiness.model import Model
from fitcheck.sleepiness.policy import Policy
from fitcheck.sleepiness.ratings import RatingOffset, rating_offset
from fitcheck.sleepiness.reaction import ReactionBaseline, reaction_baseline
from fitcheck.sleepiness.records import Record
from fitcheck.sleepiness.sleeps import Sleep

# The latest checks that count: six weeks of working days at two checks a day.
HISTORY_LIMIT = 60
# A fixed baseline is the first five rested recordings among this many first checks.
ENROLMENT_LIMIT = 30
# Nobody is flagged for their age or build, nor for the hours that their employer chose.
NOT_FOR_VERDICTS = ("age", "height_cm", "weight_kg", "night", "on_task_h")


@dataclass(frozen=True)
class Context(Record):
    heart: HeartBaseline | None = None
    reaction: ReactionBaseline | None = None
    ratings: RatingOffset | None = None
    earlier_sleeps: tuple[Sleep, ...] = ()
    learned_kss: float | None = None  # what the model's learned source adds, where it applies
    habit_h: float | None = None  # the driver's usual sleep


def context_for(case: Case, history: Sequence[Case], policy: Policy, model: Model) -> Context:
    """`history` holds this driver's other cases, in any order. Only those before `case.at` count."""
    case, earlier = case.corrected, checks_before(case, history)
    recent = earlier[-HISTORY_LIMIT:]
    since_reset = _since_reset(case, recent)
    for_heart = (
        _since_reset(case, earlier)[:ENROLMENT_LIMIT] if policy.baseline_kind == "fixed" else since_reset
    )
    if policy.require_fresh_recording:
        for_heart = [check for check in for_heart if not has_stale_recording(check)]
    inherited, habit = earlier_sleeps(case, recent), habit_h(recent)
    return Context(
        heart=heart_baseline(case, for_heart, policy.baseline_kind, model.heart),
        reaction=reaction_baseline(case, since_reset, inherited, model.reaction)
        if case.reaction_test
        else None,
        ratings=rating_offset(case, recent, model, habit),
        earlier_sleeps=inherited,
        habit_h=habit,
        learned_kss=_learned_kss(case, recent, policy, model),
    )


def checks_before(case: Case, history: Sequence[Case]) -> list[Case]:
    """Oldest first, on the case's clock, each with its sleep corrected."""
    return _in_order([c.corrected for check in history if (c := check.on_clock_of(case)).at_h < case.at_h])


def learned_inputs(case: Case, recent: Sequence[Case], policy: Policy) -> dict[str, float]:
    """The features that a learned source may read."""
    found = features(case, () if policy.baseline_kind == "none" else recent)
    return {name: value for name, value in found.items() if name not in NOT_FOR_VERDICTS}


def _learned_kss(case: Case, recent: Sequence[Case], policy: Policy, model: Model) -> float | None:
    source = model.learned
    if source is None:
        return None
    found = learned_inputs(case, recent, policy)
    values = np.array([[found.get(name, np.nan) for name in source.predictor.features]])
    kss = float(source.kss(source.departures(values))[0])
    return None if np.isnan(kss) else kss


def _since_reset(case: Case, checks: list[Case]) -> list[Case]:
    reset = case.baseline_since
    # A check that was taken before the reset, and uploaded after it, keeps the baseline of its own time.
    if reset is None or reset > case.at:
        return checks
    return [check for check in checks if check.at >= reset]


def _in_order(checks: list[Case]) -> list[Case]:
    """Oldest first. Checks at one instant are ordered by content, and copies count once."""
    ordered: list[Case] = []
    for _, group in groupby(sorted(checks, key=attrgetter("at_h")), key=attrgetter("at_h")):
        tied = list(group)
        if len(tied) > 1:
            by_content = {json.dumps(check.to_json(), sort_keys=True): check for check in tied}
            tied = [by_content[content] for content in sorted(by_content)]
        ordered += tied
    return ordered
