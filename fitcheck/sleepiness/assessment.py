"""One case and its context become a verdict. The worker, replay and every evaluation come through here."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from fitcheck.sleepiness import findings as rules
from fitcheck.sleepiness.baseline import CHECKS_NEEDED, HeartBaseline
from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.context import HISTORY_LIMIT, Context, context_for
from fitcheck.sleepiness.duty_rules import duty_findings
from fitcheck.sleepiness.estimate import (
    Contribution,
    Estimate,
    Evidence,
    ForecastPoint,
    estimate,
    forecast,
    gather,
    interval,
    p_sleepy,
)
from fitcheck.sleepiness.estimate_rules import estimate_findings, overridden, why_not_flagged
from fitcheck.sleepiness.finding import CAUTION, FIT, UNFIT, VERDICTS, Finding
from fitcheck.sleepiness.heart import HeartResult
from fitcheck.sleepiness.model import Model
from fitcheck.sleepiness.phrases import Phrase, phrase, render
from fitcheck.sleepiness.policy import Policy
from fitcheck.sleepiness.reaction import ReactionResult
from fitcheck.sleepiness.records import Record
from fitcheck.sleepiness.sleep_rules import sleep_findings, tracker_findings

# Raise it whenever the same case, context, policy and model can give another verdict than before.
RULES_VERSION = 2


@dataclass(frozen=True)
class Reason(Record):
    code: str
    text: str
    phrase: Phrase | None = field(default=None, compare=False)  # older stored verdicts have none


@dataclass(frozen=True)
class BaselineStatus(Record):
    state: str
    count: int
    needed: int
    label: str


@dataclass(frozen=True)
class Assessment(Record):
    verdict: str
    kss_estimate: float | None
    kss_low: float | None
    kss_high: float | None
    p_sleepy: float | None
    basis: tuple[str, ...]
    reasons: tuple[Reason, ...]
    baseline: BaselineStatus | None
    contributions: tuple[Contribution, ...]
    heart: HeartResult | None
    reaction: ReactionResult | None
    forecast: tuple[ForecastPoint, ...]
    risk_from: datetime | None
    model_version: str
    context: Context = field(default=Context(), compare=False)
    rules_version: int = 1  # results from before the field existed were all made by version 1

    def to_json(self) -> dict[str, Any]:
        """Without the context, which holds heart values and is stored apart."""
        return {key: value for key, value in super().to_json().items() if key != "context"}


def assess(case: Case, history: Sequence[Case], policy: Policy, model: Model) -> Assessment:
    return judge(case, context_for(case, history, policy, model), policy, model)


def judge(case: Case, context: Context, policy: Policy, model: Model) -> Assessment:
    evidence = gather(case, context, model)
    claimed, case = case, case.corrected
    found = [
        *rules.rating_findings(case),
        *duty_findings(claimed, evidence, policy),
        *sleep_findings(case, evidence, context, policy, model),
        *tracker_findings(claimed),
        *rules.reaction_findings(evidence, context),
        *rules.heart_findings(case, evidence),
        *rules.completeness_findings(case, evidence, policy),
        *rules.doubt_findings(case, policy),
    ]
    now = p = low = high = risk_from = None
    points: tuple[ForecastPoint, ...] = ()
    if evidence.state or evidence.test or any(rules.parts_held(case, evidence).values()):
        now = estimate(case, evidence, context, model)
        p = p_sleepy(now.kss, now.sd, model.calibration)
        low, high = interval(now, model.calibration)
        points, risk_from = forecast(case, evidence, now, model, policy.caution_p)
        if risk_from:
            risk = phrase("risk_during_shift", time=f"{risk_from:%H:%M}")
            found.append(Finding(FIT, "risk_during_shift", risk))
        found += estimate_findings(case, evidence, context, now, policy, model)

    status = _baseline_status(context.heart) if evidence.heart else None
    if status and status.state == "learning":
        found.append(
            Finding(FIT, "baseline_learning", baseline_phrase(status.state, status.count, status.needed))
        )
    found.sort(key=lambda finding: -VERDICTS.index(finding.verdict))
    if now and p is not None and p >= policy.caution_p and found[0].verdict == FIT:
        found.insert(0, why_not_flagged(now, p, policy, model))
    if now and p is not None and p < policy.caution_p and found[0].verdict in (CAUTION, UNFIT):
        found = [overridden(now) if finding.code == "estimate" else finding for finding in found]
    return Assessment(
        verdict=found[0].verdict,
        kss_estimate=now.kss if now else None,
        kss_low=low,
        kss_high=high,
        p_sleepy=p,
        basis=_basis(case, evidence, now),
        reasons=tuple(Reason(each.code, each.message or render(each.phrase), each.phrase) for each in found),
        baseline=status,
        contributions=now.contributions if now else (),
        heart=evidence.heart,
        reaction=evidence.reaction,
        forecast=points,
        risk_from=risk_from,
        model_version=model.version,
        context=context,
        rules_version=RULES_VERSION,
    )


def assess_all(cases: Sequence[Case], policy: Policy, model: Model) -> list[Assessment]:
    """Assess each case on its driver's earlier ones. The results are in the order of `cases`."""
    by_driver: dict[str, list[Case]] = defaultdict(list)
    for case in sorted(cases, key=lambda case: case.at_h):
        by_driver[case.driver].append(case)
    return [
        assess(case, _within_reach(case, by_driver[case.driver], policy), policy, model) for case in cases
    ]


def _within_reach(case: Case, ordered: list[Case], policy: Policy) -> list[Case]:
    """Enough of a driver's cases to give the same context as all of them, so a long history stays quick."""
    if policy.baseline_kind == "fixed":
        return ordered
    # A case without an offset can lie up to a day from where it sorts among those that have one.
    start, end = (bisect_left(ordered, case.at_h + shift_h, key=lambda c: c.at_h) for shift_h in (-24, 24))
    distinct = 0
    while start > 0 and distinct <= HISTORY_LIMIT:
        start -= 1
        distinct += start == 0 or ordered[start - 1].at_h != ordered[start].at_h
    return ordered[start:end]


def _basis(case: Case, evidence: Evidence, now: Estimate | None) -> tuple[str, ...]:
    sources = [part.source for part in now.contributions] if now else []
    if evidence.test and (evidence.test.very_slow or evidence.test.long_lapses) and "reaction" not in sources:
        sources.append("reaction")
    return (*sources, "own_rating") if case.kss is not None else tuple(sources)


def _baseline_status(baseline: HeartBaseline | None) -> BaselineStatus | None:
    if baseline is None or baseline.kind == "none":
        return None
    if baseline.kind == "dynamic":
        state, count, needed = "established", 1, 1
    elif baseline.count >= CHECKS_NEEDED:
        state, count, needed = "established", baseline.count, CHECKS_NEEDED
    else:  # the count includes this recording, although it is not in the baseline that it is judged against
        state, count, needed = "learning", baseline.count + 1, CHECKS_NEEDED
    return BaselineStatus(state, count, needed, render(baseline_phrase(state, count, needed)))


def baseline_phrase(state: str, count: int, needed: int) -> Phrase:
    paired = needed == 1
    return phrase("baseline_paired") if paired else phrase(f"baseline_{state}", count=count, needed=needed)
