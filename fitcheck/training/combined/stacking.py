"""A learner added to a refit, with a weight from predictions for drivers that it had not seen."""

from dataclasses import replace

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.sleepiness import Model
from fitcheck.sleepiness.learned import LearnedSource
from fitcheck.sleepiness.predictors import Linear, Trees
from fitcheck.training.combined.refit import Refit, calibrate
from fitcheck.training.learner import Learner, require_enough
from fitcheck.training.results import TooLittleDataError
from fitcheck.training.table import Table

# However well a learner does, this much of a rating's noise stays in the interval.
MOST_NOISE_EXPLAINED = 0.75


class Stack:
    """Caches its fits: the one without folds 1 and 2 is an inner fold of both."""

    def __init__(self, learner: Learner, table: Table) -> None:
        self._learner, self._table = learner, table
        self._fold, self._usable = table.fold_numbers(), learner.usable(table)
        self._sources: dict[frozenset[int], LearnedSource | None] = {}
        require_enough(table.take(self._usable), "the measurements that it reads")

    def added_to(self, base: Refit, left_out: frozenset[int]) -> Model:
        """`base` was fitted to all folds but `left_out`. It stays alone if the learner cannot be fitted."""
        source, rows = self._without(left_out), ~np.isin(self._fold, list(left_out))
        departures = self._inner_departures(left_out)[rows]
        applies = np.isfinite(departures)
        if source is None or not applies.any():
            return base.model
        kss = self._table.kss[rows]
        left_over = (kss - base.total)[applies]
        source = replace(source, weight=_weight(departures[applies], left_over))
        added = np.nan_to_num(source.kss(departures))
        fall = float(left_over.var() - (left_over - added[applies]).var())
        explained = min(max(fall, 0.0), MOST_NOISE_EXPLAINED * base.model.ratings.noise)
        sd = np.sqrt(base.sd**2 - explained * applies)
        return replace(
            base.model,
            learned=replace(source, explained=explained),
            calibration=calibrate(kss, base.total + added, sd, self._table.model.calibration),
        )

    def _inner_departures(self, left_out: frozenset[int]) -> Floats:
        found = np.full(len(self._table), np.nan)
        for fold in set(self._fold.tolist()) - left_out:
            if source := self._without(left_out | {fold}):
                rows = self._fold == fold
                found[rows] = source.departures(self._table.matrix(source.predictor.features)[rows])
        return found

    def _without(self, folds: frozenset[int]) -> LearnedSource | None:
        if folds not in self._sources:
            self._sources[folds] = self._fit(
                self._table.take(self._usable & ~np.isin(self._fold, list(folds)))
            )
        return self._sources[folds]

    def _fit(self, rows: Table) -> LearnedSource | None:
        if not len(rows):
            return None
        try:
            predictor = self._learner.fit(rows)
        except TooLittleDataError:
            return None
        centre = float(predictor.predict(rows.matrix(predictor.features)).mean())
        if isinstance(predictor, Linear):
            return LearnedSource(centre, linear=predictor)
        if isinstance(predictor, Trees):
            return LearnedSource(centre, trees=predictor)
        raise TypeError(f"A model cannot hold a {type(predictor).__name__}.")


def _weight(departures: Floats, left_over: Floats) -> float:
    """The least-squares slope. A learner with a negative slope gets zero weight."""
    if np.allclose(departures, departures[0]):
        return 0.0
    return max(float((departures - departures.mean()) @ left_over / (departures @ departures)), 0.0)
