"""Runs the monitor over intervals, and shapes its findings for storage. Must not import Django."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fitcheck.monitoring import Detector, Episode, Monitor, Profile, load_detector
from fitcheck.recordings import Intervals
from fitcheck.sleepiness import Model
from fitcheck.sleepiness.measured import SENSORS

STRAP, OPTICAL = SENSORS  # their baselines are kept apart, under the names that checks use


@dataclass(frozen=True)
class Findings:
    clock_s: float
    episodes: tuple[Episode, ...]
    no_signal: list[list[float]]  # a span that is still open ends at `clock_s` for now
    trace: list[list[float]]
    state: dict[str, Any] | None  # None once the drive is finished
    learned: dict[str, Any] | None  # once finished: the drive's baselines, by sensor name


def build_detector(name: str, model: Model, weights: dict[str, Any] | None) -> Detector:
    return load_detector(name, model=model, parameters={"weights": weights} if weights else None)


def begin(detector: Detector, profiles: Mapping[str, Any], sensor: str = STRAP) -> dict[str, Any]:
    """The state before the first beat."""
    monitor = Monitor(detector, Profile.from_json(profiles[sensor]))
    return {"monitor": monitor.to_json(), "sensor": sensor, "lost_since_s": None}


def advance(
    detector: Detector, state: dict[str, Any], intervals: Intervals, clock_s: float, *, finish: bool
) -> Findings:
    monitor = Monitor.from_json(state["monitor"], detector)
    update = monitor.feed(intervals.rr_ms, intervals.end_s, intervals.follows, intervals.trusted)
    if finish:
        update = update.then(monitor.finish())
    ends_s = {} if state["lost_since_s"] is None else {state["lost_since_s"]: None}
    spans = {**ends_s, **{span.start_s: span.end_s for span in update.no_signal}}
    lost_since_s = next((start_s for start_s, end_s in spans.items() if end_s is None), None)
    baselines = monitor.profile.to_json()["baselines"] if finish else None
    return Findings(
        clock_s=clock_s,
        episodes=update.episodes,
        no_signal=[[start, round(clock_s, 3) if end is None else end] for start, end in spans.items()],
        trace=[
            [minute.start_s, round(minute.score / minute.threshold, 3)]
            for minute in update.minutes
            if minute.score is not None and minute.threshold
        ],
        state=None if finish else {**state, "monitor": monitor.to_json(), "lost_since_s": lost_since_s},
        learned={state["sensor"]: baselines} if baselines else None,
    )
