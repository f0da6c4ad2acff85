"""A case and the driver's earlier cases as named numbers. Training and serving both come through here.

A heart feature is `view.group.parameter`, such as `ratio.hrv.rmssd_ms` or `raw.pulse.pat_ms`.

    raw      as measured
    fixed    minus the driver's first pre-shift recording (Pircher 2023)
    dynamic  minus the recording before this shift, so after a shift only (Pircher 2023)
    ratio    divided by the mean of the driver's rested recordings (Lu 2022)
    diff     minus that mean (Persson 2021)
    step     minus the previous recording (Persson 2021)

The others are `night`, `on_task_h`, `age`, `height_cm`, `weight_kg`, and `dynamic_kss`:
the rating given at the dynamic baseline. A feature that cannot be had is absent.
"""

from collections.abc import Sequence

from fitcheck.sleepiness.baseline import LONGEST_PAIR_H
from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.diary import is_rested
from fitcheck.sleepiness.measured import LARGEST_VALUE
from fitcheck.sleepiness.times import clock_hour

# Lu 2022 compares drives by day and at night. These hours are our own reading of night.
NIGHT_FROM_H, NIGHT_UNTIL_H = 22, 6
# A rested mean is over this many of the latest recordings: a month of working days.
MOST_RESTED = 20
# It includes the device's own delay, so it is compared on one device only.
PER_DEVICE = "pulse.pat_ms"


def features(case: Case, history: Sequence[Case]) -> dict[str, float]:
    """`history` holds this driver's cases, in any order. Only those before `case.at` count.

    The case's own rating is never read.
    """
    earlier = [c for check in history if (c := check.on_clock_of(case)).at_h < case.at_h]
    earlier.sort(key=lambda check: check.at_h)
    found = {
        "night": float(not NIGHT_UNTIL_H <= clock_hour(case.at) < NIGHT_FROM_H),
        "on_task_h": _on_task_h(case, earlier),
        "age": case.age,
        "height_cm": case.height_cm,
        "weight_kg": case.weight_kg,
        **_heart_features(case, _comparable(case, earlier)),
    }
    return {name: float(value) for name, value in found.items() if value is not None}


def _on_task_h(case: Case, earlier: Sequence[Case]) -> float | None:
    if case.on_task_h is not None:
        return case.on_task_h
    if case.kind == "pre_shift":
        return 0
    return next((case.at_h - start.at_h for start in _before_this_shift(case, earlier)), None)


def _before_this_shift(case: Case, earlier: Sequence[Case]) -> list[Case]:
    """The pre-shift check that a post-shift one is paired with, or nothing."""
    if case.kind != "post_shift":
        return []
    return [c for c in earlier if c.kind == "pre_shift" and case.at_h - c.at_h <= LONGEST_PAIR_H][-1:]


def _comparable(case: Case, earlier: Sequence[Case]) -> list[Case]:
    """Usable recordings of the same kind, since the baseline was last reset."""
    if case.measurements is None:
        return []
    reset = case.baseline_since if case.baseline_since and case.baseline_since <= case.at else None
    return [
        check
        for check in earlier
        if check.parameters
        and check.recording_kind == case.recording_kind
        and (reset is None or check.at >= reset)
    ]


def _heart_features(case: Case, usable: Sequence[Case]) -> dict[str, float | None]:
    if not case.parameters:
        return {}
    first = [check for check in usable if check.kind == "pre_shift"][:1]
    paired = _before_this_shift(case, usable)
    # A driver who has never been rested still has a starting point.
    rested = _means(case, [check for check in usable if is_rested(check)][-MOST_RESTED:] or first)
    baselines = {
        "fixed": _means(case, first),
        "dynamic": _means(case, paired),
        "diff": rested,
        "step": _means(case, usable[-1:]),
    }
    found: dict[str, float | None] = {f"raw.{name}": value for name, value in case.parameters.items()}
    for view, baseline in baselines.items():
        found |= {f"{view}.{name}": case.parameters[name] - usual for name, usual in baseline.items()}
    for name, usual in rested.items():
        if abs(case.parameters[name]) < LARGEST_VALUE * abs(usual):
            found[f"ratio.{name}"] = case.parameters[name] / usual
    return found | {"dynamic_kss": paired[0].kss if paired else None}


def _means(case: Case, checks: Sequence[Case]) -> dict[str, float]:
    """The mean over `checks` of each parameter that the case has too."""
    everywhere = [check.parameters for check in checks]
    same_device = [check.parameters for check in checks if check.device == case.device]
    means = {}
    for name in case.parameters:
        sources = same_device if name == PER_DEVICE else everywhere
        if values := [source[name] for source in sources if name in source]:
            means[name] = sum(values) / len(values)
    return means
