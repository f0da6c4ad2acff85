"""Each detector fitted on some people and tried on the others, and then fitted on all, to be shipped."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from fitcheck.monitoring import load_detector, mspc
from fitcheck.monitoring.autoencoder import Weights
from fitcheck.monitoring.detector import Parameters
from fitcheck.training.monitoring.cache import cached
from fitcheck.training.monitoring.datasets import FOLDS, Record, folds
from fitcheck.training.monitoring.drives import LABORATORY, WHOLE_DAY, awake_intervals
from fitcheck.training.monitoring.replay import Measured, Trace, trace
from fitcheck.training.monitoring.scoring import Tally
from fitcheck.training.monitoring.study import Study
from fitcheck.training.monitoring.thresholds import fit_threshold


@dataclass(frozen=True)
class Outcome:
    cut: str
    person: str
    tally: Tally


@dataclass(frozen=True)
class Evidence:
    outcomes: list[Outcome]  # of every file, each by a fit that left its person out
    thresholds: list[float]  # of each fold
    fitted: dict[str, Any]  # on everybody: the values for parameters.json


def evaluate(study: Study, name: str, given: Parameters) -> Evidence:
    """`given` replaces shipped parameters that are not fitted."""
    if name == "autoencoder":
        return _evaluate_autoencoder(study)
    measured = study.measured(load_detector(name), study.records)
    outcomes, thresholds = [], []
    for fit_on, left_out in folds(study.records):
        parameters = {**given, **fit(name, given, _measured_for(fit_on, measured))}
        outcomes += _outcomes(name, parameters, _traces(name, parameters, _measured_for(left_out, measured)))
        thresholds.append(parameters["threshold"])
    return Evidence(outcomes, thresholds, fit(name, given, measured))


def fit(name: str, given: Parameters, measured: Sequence[Measured]) -> dict[str, Any]:
    fitted = {"components": _components(measured).to_json()} if name == "mspc" else {}
    parameters = {**given, **fitted}
    return {"threshold": fit_threshold(name, parameters, _traces(name, parameters, measured)), **fitted}


def _evaluate_autoencoder(study: Study) -> Evidence:
    """Its readings are costly, so each group of people is read once, by weights trained on the next group.

    A group's threshold is fitted on that next group too, whose own weights came from the third. So no fit
    behind a person's result has seen them. Scores are multiples of each network's own 99th percentile, which
    lets a threshold pass from one network to another, and to the shipped one.
    """
    name = "autoencoder"
    groups = [left_out for _, left_out in folds(study.records)]
    following = [(fold + 1) % FOLDS for fold in range(FOLDS)]
    traces = []
    for group, other in zip(groups, following, strict=True):
        weights = cached(study.cache, f"weights-{other}", partial(_train, groups[other]))
        detector = load_detector(name, parameters={"weights": weights})
        traces.append([trace(each, detector) for each in study.measured(detector, group)])
    thresholds = [fit_threshold(name, {}, traces[other]) for other in following]
    outcomes = [
        outcome
        for threshold, group_traces in zip(thresholds, traces, strict=True)
        for outcome in _outcomes(name, {"threshold": threshold}, group_traces)
    ]
    everybody = [each for group_traces in traces for each in group_traces]
    return Evidence(outcomes, thresholds, {"threshold": fit_threshold(name, {}, everybody)})


def _train(records: list[Record]) -> Weights:
    # JAX is an optional extra, which the other detectors do without.
    from fitcheck.training.autoencoder.fit import train
    from fitcheck.training.autoencoder.windows import sample_windows

    return train(np.vstack([sample_windows(awake_intervals(record)) for record in records]))


def _components(measured: Sequence[Measured]) -> mspc.Components:
    awake = [each.awake_values() for each in measured if each.drive.cut in (WHOLE_DAY, LABORATORY)]
    return mspc.fit([np.vstack(values) for values in awake if values])


def _measured_for(records: Sequence[Record], measured: Sequence[Measured]) -> list[Measured]:
    people = {record.person for record in records}
    return [each for each in measured if each.drive.person in people]


def _traces(name: str, parameters: Parameters, measured: Sequence[Measured]) -> list[Trace]:
    detector = load_detector(name, parameters=parameters)
    return [trace(each, detector) for each in measured]


def _outcomes(name: str, parameters: Parameters, traces: Sequence[Trace]) -> list[Outcome]:
    detector = load_detector(name, parameters=parameters)
    return [
        Outcome(each.measured.drive.cut, each.measured.drive.person, each.tally(detector)) for each in traces
    ]
